"""This module finds the placeholders and equations in a user's text, and warns of those that name nothing."""

import re
from collections.abc import Collection, Iterator

from symadj.document.greek import GREEK
from symadj.errors import Notice, SymadjError
from symadj.formulas.names import NAME, canonical
from symadj.formulas.reader import FormulaReader
from symadj.formulas.tree import Node
from symadj.model.model import Model

PLACEHOLDER = re.compile(rf"\{{({NAME})(?:\.([a-z_]+))?(=?)\}}")
EQUATION = re.compile(r"\{([^{}=]+=[^{}=]+)\}")
_LOOKS_LIKE_PLACEHOLDER = re.compile(rf"\{{ *{NAME}(?:\.\w*)* *=? *(?:[:!][^{{}} ]*)?\}}")
_PRECISIONS = ("sigma", "cofactor", "weight")
_OF_ADJUSTMENTS = ("adjusted", "residual", "adjusted_cofactor")
PARTS = ("error", "true", "limit", *_PRECISIONS, *_OF_ADJUSTMENTS)
# Two prices, as in "$5 and $10", are no mathematics, and the \data of a path is no command.
_LATEX = re.compile(
    r"\$\$?[^\s$](?:[^$]*[^\s$])?\$\$?(?![0-9])|\$ [^$]*[\\^_][^$]* \$|\\\(.*?\\\)|\\\[.*?\\\]"
    rf"|\\[A-Za-z]+[_^]?\{{\S*\}}|\\[A-Za-z]+[_^]?\{{|\\(?:{'|'.join(GREEK)})(?![A-Za-z\\])"
)
# TOML makes a control character of the start of \bar or \frac.
_BEFORE_ARGUMENT = re.compile(r"[\\\x08\x0c][A-Za-z]+\*?(?:\[[^\]]*\])?(?:\{(?:[^{}]|\{[^{}]*\})*\})*\{*$")
_REACH = 200  # characters that a command and its earlier arguments may take


def is_latex_group(found: re.Match[str]) -> bool:
    r"""Tell whether the braces that were found are LaTeX's, as in \bar{b} or $x_{a}$. They then stay text."""
    text, before = found.string, found.string[max(found.start() - _REACH, 0) : found.start()]
    if (placeholder := PLACEHOLDER.fullmatch(found[0])) and (placeholder[2] or placeholder[3]):
        return False
    return bool(
        _BEFORE_ARGUMENT.search(before)
        or (before.endswith(("_", "^")) and (not placeholder or _LATEX.search(text)))
    )


def is_known(model: Model, name: str, part: str | None) -> bool:
    """Tell whether the problem has a variable of this name, and the variable can have such a part."""
    if name not in model.variables or part in (None, "symbol"):
        return name in model.variables
    role = model.variables[name].role
    if part in _OF_ADJUSTMENTS:
        return bool(model.equations) and (role == "observation" or part == "adjusted_cofactor")
    return part in PARTS and role != "constant"


def series_sharing(model: Model, stem: str, part: str | None) -> list[str]:
    """Return the observations stem_1, stem_2, … if all declare the same precision `part`, or else none.

    There are none either if `stem` is itself a variable, or if `part` is no error, limit or precision.
    """
    names = [name for name in model.observations if name.rpartition("_")[0] == stem]
    if stem in model.variables or part not in ("error", "limit", *_PRECISIONS):
        return []
    declared = [getattr(model.variables[name], part) for name in names]
    return names if names and declared[0] is not None and declared.count(declared[0]) == len(names) else []


def meant(model: Model, typed: str, part: str | None) -> str:
    """Return the name that a placeholder means: `typed` in its standard spelling, declared or not.

    If it is the stem of a series whose members all declare the same `part`, return the first member.
    """
    return next(iter(series_sharing(model, canonical(typed), part)), canonical(typed))


def equation_sides(text: str, names: Collection[str]) -> tuple[Node, ...]:
    """Return the trees of an equation's two sides, or () if the text cannot be read.

    A bare formula equals zero. The text may use the `names`, and their stems, such as y for y_1.
    """
    letters = {name.rpartition("_")[0] or name for name in names}
    try:
        return FormulaReader({*names, *letters}).equation(text)
    except SymadjError:
        return ()


def plain_text_notices(model: Model, typed: list[tuple[str, bool]]) -> Iterator[Notice]:
    """Yield a notice for each placeholder that fails in the texts, and one for the first LaTeX in them.

    `typed` pairs each text with whether it is a note.
    """
    texts = [
        (" ".join(text.replace("\x08", r"\b").replace("\x0c", r"\f").split()), is_note)
        for text, is_note in typed
    ]
    yield from dict.fromkeys(notice for text, is_note in texts for notice in failures(model, text, is_note))
    if latex := next(filter(None, (_LATEX.search(text) for text, _ in texts)), None):
        yield Notice("latex_in_plain_text", text=latex[0][:60])


def failures(model: Model, text: str, is_note: bool) -> Iterator[Notice]:
    """Yield a notice for each placeholder or equation of one text that cannot be filled in.

    `is_note` says that the text may also give computed figures.
    """
    for found in _LOOKS_LIKE_PLACEHOLDER.finditer(text):
        if is_latex_group(found):
            continue
        exact = PLACEHOLDER.fullmatch(found[0])
        if not exact or not is_known(model, meant(model, exact[1], exact[2]), exact[2]):
            yield Notice("unknown_placeholder", text=found[0])
        elif exact[3] and _lacks_figure(model, meant(model, exact[1], exact[2]), exact[2], is_note):
            yield Notice("placeholder_without_figure", text=found[0])
    for found in EQUATION.finditer(text):
        has_names = any(canonical(word) in model.variables for word in re.findall(NAME, found[1]))
        is_placeholder = _LOOKS_LIKE_PLACEHOLDER.fullmatch(found[0])
        if has_names and not (
            is_placeholder or is_latex_group(found) or equation_sides(found[1], model.variables)
        ):
            yield Notice("unknown_placeholder", text=found[0])


def _lacks_figure(model: Model, name: str, part: str | None, is_note: bool) -> bool:
    """Tell whether a placeholder asks for a figure that the problem cannot supply.

    That is an error, limit or precision that an observation does not declare or, only if `is_note`, one of a
    result that the declarations give no way to compute.
    """
    variable = model.variables[name]
    if variable.role == "observation" and part in ("error", "limit", *_PRECISIONS):
        return getattr(variable, part) is None
    if not is_note or part in (None, "symbol", *_OF_ADJUSTMENTS):
        return False
    if part in _PRECISIONS:
        has_scale = part != "sigma" or model.options.sigma0
        return not (model.equations or model.has("sigma") or (model.has_weights and has_scale))
    return not model.has("limit" if part == "limit" else "error")
