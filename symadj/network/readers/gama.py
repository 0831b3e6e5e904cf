"""GNU Gama's gama-local XML as a Network."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from symadj.errors import Notice, SymadjError, at, quoted, refuse_unknown
from symadj.files.xml_tree import Element, read_xml
from symadj.network.axes import HEIGHT, PLANE, Frame
from symadj.network.field_book import FieldBook, Handle, Point, Row
from symadj.network.kinds import GamaTag, Kind, Measure
from symadj.network.model import Role
from symadj.network.network import ANGLE_UNITS, Network, field_book_of
from symadj.network.omissions import leave_out_single_directions, set_aside
from symadj.network.readers.gama_syntax import angle, as_number, check_root, number, required
from symadj.network.report.notices import warning_texts
from symadj.problem.options import read_options
from symadj.units.unit import SECOND

_MILLIMETRE = 1e-3
_DISTANCE_STDEV = "distance-stdev"  # a + b·D^c, where the other defaults are one number
_ROLE_WORDS = ("xy", "z", "xyz", "XY", "Z", "XYZ", "XYz", "xyZ")


@dataclass(slots=True)
class _Observed:
    kind: Kind
    row: Row
    unit: float  # of its stdev and its covariances
    has_stdev: bool = False


def read_gama(path: Path) -> Network:
    check_root(root := read_xml(path))
    if len(root.children) != 1:
        raise SymadjError(f"the file holds {len(root.children)} <network> elements. It must hold one.")
    (element,) = root.children
    description = next(
        (
            " ".join("".join(own.text).strip().split("\n")[0].split())
            for own in element.children
            if own.tag == "description"
        ),
        "",
    )
    network = Network(description[:120] or path.stem)
    book = field_book_of(network)
    book.sources.append(path)
    book.leaves_out_undetermined, book.reduces_faces = True, False
    _Reader(book).read(element)
    return network


def _frame(element: Element) -> Frame:
    axes, angles = (
        required(element, "axes-xy", default="ne"),
        required(element, "angles", default="left-handed"),
    )
    refuse_unknown([axes], ("ne", "sw", "es", "wn", "en", "nw", "se", "ws"), "axes-xy")
    refuse_unknown([angles], ("left-handed", "right-handed"), "angles")
    east, north = (
        next(
            (axis, 1 if own == ahead else -1)
            for axis, own in zip("xy", axes, strict=True)
            if own in (ahead, behind)
        )
        for ahead, behind in ("ew", "ns")
    )
    return Frame(east, north, 1 if angles == "left-handed" else -1)


class _Reader:
    def __init__(self, book: FieldBook) -> None:
        self.book, self.sigma0, self.has_ellipsoid = book, 10.0, False
        self.kinds: dict[str, list[tuple[Kind, GamaTag]]] = defaultdict(list)  # by element, in Gama's order
        tagged = [(kind, kind.gama) for kind in book.kinds.values() if kind.gama]
        for kind, tag in sorted(tagged, key=lambda pair: pair[1].attribute):
            self.kinds[tag.element].append((kind, tag))
        self.coordinates: dict[str, list[float]] = {}
        self.roles: dict[str, list[Role | None]] = {}
        self.groups: list[tuple[list[_Observed], Element | None]] = []
        self.sets: dict[str, int] = defaultdict(int)

    def read(self, network: Element) -> None:
        with at(f"line {network.line}"):
            self.book.frame = _frame(network)
        self.book.options = {"sigma0": self.sigma0}
        for part in network.children:
            if part.tag == "parameters":
                with at(f"line {part.line}"):
                    self._parameters(part)
            elif part.tag == "points-observations":
                with at(f"line {part.line}"):
                    self._read_defaults(part)
                for element in part.children:
                    self._element(element)
        self._fill_book()

    def _parameters(self, element: Element) -> None:
        """A later element changes only what it names."""
        options = self.book.options
        options["sigma0"] = self.sigma0 = number(element, "sigma-apr", self.sigma0)
        if not math.isnan(confidence := number(element, "conf-pr", math.nan)):
            options["confidence"] = confidence
        if variance := element.attributes.get("sigma-act", "").strip():
            options["variance"] = variance
        read_options(options)
        if element.attributes.keys() & {"latitude", "ellipsoid"}:
            self.has_ellipsoid = True

    def _element(self, element: Element) -> None:
        own, matrix = element, None
        observed: list[_Observed] = []
        try:
            if element.tag == "point":
                self._point(element)
                return
            if any(child.tag == "direction" for child in element.children):
                self.sets[required(element, "from")] += 1
            for own in element.children:
                if own.tag == "cov-mat":
                    matrix = own
                else:
                    observed += self._observed(element, own)
            if matrix is None and element.tag in ("vectors", "coordinates"):
                raise SymadjError(f"<{element.tag}> has no <cov-mat>. Add one.")
        except SymadjError:
            with at(f"line {own.line}"):
                raise
        self.groups.append((observed, matrix))

    def _point(self, element: Element) -> str:
        name, given = required(element, "id"), [number(element, axis, math.nan) for axis in "yxz"]
        if math.isnan(given[0]) != math.isnan(given[1]):
            raise SymadjError(f"point {quoted(name)} has only one of x and y. Give both, or neither.")
        earlier = self.coordinates.get(name, given)
        self.coordinates[name] = [
            old if math.isnan(new) else new for old, new in zip(earlier, given, strict=True)
        ]
        roles = self.roles.setdefault(name, [None] * 3)
        for key in ("adj", "fix"):
            word = element.attributes.get(key, "").strip()
            refuse_unknown([word] if word else [], _ROLE_WORDS, f"value of {key}:")
            for letter in word:
                roles["yxz".index(letter.lower())] = (
                    Role.FIXED if key == "fix" else Role.DATUM if letter.isupper() else Role.NEW
                )
        return name

    def _observed(self, group: Element, element: Element) -> Iterator[_Observed]:
        place = f"line {element.line}"
        if element.tag == "point":
            name = self._point(element)
            for kind, tag in self.kinds[element.tag]:
                if not math.isnan(value := number(element, tag.attribute, math.nan)):
                    yield _Observed(kind, Row((name,), value, place=place), _MILLIMETRE)
            return
        station = required(
            element if element.attributes.get("from") or "from" not in group.attributes else group, "from"
        )
        for kind, tag in self.kinds[element.tag]:
            if kind.ends == 3:
                ends: tuple[str, ...] = (
                    station,
                    required(element, "fs", "rs"),
                    required(element, "bs", "to"),
                )
            else:
                ends = (station, required(element, "to"))
            if kind.is_angle:
                value, unit = angle(element)
                if self.book.angle_notation is None:
                    self.book.angle_notation = ANGLE_UNITS["dms" if unit == SECOND.size else "gon"]
            else:
                value, unit = number(element, tag.attribute), _MILLIMETRE
            stdev = number(element, "stdev", math.nan)
            stdev = self._default_stdev(tag, element, value) if math.isnan(stdev) else abs(stdev)
            heights = None
            if kind.takes_heights:
                instrument = number(element, "from_dh", number(group, "from_dh", 0.0))
                heights = {"h_i": instrument, "h_j": number(element, "to_dh", 0.0)}
            set_name = str(self.sets[station]) if kind.is_oriented else ""
            yield _Observed(
                kind, Row(ends, value, stdev * unit, place, set_name, heights), unit, not math.isnan(stdev)
            )

    def _read_defaults(self, element: Element) -> None:
        self.angle_stdevs = {
            key: abs(number(element, key, math.nan)) for key in element.attributes if key != _DISTANCE_STDEV
        }
        terms = [
            as_number(text, _DISTANCE_STDEV) for text in element.attributes.get(_DISTANCE_STDEV, "").split()
        ]
        a, b, c = (*terms, *(math.nan, 0.0, 1.0)[len(terms) :])[:3]
        self.distance_stdev = a, b, c

    def _default_stdev(self, tag: GamaTag, element: Element, value: float) -> float:
        if not tag.default_stdev:  # a levelling line's goes with the root of its length in km
            return self.sigma0 * math.sqrt(abs(number(element, "dist", math.nan)))
        if tag.default_stdev != _DISTANCE_STDEV:
            return self.angle_stdevs.get(tag.default_stdev, math.nan)
        a, b, c = self.distance_stdev
        try:
            return float(abs(a + b * (abs(value) / 1000) ** c))
        except ArithmeticError:  # which is refused as any other σ that is not finite
            return math.inf

    def _fill_book(self) -> None:
        book, usable = self.book, self._usable_points()
        without_role, without_stdev = [], []
        for observed, matrix in self.groups:
            handles: list[Handle | None] = []
            for own in observed:
                if usable[own.kind.name].issuperset(own.row.ends):
                    handles.append(book.add_observation(own.kind, own.row))
                    if matrix is None and not own.has_stdev:
                        without_stdev.append(own)
                else:
                    handles.append(None)
                    without_role.append((own.kind, own.row))
            if matrix:
                with at(f"line {matrix.line}"):
                    self._covariances(matrix, handles, [own.unit for own in observed])
        self._add_points()
        self._leave_out(without_role)
        for own in without_stdev:
            if own.row not in book.unused.get(own.kind.name, ()):
                raise SymadjError(
                    f"{own.row.place}: this observation has no stdev, and no default applies. Add one."
                )

    def _usable_points(self) -> dict[str, set[str]]:
        """For each kind, the points that have a role in every coordinate that it needs."""
        in_plane, in_height = (
            {name for name, roles in self.roles.items() if roles[axis] is not None} for axis in (0, 2)
        )
        roles = Counter(roles[0] for roles in self.roles.values())
        is_free = roles[Role.DATUM] and roles[Role.FIXED] < 2  # held points would constrain it
        given = (
            set() if is_free else {name for name, own in self.coordinates.items() if not math.isnan(own[0])}
        )
        usable = {}
        for kind, tag in (pair for pairs in self.kinds.values() for pair in pairs):
            points = set(self.roles)
            if kind.axes & PLANE:
                points &= in_plane | given if tag.holds_plane else in_plane
            if kind.axes & HEIGHT:
                points &= in_height
            usable[kind.name] = points
        return usable

    def _add_points(self) -> None:
        book = self.book
        held = {
            end
            for name, rows in book.rows.items()
            if (tag := book.kinds[name].gama) and tag.holds_plane
            for row in rows
            for end in row.ends
        }
        for name, (y, x, z) in self.coordinates.items():
            in_plane, _, in_height = self.roles[name]
            if in_plane is None:
                in_plane = Role.FIXED if name in held else Role.NEW
            roles = (in_plane, in_plane, Role.NEW if in_height is None else in_height)
            book.add_point(name, Point((y, x, z), roles))

    def _leave_out(self, without_role: list[tuple[Kind, Row]]) -> None:
        book = self.book
        if self.has_ellipsoid and any(book.kinds[name].measures is Measure.ZENITH for name in book.rows):
            book.notices.append(Notice("plumb_lines_parallel"))
        undeclared = dict.fromkeys(
            end for _, row in without_role for end in row.ends if end not in self.roles
        )
        if undeclared:
            book.notices.append(Notice("undeclared_points", tuple(undeclared)))
        set_aside(book, "without_role", without_role)
        leave_out_single_directions(book)
        if book.notices and not any(book.rows.values()):
            raise SymadjError(f"no observation can be used. {' '.join(warning_texts(book.notices))}")

    def _covariances(self, matrix: Element, handles: list[Handle | None], units: list[float]) -> None:
        size, band = int(number(matrix, "dim")), int(number(matrix, "band"))
        if size != len(handles) or not 0 <= band < size:
            raise SymadjError(
                f"<cov-mat> has dim {size} and band {band}, but its group has {len(handles)} rows. dim must "
                "equal that, and band be less."
            )
        values = np.array([as_number(text, "cov-mat") for text in "".join(matrix.text).split()])
        lengths = np.minimum(band + 1, size - np.arange(size))
        if len(values) != lengths.sum():
            raise SymadjError(
                f"<cov-mat> holds {len(values)} numbers, but its dim and band need {lengths.sum()}. Check "
                "them."
            )
        first = np.repeat(np.arange(size), lengths)
        second = first + np.arange(len(values)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        is_kept = np.array([handle is not None for handle in handles])
        both, places = is_kept[first] & is_kept[second], np.cumsum(is_kept) - 1
        covariances = values * np.array(units)[first] * np.array(units)[second]
        self.book.correlate(
            [handle for handle in handles if handle],
            places[first[both]],
            places[second[both]],
            covariances[both],
        )
