"""This module reads the points of a gama-local file. Several elements may describe one point."""

import math
from collections import Counter
from functools import lru_cache

from symadj.errors import Notice, SymadjError, quoted, refuse_unknown
from symadj.files.xml_tree import Element, Elements
from symadj.network.axes import HEIGHT, PLANE
from symadj.network.field_book import FieldBook, Point
from symadj.network.kinds import GamaTag, Kind
from symadj.network.model import Role
from symadj.network.readers.gama_syntax import each, ids, numbers

_ROLE_WORDS = ("xy", "z", "xyz", "XY", "Z", "XYZ", "XYz", "xyZ")
_Coordinates = tuple[float, float, float]  # y, x, z; NaN if not given
_Roles = tuple[Role | None, Role | None]  # in the plane, and in height


@lru_cache(maxsize=256)
def _roles(adj: str, fix: str, earlier: _Roles) -> _Roles:
    """Return a point's roles in the plane and in height, once `adj` and `fix` override the `earlier` ones."""
    roles = dict(zip("yz", earlier, strict=True))
    for key, word in (("adj", adj.strip()), ("fix", fix.strip())):
        refuse_unknown([word] if word else [], _ROLE_WORDS, f"value of {key}:")
        for letter in word:
            roles[letter.lower()] = (
                Role.FIXED if key == "fix" else Role.DATUM if letter.isupper() else Role.NEW
            )
    return roles["y"], roles["z"]


def _changes_fixed(earlier: _Coordinates, had: _Roles, now: _Coordinates, roles: _Roles) -> bool:
    """Tell whether a coordinate that was fixed has changed its value or is fixed no longer.

    `earlier` and `had` are the point's old coordinates and roles; `now` and `roles` are the new ones.
    """
    return any(
        had[part] == Role.FIXED and (roles[part] != Role.FIXED or abs(new - old) > 0)
        for part, old, new in zip((0, 0, 1), earlier, now, strict=True)
    )


class GamaPoints:
    """GamaPoints collect the coordinates and roles that a file's <point> elements give."""

    def __init__(self) -> None:
        self.coordinates: dict[str, _Coordinates] = {}
        self.roles: dict[str, _Roles] = {}
        self._changed: list[str] = []

    def read(self, elements: Elements) -> None:
        names, given = ids(elements, "id"), [numbers(elements, axis, math.nan) for axis in "yxz"]
        each(self._point, elements, names, *given)

    def _point(self, element: Element, name: str, y: float, x: float, z: float) -> None:
        """Merge one <point> into what is known of the point `name`, and note if it changes a fixed one."""
        if math.isnan(y) != math.isnan(x):
            raise SymadjError(f"point {quoted(name)} has only one of x and y. Give both, or neither.")
        earlier, had = self.coordinates.get(name, (y, x, z)), self.roles.get(name, (None, None))
        y, x = earlier[:2] if math.isnan(y) else (y, x)
        self.coordinates[name] = y, x, earlier[2] if math.isnan(z) else z
        adj, fix = element.attributes.get("adj", ""), element.attributes.get("fix", "")
        self.roles[name] = _roles(adj, fix, had)
        if Role.FIXED in had and _changes_fixed(earlier, had, self.coordinates[name], self.roles[name]):
            self._changed.append(f"{name} (line {element.line})")

    def usable(self, kind: Kind, tag: GamaTag) -> set[str]:
        """Return the points that have a role in every coordinate that `kind` needs.

        If `tag` holds the plane, a point that can be held at its given y and x needs no role there.
        """
        points = set(self.roles)
        if kind.axes & PLANE:
            points &= self._with_role(0) | (self._holdable() if tag.holds_plane else set())
        if kind.axes & HEIGHT:
            points &= self._with_role(1)
        return points

    def _with_role(self, part: int) -> set[str]:
        """Return the points that have a role in the plane, if `part` is 0, or in height, if it is 1."""
        return {name for name, roles in self.roles.items() if roles[part] is not None}

    def _holdable(self) -> set[str]:
        """Return the points that can be held at their given y and x.

        A free network has none, since held points would constrain it.
        """
        counts = Counter(in_plane for in_plane, _ in self.roles.values())
        if counts[Role.DATUM] and counts[Role.FIXED] < 2:
            return set()
        return {name for name, coordinates in self.coordinates.items() if not math.isnan(coordinates[0])}

    def add_to(self, book: FieldBook) -> None:
        """Add the points to `book`, which must have its observations already.

        A point with no role in the plane is fixed there if an observation holds it, and is new otherwise.
        """
        if self._changed:
            book.notices.append(Notice("fixed_points_changed", tuple(self._changed)))
        held: set[str] = set()
        for name, rows in book.rows.items():
            if (tag := book.kinds[name].gama) and tag.holds_plane:
                held.update(*rows.ends)
        for name, coordinates in self.coordinates.items():
            in_plane, in_height = self.roles[name]
            if in_plane is None:
                in_plane = Role.FIXED if name in held else Role.NEW
            roles = (in_plane, in_plane, Role.NEW if in_height is None else in_height)
            book.add_point(name, Point(coordinates, roles))
