"""Every public item explains itself: real types, a docstring with its parameters, and an example."""

import inspect
import re
import typing
from functools import cached_property

import interface
import pytest

import symadj as sa

RESULTS = interface.results()
ITEMS = {name: item for name, item in interface.public_items().items() if "._" not in name and item}
ITEMS |= {kind: type(result) for kind, result in RESULTS.items()}
MADE_BY_USERS = (sa.Problem, sa.Network, sa.Sheet)


def function_of(item):
    """Return the function that users call or read, or None for an error or a class that only symadj makes."""
    if isinstance(item, property):
        return item.fget
    if isinstance(item, cached_property):
        return item.func
    if inspect.isclass(item):
        return item.__init__ if item in MADE_BY_USERS else None
    return inspect.unwrap(item)


def section(text, heading):
    found = re.search(rf"^{heading}\n-+\n(.*?)(?=^\w[\w ]*\n---|\Z)", text, re.MULTILINE | re.DOTALL)
    return found[1] if found else ""


def is_any(annotation):
    """Tell whether an annotation holds Any. That is allowed only in JSON and within NumPy's own types."""
    origin = typing.get_origin(annotation)
    if annotation == dict[str, typing.Any] or getattr(origin, "__module__", "").startswith("numpy"):
        return False
    parts = annotation if isinstance(annotation, list) else typing.get_args(annotation)
    return annotation is typing.Any or any(map(is_any, parts))


def faults(item):
    text, function = inspect.getdoc(item) or "", function_of(item)
    is_error = inspect.isclass(item) and issubclass(item, Exception)
    if not text or (inspect.isclass(item) and not item.__doc__):
        yield "has no docstring"
    if callable(item) and not is_error and ">>> " not in section(text, "Examples"):
        yield "has no example"
    if function is None:
        return
    heads = re.findall(r"^([^\s:][^:\n]*)", section(text, "Parameters"), re.MULTILINE)
    described = re.findall(r"\w+", " ".join(heads))
    names = [name for name in inspect.signature(function).parameters if name != "self"]
    yield from (f"does not describe {name}" for name in names if name not in described)
    types = typing.get_type_hints(function)
    yield from (
        f"has no real type for {name}" for name in (*names, "return") if is_any(types.get(name, typing.Any))
    )


@pytest.mark.parametrize("name", ITEMS)
def test_a_public_item_explains_itself(name):
    assert list(faults(ITEMS[name])) == []


@pytest.mark.parametrize("kind", RESULTS)
def test_a_result_has_a_repr_of_its_own(kind):
    assert re.fullmatch(r"<symadj\.\w+\b.*>", repr(RESULTS[kind])) and " at 0x" not in repr(RESULTS[kind])


def test_what_counts_as_a_fault():
    def bare(a: typing.Any, b: list[typing.Any], c: int) -> dict[str, typing.Any]:
        """Does something.

        Parameters
        ----------
        a, b : int
            Not c.
        """

    assert list(faults(bare)) == [
        "has no example",
        "does not describe c",
        "has no real type for a",
        "has no real type for b",
    ]
