"""This module writes an answer file for a student to fill in."""

from itertools import groupby

from symadj.document.language import language
from symadj.document.printable import FilePath
from symadj.document.render.unicode_math import inline_text
from symadj.files.toml import FORMAT, toml_key, toml_value
from symadj.marking.arguments import given_problem
from symadj.marking.judging.approaches import Approaches, asked_steps
from symadj.marking.marking import reference
from symadj.marking.steps.keys import expected_keys
from symadj.methods.results import Result
from symadj.problem.problem import Problem


def blank_answers(problem: Problem | FilePath, lang: str = "en") -> str:
    """Return an answer file to hand out, with an empty entry for each step.

    Parameters
    ----------
    problem : Problem or path
    lang : str
        The language of the instructions at its top, "en" or "sl".

    Returns
    -------
    str
        The text of a TOML file.

    Examples
    --------
    >>> import tomllib
    >>> import symadj as sa
    >>> problem = sa.Problem("A square")
    >>> S = problem.derived("S", problem.observation("a", "20.0 m", error="0.1 m") ** 2)
    >>> tomllib.loads(sa.blank_answers(problem))["derivatives"]
    {'S, a': ''}
    """
    return blank_text(reference(given_problem(problem)), lang)


def blank_text(result: Result, lang: str) -> str:
    words, graph = language(lang), Approaches(result, None).usual_graph()
    keys, asked = expected_keys(result), asked_steps(result)
    tables = list(dict.fromkeys(key.split("/")[0] for key in keys))
    lines = [f"# {line}" for line in words.word("blank_instructions").splitlines()]
    if "matrices" in tables:
        units = [result.model.options.length_unit.text, result.model.options.angle_unit.text or "rad"]
        lines.append(f"# {inline_text(words.phrase('blank_units', names=units))}")
    lines += [f"format = {FORMAT}", 'student = ""']
    for table, members in groupby(
        sorted(keys, key=lambda key: tables.index(key.split("/")[0])), lambda key: key.split("/")[0]
    ):
        lines += ["", f"[{table}]"]
        for key in members:
            names = key.split("/", 1 if table == "equations" else -1)[1:]
            name = ".".join(map(toml_key, names)) if table == "ellipses" else toml_key(", ".join(names))
            shape = (asked.get(key) or graph.step(key)).shape if table == "matrices" else ()
            rows, *columns = shape or (0,)
            if columns:
                lines += [f"{name} = [", *[f"    {toml_value([''] * columns[0])},"] * rows, "]"]
            else:
                lines.append(f"{name} = {toml_value([''] * rows if rows else '')}")
    return "\n".join(lines) + "\n"
