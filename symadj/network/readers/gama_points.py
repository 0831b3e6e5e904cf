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
    """Return a point's roles in the plane and in height, from its attributes `adj` and `fix`, such as "xyZ".

    What `fix` names is fixed, even if `adj` names it too. What `adj` names is new in lower case, and datum in
    upper case. What neither names keeps its `earlier` role. An unknown value is refused.
    """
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

    `earlier` and `had` are the point's old coordinates and roles; `now` and `roles` are the new ones. A
    coordinate that was NaN, or is now, does not count as changed in value.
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
        """Merge one <point> into what is known of the point `name`, and note if it changes a fixed one.

        Coordinates that are NaN keep their earlier values. A point with only one of y and x is refused. Its
        roles are updated from `adj` and `fix`, and an unknown value of those is refused.
        """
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
        """Return the ids of the points that have a role in every coordinate that `kind` needs.

        If the kind may take y and x as constants (`tag.holds_plane`), given ones serve without a role, unless
        the network is free.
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
        """Return the ids of the points whose given y and x may serve as constants.

        A free network, with datum points and fewer than two fixed ones, has none: they would constrain it.
        """
        counts = Counter(in_plane for in_plane, _ in self.roles.values())
        if counts[Role.DATUM] and counts[Role.FIXED] < 2:
            return set()
        return {name for name, coordinates in self.coordinates.items() if not math.isnan(coordinates[0])}

    def add_to(self, book: FieldBook) -> None:
        """Add the points to `book`, with a warning if a later element changed a fixed coordinate.

        A point with no role in the plane is fixed there if it is an end of an observation that takes y and x
        as constants, as a zenith angle does; so the book must have its observations already. Any other
        missing role becomes new.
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
