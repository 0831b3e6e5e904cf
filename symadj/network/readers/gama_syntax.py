"""This module checks what a gama-local file may hold, and reads its ids, numbers and angles."""

import math
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import repeat
from typing import TypeVar

from symadj.errors import SymadjError, at, quoted, refuse_unknown
from symadj.files.xml_tree import Element, Elements, Tree
from symadj.units.quantity import read_quantity
from symadj.units.unit import CC, GON, SECOND

NAMESPACE = "http://www.gnu.org/software/gama/gama-local"
_SIGHT = "from to val stdev extern from_dh to_dh"
# element -> its attributes, and its children
_SCHEMA = {
    "gama-local": ("version", "network"),
    "network": ("axes-xy angles epoch", "description parameters points-observations"),
    "description": ("", ""),
    "parameters": (
        "sigma-apr sigma-act conf-pr tol-abs algorithm cov-band angular angles latitude ellipsoid language "
        "encoding update-constrained-coordinates",
        "",
    ),
    "points-observations": (
        "direction-stdev angle-stdev zenith-angle-stdev azimuth-stdev distance-stdev",
        "point obs height-differences coordinates vectors",
    ),
    "point": ("id x y z fix adj", ""),
    "obs": ("from from_dh orientation", "direction angle azimuth distance s-distance z-angle cov-mat"),
    "direction": ("to val stdev extern from_dh to_dh", ""),
    "angle": ("from bs fs to rs val stdev extern from_dh bs_dh fs_dh", ""),
    **dict.fromkeys(("azimuth", "distance", "s-distance", "z-angle"), (_SIGHT, "")),
    "height-differences": ("", "dh cov-mat"),
    "dh": ("from to val stdev dist extern", ""),
    "vectors": ("", "vec cov-mat"),
    "vec": ("from to dx dy dz from_dh to_dh extern", ""),
    "coordinates": ("extern", "point cov-mat"),
    "cov-mat": ("dim band", ""),
}
_ATTRIBUTES = {tag: frozenset(names.split()) for tag, (names, _) in _SCHEMA.items()}
_CHILDREN = {tag: frozenset(names.split()) for tag, (_, names) in _SCHEMA.items()} | {"": {"gama-local"}}
_LARGEST = 1e30  # whose square and cube are still numbers
_Read = TypeVar("_Read")


def check_tree(tree: Tree) -> None:
    """Refuse a root that is not gama-local's, unknown elements, unknown attributes and stray text.

    The tree is changed: its root gets the tag gama-local, and loses its namespace attributes.
    """
    root = tree[0]
    if root.tag not in ("gama-local", "gama-xml") or root.attributes.get("xmlns", NAMESPACE) != NAMESPACE:
        raise SymadjError(
            f"line {root.line}: this is not input for gama-local. Its root must be <gama-local>, in Gama's "
            "namespace or none."
        )
    tree.tags[0] = "gama-local"
    tree.attributes[0] = {
        key: value for key, value in root.attributes.items() if not key.startswith(("xmlns", "xsi:"))
    }
    holders = ["", *map(tree.tags.__getitem__, tree.parents[1:])]
    for rank, (holder, tag, attributes) in enumerate(zip(holders, tree.tags, tree.attributes, strict=True)):
        if tag not in _CHILDREN[holder] or not _ATTRIBUTES[tag].issuperset(attributes):
            with at(f"line {tree.lines[rank]}"):
                if "zenit" in tag.lower():  # the nearest spelling would be azimuth
                    raise SymadjError(f"unknown element {quoted(tag)}. A zenith angle is a <z-angle>.")
                refuse_unknown([tag], sorted(_CHILDREN[holder]), f"element in <{holder}>:")
                refuse_unknown(attributes, sorted(_ATTRIBUTES[tag]), f"attribute of <{tag}>:")
        if rank in tree.texts and tag not in ("description", "cov-mat"):
            stray = quoted(tree.texts[rank][0].strip())
            raise SymadjError(f"line {tree.lines[rank]}: <{tag}> holds the stray text {stray}. Remove it.")


