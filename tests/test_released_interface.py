"""Programs written against a release keep working: anything may be added, and nothing taken away."""

import json

import interface
import pytest
from support import ROOT

RELEASED = json.loads((ROOT / "tests/stored/release_0_1_0/interface.json").read_text("utf-8"))
_BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def breaks(released, present):
    """Return the ways in which a call that suited the released arguments now fails, or changes meaning."""
    if released is None or present is None:
        return [] if released is None else ["cannot be called"]
    found, by_name = [], {name: (place, kind, default) for place, (name, kind, default) in enumerate(present)}
    for place, (name, kind, default) in enumerate(released):
        if kind.startswith("VAR_"):
            if kind not in [argument[1] for argument in present]:
                found.append(f"{name} is gone")
        elif name not in by_name:
            found.append(f"{name} is gone")
        elif by_name[name][1] not in (kind, "POSITIONAL_OR_KEYWORD"):
            found.append(f"{name} is passed another way")
        elif kind in _BY_POSITION and by_name[name][0] != place:
            found.append(f"{name} has moved")
        elif default not in ("required", by_name[name][2]):
            found.append(f"{name} has another default")
    known = [argument[0] for argument in released]
    return found + [
        f"{name} is new and required"
        for name, kind, default in present
        if name not in known and default == "required" and not kind.startswith("VAR_")
    ]


A, B = ["a", "POSITIONAL_OR_KEYWORD", "required"], ["b", "POSITIONAL_OR_KEYWORD", "1"]


@pytest.mark.parametrize(
    ("present", "expected"),
    [
        ([A, B, ["c", "KEYWORD_ONLY", "0"]], []),
        ([["a", "POSITIONAL_OR_KEYWORD", "0"], B], []),
        ([A], ["b is gone"]),
        ([A, ["c", "POSITIONAL_OR_KEYWORD", "0"], B], ["b has moved"]),
        ([A, ["b", "KEYWORD_ONLY", "1"]], ["b is passed another way"]),
        ([A, ["b", "POSITIONAL_OR_KEYWORD", "2"]], ["b has another default"]),
        ([A, B, ["c", "KEYWORD_ONLY", "required"]], ["c is new and required"]),
    ],
)
def test_what_counts_as_a_break(present, expected):
    assert breaks([A, B], present) == expected


def test_every_name_and_argument_stays():
    released, present = RELEASED["signatures"], interface.signatures()
    assert sorted(released.keys() - present.keys()) == []
    assert [(name, fault) for name in released for fault in breaks(released[name], present[name])] == []
    assert [name for name in released if released[name] is None and present[name] is not None] == []


@pytest.mark.parametrize("part", ["flags", "json_keys", "files"])
def test_every_flag_key_file_and_column_stays(part):
    present = getattr(interface, part)()
    assert [
        (name, offered)
        for name, released in RELEASED[part].items()
        for offered in released
        if offered not in present[name]
    ] == []
