"""This module names a class set's files, and keeps the record of them that a later run reads."""

import hashlib
import json
import re
from dataclasses import dataclass
from pathlib import Path

from symadj.files.toml import FORMAT

RECORD = ".symadj-set.json"
Setup = dict[str, str]  # what a problem's variants were drawn from; see `Drawer.setup`


@dataclass(frozen=True)
class SetRecord:
    """A SetRecord tells a later run how the set in a folder was drawn, and which files belong to it."""

    seed: int
    ids: list[str]  # in the order drawn
    files: list[str]
    setups: list[Setup]  # one for each problem; release 0.1.0 wrote none
    # In older sets these are empty.
    language: str
    names: dict[str, str]  # by the student's id
    digests: dict[str, str]  # by the file's name; they show whether it is still as symadj wrote it
    # These are empty if the students are in no groups.
    group_by: str  # the roster's column
    groups: dict[str, str]  # by the student's id

    @property
    def problem_count(self) -> int:
        """Return how many problems are on the sheet. With no setups, the blank answer files tell."""
        return len(self.setups) or sum(name.startswith("blank-answers") for name in self.files)

    def content(self) -> bytes:
        """Return the record as the bytes of its JSON file."""
        tree = {"format": FORMAT, "seeds": [self.seed], "ids": self.ids, "files": self.files}
        tree |= {
            "setups": self.setups,
            "language": self.language,
            "names": self.names,
            "digests": self.digests,
        }
        if self.group_by or self.groups:
            tree |= {"group_by": self.group_by, "groups": self.groups}
        return json.dumps(tree).encode()


def read_record(folder: Path) -> SetRecord | None:
    """Return the record of the set in `folder`, or None if it is missing or cannot be read."""
    try:
        tree = json.loads((folder / RECORD).read_bytes())
        ids, files = ([str(entry) for entry in tree[key]] for key in ("ids", "files"))
        names, digests, groups = (
            {name: str(entry) for name, entry in dict(tree.get(key, {})).items()}
            for key in ("names", "digests", "groups")
        )
        setups, language = list(tree.get("setups", [])), str(tree.get("language", ""))
        seed, group_by = int(tree["seeds"][0]), str(tree.get("group_by", ""))
        return SetRecord(seed, ids, files, setups, language, names, digests, group_by, groups)
    except (OSError, ValueError, LookupError, TypeError):
        return None


def digest(content: bytes) -> str:
    """Return the SHA-256 of a file's content in hex, which the record keeps to detect edits."""
    return hashlib.sha256(content).hexdigest()


def file_stem(student_id: str) -> str:
    """Turn a student's id into a file name that is safe on every system and cannot lead out of the folder."""
    stem = re.sub(r"[^\w.-]", "_", student_id).strip(".")[:60] or "_"
    return f"_{stem}" if re.match(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", stem, re.IGNORECASE) else stem


def file_ending(place: int, problem_count: int) -> str:
    """Return the ending of a student's file for the problem at `place`: "-2.toml", or ".toml" if alone."""
    return f"-{place + 1}.toml" if problem_count > 1 else ".toml"


def student_files(student_id: str, place: int, problem_count: int) -> tuple[str, str, str]:
    """Return the names of a student's problem, key and form, for the problem at `place`."""
    name = f"{file_stem(student_id)}{file_ending(place, problem_count)}"
    return f"problems/{name}", f"keys/{name}", f"forms/{name.removesuffix('.toml')}.html"