def each(read: Callable[..., _Read], elements: Elements, *more: Iterable[object]) -> list[_Read]:
    """Return the list of `map(read, elements, *more)`. An error gets the line of the element at fault."""
    column: list[_Read] = []
    try:
        for value in map(read, elements, *more):
            column.append(value)
    except SymadjError:
        with at(f"line {elements[len(column)].line}"):
            raise
    return column


def as_number(text: str, what: str) -> float:
    """Return `text` as a finite number, or raise an error that begins with `what`."""
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not abs(number) < _LARGEST or "_" in text:
        raise SymadjError(
            f"{what}: {quoted(text)} is not a number. Write it with a decimal point, as in 12.5."
        )
    return number


def number(element: Element, key: str, default: float | None = None) -> float:
    """Return the attribute `key` as a number, or `default` if it is absent or empty.

    With no default, the attribute is required. A text that is no finite number is refused.
    """
    text = element.attributes.get(key)
    if text and not text.isspace():
        return as_number(text, key)
    return as_number(required(element, key), key) if default is None else default


def as_id(text: str) -> str:
    """Return `text` with its spaces tidied, as one interned string for all its uses.

    Copies strewn over the tree would keep the tree's memory from being freed.
    """
    return sys.intern(" ".join(text.split()))


def required(element: Element, *keys: str, default: str = "") -> str:
    """Return the first of the attributes `keys` that is filled, or else `default`; refuse if neither is.

    The attribute's spaces are tidied.
    """
    for key in keys:
        if (text := element.attributes.get(key)) and not text.isspace():
            return as_id(text)
    if not default:
        raise SymadjError(f"<{element.tag}> has no {keys[0]}. Add it.")
    return default


def angle(element: Element) -> tuple[float, float]:
    """Return the element's `val` in radians, and the size of the unit that its stdev is in.

    A value such as 12-34-56 is in degrees, with its stdev in seconds. Any other is in gon, with cc. A missing
    or unreadable value is refused.
    """
    text = element.attributes.get("val") or required(element, "val")
    if text.count("-", 1) > 1:
        quantity = read_quantity(text, unmarked_dms=True, rounded_sixty=True)
        if quantity.notation.parts == 3:
            return quantity.si, SECOND.size
    return as_number(text, "val") * GON.size, CC.size


def ids(elements: Elements, *keys: str) -> list[str]:
    """Return, for each element, the first of the attributes `keys` that is filled. Refuse one with none.

    Their spaces are tidied.
    """
    column = elements.texts(keys[0])
    if all(map(str.isalnum, column)):
        return list(map(sys.intern, column))
    return each(required, elements, *map(repeat, keys))


def numbers(elements: Elements, key: str, default: float | None = None) -> list[float]:
    """Return each element's attribute `key` as a number, or `default` where it is absent or empty.

    A text that is no number is refused, and so is a missing one if there is no `default`.
    """
    column = elements.texts(key)
    if default is not None and not any(column):
        return [default] * len(column)
    return _if_plain(column) or each(number, elements, repeat(key), repeat(default))


def angles(elements: Elements) -> tuple[list[float], list[float]]:
    """Return two columns: each element's `val` in radians, and the size of the unit of its stdev.

    A missing or unreadable value is refused, with its line.
    """
    if in_gon := _if_plain(elements.texts("val")):
        size = GON.size
        return [value * size for value in in_gon], [CC.size] * len(in_gon)
    both = each(angle, elements)
    return [value for value, _ in both], [unit for _, unit in both]


def _if_plain(column: list[str]) -> list[float] | None:
    """Return the texts as numbers, all at once, if `as_number` would take each of them; otherwise None."""
    with suppress(ValueError):
        values = list(map(float, column))
        if sum(map(abs, values)) < _LARGEST and "_" not in "".join(column):
            return values
    return None
