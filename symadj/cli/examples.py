"""The worked examples that come with symadj."""

import re
from pathlib import Path

from symadj.errors import SymadjError, refuse_unknown
from symadj.files.output import replace_together

_PACKAGE = Path(__file__).resolve().parent.parent
_TITLE = re.compile(r'^(?:"""|title(?:\.en)? = ")(.+?)\.?"*$', re.MULTILINE)

# In the order of a course, each with the starts of its examples' names.
_TOPICS = {
    "True errors": ("true_error",),
    "Standard deviations, weights and limits of error": ("covariance", "limits", "toml_01"),
    "Error ellipses": ("ellipse", "toml_03"),
    "Planning, simulation and ellipsoids": ("precision",),
    "Conditional adjustment": ("conditional", "toml_02"),
    "Parametric adjustment": ("parametric",),
    "Combined adjustment": ("combined",),
    "Networks": ("network",),
    "Survey computations and reductions": ("computation", "reduction"),
    "Checking a hand calculation": ("check",),
    "Class sets": ("variants",),
}


def _folder() -> Path:
    """Inside the package when it is installed; beside it in a checkout."""
    installed = _PACKAGE / "_worked_examples"
    return installed if installed.is_dir() else _PACKAGE.parent / "worked_examples"


def examples() -> dict[str, Path]:
    files = sorted(file for file in _folder().iterdir() if file.suffix in (".py", ".toml"))
    return {file.stem: file for file in files if not file.stem.endswith("_answers")}


def title_of(file: Path) -> str:
    found = _TITLE.search(file.read_text(encoding="utf-8"))
    return found[1] if found else ""


def by_topic() -> dict[str, list[Path]]:
    files = examples().values()
    return {
        topic: [file for start in starts for file in files if file.name.startswith(start)]
        for topic, starts in _TOPICS.items()
    }


def listing() -> str:
    width = max(map(len, examples()))
    return "\n".join(
        f"{topic}:\n" + "".join(f"{file.stem:<{width}}  {title_of(file)}\n" for file in files)
        for topic, files in by_topic().items()
    )


def copy_example(name: str, target: Path) -> list[str]:
    """The example and the files that it names.

    The start of its name, or any other part, will do if it is unique.
    """
    known, wanted = examples(), re.sub(r"\.(py|toml)$", "", name).replace("-", "_")
    matches = [own for own in known if own == wanted] or [own for own in known if wanted in own]
    if len(matches) > 1:
        raise SymadjError(
            f"{name!r} is part of several examples' names: {', '.join(matches)}. Give more of it."
        )
    refuse_unknown(matches or [wanted], known, "example")
    main = known[matches[0]]
    text = main.read_text(encoding="utf-8")
    files = {
        file.name: file.read_bytes()
        for file in (main, *sorted(_folder().iterdir()))
        if file == main or (file.name in text and file.is_file())
    }
    for own, content in files.items():
        if (target / own).is_file() and (target / own).read_bytes() != content:
            raise SymadjError(
                f"{own} is already here, with other content, and is not overwritten. Move it away first."
            )
    replace_together(target, files)
    return list(files)
