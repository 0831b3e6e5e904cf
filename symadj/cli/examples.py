"""The worked examples that come with symadj."""

import re
from pathlib import Path

from symadj.errors import SymadjError, refuse_unknown
from symadj.files.output import replace_together

_PACKAGE = Path(__file__).resolve().parent.parent
_TITLE = re.compile(r'^(?:"""|title(?:\.en)? = ")(.+?)\.?"*$', re.MULTILINE)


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


def listing() -> str:
    known = examples()
    width = max(map(len, known))
    return "".join(f"{name:<{width}}  {title_of(file)}\n" for name, file in known.items())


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
