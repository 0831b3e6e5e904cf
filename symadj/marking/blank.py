"""An answer file to fill in."""

from itertools import groupby
from typing import Any

from symadj.document.language import language
from symadj.files.toml import FORMAT, toml_key, toml_value
from symadj.loading import as_problem
from symadj.marking.adjustment_steps import Choices
from symadj.marking.keys import expected_keys
from symadj.marking.marking import reference
from symadj.marking.workings import Ways
from symadj.problem.results import Result


def blank_answers(problem: Any, lang: str = "en") -> str:
    """The text of a TOML answer file for a Problem or its file, with every entry empty."""
    return blank_text(reference(as_problem(problem)), lang)


def blank_text(result: Result, lang: str) -> str:
    words, graph = language(lang), Ways(result, None).views(Choices())[0].graph
    keys = expected_keys(result)
    tables = list(dict.fromkeys(key.split("/")[0] for key in keys))
    lines = [f"# {line}" for line in words.word("blank_instructions").splitlines()]
    lines += [f"format = {FORMAT}", 'student = ""']
    for table, members in groupby(
        sorted(keys, key=lambda key: tables.index(key.split("/")[0])), lambda key: key.split("/")[0]
    ):
        lines += ["", f"[{table}]"]
        for key in members:
            names = key.split("/", 1 if table == "equations" else -1)[1:]
            name = ".".join(map(toml_key, names)) if table == "ellipses" else toml_key(", ".join(names))
            rows, *columns = graph.step(key).shape if table == "matrices" else (0,)
            if columns:
                lines += [f"{name} = [", *[f"    {toml_value([''] * columns[0])},"] * rows, "]"]
            else:
                lines.append(f"{name} = {toml_value([''] * rows if rows else '')}")
    return "\n".join(lines) + "\n"
