"""The source keeps to the rules of CONTRIBUTING.md that ruff has no check for."""

import ast

from radon.complexity import cc_visit
from radon.visitors import Function
from support import ROOT

SOURCES = {
    file.relative_to(ROOT).as_posix(): file.read_text("utf-8") for file in (ROOT / "symadj").rglob("*.py")
}


def test_no_variable_is_called_own():
    def names(source):
        return {
            getattr(node, field, "")
            for node in ast.walk(ast.parse(source))
            for field in ("id", "arg", "attr")
        }

    assert [file for file, source in SOURCES.items() if "own" in names(source)] == []


def test_no_function_has_a_complexity_over_25():
    """Unlike ruff, radon also counts comprehensions, conditional expressions, `and` and `or`."""
    blocks = ((file, block) for file, source in SOURCES.items() for block in cc_visit(source))
    assert [
        (file, block.name) for file, block in blocks if isinstance(block, Function) and block.complexity > 25
    ] == []
