"""Outputs are written whole or not at all, and respect what is there."""

import errno
import os
import stat
from pathlib import Path

import pytest
from support import refusal, solved

from symadj.files.output import replace_together, write_whole

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX modes and links")
WRITERS = {
    "one": lambda target: write_whole(target, "new"),
    "together": lambda target: replace_together(target.parent, {"first.txt": b"new", target.name: b"new"}),
    "save": lambda target: solved("true_error_01").save(target),
}


def contents(folder):
    return {file.name: file.is_file() and file.read_bytes() for file in folder.iterdir()}


@posix
@pytest.mark.parametrize("mode", [0o600, 0o664, 0o755])
@pytest.mark.parametrize("writer", WRITERS)
def test_a_replaced_file_keeps_its_mode(writer, mode, write):
    (target := write("r.txt", "old")).chmod(mode)
    WRITERS[writer](target)
    assert stat.S_IMODE(target.stat().st_mode) == mode and target.read_bytes() != b"old"


@pytest.mark.parametrize("writer", WRITERS)
def test_a_new_file_gets_the_usual_mode(writer, write, tmp_path):
    WRITERS[writer](tmp_path / "r.txt")
    assert (tmp_path / "r.txt").stat().st_mode == write("plain.txt", "").stat().st_mode


@pytest.mark.parametrize("writer", WRITERS)
def test_a_read_only_file_is_refused(writer, write, tmp_path):
    (target := write("r.txt", "old")).chmod(0o444)
    assert "r.txt: this file is read-only" in refusal(WRITERS[writer], target)
    assert contents(tmp_path) == {"r.txt": b"old"}


@posix
@pytest.mark.parametrize(
    ("name", "remedy"),
    [
        ("x" * 300 + ".txt", "shorter name"),
        ("x" * 300 + "/r.txt", "shorter name"),
        ("file/r.txt", "A file stands where a folder should"),
        ("folder.txt", "not a folder"),
        ("loop.txt", "another place"),
        ("a\0b.txt", "cannot be the name"),
    ],
    ids=range(6),
)
@pytest.mark.parametrize("writer", WRITERS)
def test_places_that_cannot_be_written(writer, name, remedy, write, tmp_path):
    write("file", "old"), (tmp_path / "folder.txt").mkdir(), (tmp_path / "loop.txt").symlink_to("loop.txt")
    before = contents(tmp_path)
    assert remedy in refusal(WRITERS[writer], tmp_path / name)
    assert contents(tmp_path) == before


@posix
def test_a_link_is_written_through(write, tmp_path):
    (tmp_path / "link.txt").symlink_to(real := write("elsewhere/r.txt", "old"))
    write_whole(tmp_path / "link.txt", "new")
    assert (tmp_path / "link.txt").is_symlink() and real.read_text() == "new"


def test_an_input_is_not_overwritten_under_another_name(write, tmp_path):
    source = write("sub/p.toml", "old")
    assert "is an input" in refusal(
        write_whole, tmp_path / "sub/../sub/p.toml", "new", [tmp_path / "gone", source]
    )


@pytest.mark.parametrize("lasting", [False, True])
def test_a_failure_halfway_loses_nothing(lasting, write, tmp_path, monkeypatch):
    write("a", "old a"), write("b", "old b")
    calls, replace = [], Path.replace

    def failing(path, target):
        calls.append(path)
        if len(calls) == 4 or (lasting and len(calls) > 4):
            raise OSError(errno.ENOSPC, "No space left on device")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", failing)
    message = refusal(replace_together, tmp_path, {"a": b"new", "b": b"new"})
    if lasting:
        (kept,) = tmp_path.glob(".symadj-*")
        assert str(kept) in message and {b"old a", b"old b"} <= set(contents(kept).values())
    else:
        assert "Free some space" in message and contents(tmp_path) == {"a": b"old a", "b": b"old b"}
