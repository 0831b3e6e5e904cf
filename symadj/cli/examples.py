"""This module lists and copies the worked examples that come with symadj."""

import re
from pathlib import Path

from symadj.errors import SymadjError, refuse_unknown
from symadj.files.output import replace_together

_PACKAGE = Path(__file__).resolve().parent.parent
_TITLE = re.compile(r'^(?:"""|title(?:\.en)? = ")(.+?)\.?"*$', re.MULTILINE)

# Each topic's folder and its heading, in the order of a course.
_TOPICS = {
    "true_errors": "True errors",
    "standard_deviations": "Standard deviations, weights and limits of error",
    "error_ellipses": "Error ellipses",
    "planning_and_simulation": "Planning, simulation and ellipsoids",
    "conditional_adjustment": "Conditional adjustment",
    "parametric_adjustment": "Parametric adjustment",
    "combined_adjustment": "Combined adjustment",
    "networks": "Networks",
    "survey_computations": "Survey computations and reductions",
    "checking": "Checking a hand calculation",
    "class_sets": "Class sets",
    "sheets": "A weekly sheet and an exam",
}


def _folder() -> Path:
    """Return the examples' folder, which is inside an installed package and beside it in a checkout."""
    installed = _PACKAGE / "_worked_examples"
    return installed if installed.is_dir() else _PACKAGE.parent / "worked_examples"


def by_topic() -> dict[str, list[Path]]:
    """Return the examples' files under the heading of each topic, without data, answers and headers."""
    return {
        heading: sorted(
            file
            for file in (_folder() / topic).iterdir()
            if file.suffix in (".py", ".toml") and not file.stem.endswith(("_answers", "_header"))
        )
        for topic, heading in _TOPICS.items()
    }


def examples() -> dict[str, Path]:
    """Return each example's file under the example's name, in alphabetical order."""
    return dict(sorted((file.stem, file) for files in by_topic().values() for file in files))


def title_of(file: Path) -> str:
    """Return an example's title, from its docstring or its `title` key, or "" if it has none."""
    found = _TITLE.search(file.read_text(encoding="utf-8"))
    return found[1] if found else ""


def listing() -> str:
    """Return the text that `symadj example` prints: each topic, with its examples' names and titles."""
    width = max(map(len, examples()))
    return "\n".join(
        f"{topic}:\n" + "".join(f"{file.stem:<{width}}  {title_of(file)}\n" for file in files)
        for topic, files in by_topic().items()
    )


def copy_example(name: str, target: Path) -> list[str]:
    """Copy an example and the files that it names into `target`, and return their names, the example's first.

    Any part of the example's name will do; an unknown or ambiguous one is refused. So is the whole copy, if
    it would overwrite a file with other content.
    """
    known, wanted = examples(), re.sub(r"\.(py|toml)$", "", name).replace("-", "_")
    matches = [stem for stem in known if stem == wanted] or [stem for stem in known if wanted in stem]
    if len(matches) > 1:
        raise SymadjError(
            f"{name!r} is part of several examples' names: {', '.join(matches)}. Give more of it."
        )
    refuse_unknown(matches or [wanted], known, "example")
    main = known[matches[0]]
    text = main.read_text(encoding="utf-8")
    files = {
        file.name: file.read_bytes()
        for file in (main, *sorted(main.parent.iterdir()))
        if file == main or (file.name in text and file.is_file())
    }
    for file_name, content in files.items():
        if (target / file_name).is_file() and (target / file_name).read_bytes() != content:
            raise SymadjError(
                f"{file_name} is already here, with other content, and is not overwritten. "
                "Move it away first."
            )
    replace_together(target, files)
    return list(files)
