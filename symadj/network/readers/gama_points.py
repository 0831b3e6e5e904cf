"""The points of a gama-local file. Several elements may tell of one point."""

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
    roles = dict(zip("yz", earlier, strict=True))
    for key, word in (("adj", adj.strip()), ("fix", fix.strip())):
        refuse_unknown([word] if word else [], _ROLE_WORDS, f"value of {key}:")
        for letter in word:
            roles[letter.lower()] = (
                Role.FIXED if key == "fix" else Role.DATUM if letter.isupper() else Role.NEW
            )
    return roles["y"], roles["z"]


def _changes_fixed(earlier: _Coordinates, had: _Roles, now: _Coordinates, roles: _Roles) -> bool:
    return any(
        had[part] == Role.FIXED and (roles[part] != Role.FIXED or abs(new - old) > 0)
        for part, old, new in zip((0, 0, 1), earlier, now, strict=True)
    )


class GamaPoints:
    def __init__(self) -> None:
        self.coordinates: dict[str, _Coordinates] = {}
        self.roles: dict[str, _Roles] = {}
        self._changed: list[str] = []

    def read(self, elements: Elements) -> None:
        names, given = ids(elements, "id"), [numbers(elements, axis, math.nan) for axis in "yxz"]
        each(self._point, elements, names, *given)

    def _point(self, element: Element, name: str, y: float, x: float, z: float) -> None:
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
        """Those that have a role in every coordinate that the kind needs."""
        points = set(self.roles)
        if kind.axes & PLANE:
            points &= self._with_role(0) | (self._holdable() if tag.holds_plane else set())
        if kind.axes & HEIGHT:
            points &= self._with_role(1)
        return points

    def _with_role(self, part: int) -> set[str]:
        return {name for name, roles in self.roles.items() if roles[part] is not None}

    def _holdable(self) -> set[str]:
        """At their given y and x; but none in a free network, which held points would constrain."""
        counts = Counter(in_plane for in_plane, _ in self.roles.values())
        if counts[Role.DATUM] and counts[Role.FIXED] < 2:
            return set()
        return {name for name, own in self.coordinates.items() if not math.isnan(own[0])}

    def add_to(self, book: FieldBook) -> None:
        """It has its observations already."""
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
