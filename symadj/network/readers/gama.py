"""GNU Gama's gama-local XML as a Network."""

import math
from collections import Counter, defaultdict
from itertools import compress, pairwise
from operator import itemgetter, ne, not_
from pathlib import Path

import numpy as np

from symadj.errors import Notice, SymadjError, at, refuse_unknown
from symadj.files.garbage_collector import collection_paused
from symadj.files.xml_tree import Element, Elements, Tree, read_xml
from symadj.model.options import read_options
from symadj.network.axes import AxisConvention
from symadj.network.field_book import FieldBook, Handle
from symadj.network.kinds import GamaTag, Kind, Measure
from symadj.network.network import ANGLE_UNITS, Network, field_book_of
from symadj.network.omissions import add_notice, leave_out_single_directions, set_aside
from symadj.network.readers.gama_observations import Cluster, Defaults, Observed, observed
from symadj.network.readers.gama_points import GamaPoints
from symadj.network.readers.gama_syntax import as_id, as_number, check_tree, number, numbers, required
from symadj.network.report.notices import warning_texts
from symadj.network.rows import Row
from symadj.units.unit import SECOND

_Member = tuple[int, Handle | None, float]  # of a cluster: its rank, its handle if it is kept, and its unit


@collection_paused()
def read_gama(path: Path) -> Network:
    check_tree(tree := read_xml(path))
    if (count := tree.tags.count("network")) != 1:
        raise SymadjError(f"the file holds {count} <network> elements. It must hold one.")
    parts = tree.all().children_of(element := tree[1])
    description = next((tree.text(own).strip() for own in parts if own.tag == "description"), "")
    network = Network(" ".join(description.split("\n")[0].split())[:120] or path.stem)
    book = field_book_of(network)
    book.sources.append(path)
    book.leaves_out_undetermined, book.reduces_faces = True, False
    _GamaReader(book, tree).read(element, parts)
    return network


def _frame(element: Element) -> AxisConvention:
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
    return AxisConvention(east, north, 1 if angles == "left-handed" else -1)


def _first_kept(pair: tuple[Observed, list[bool]]) -> int:
    """The book has its kinds in the order in which the file first uses them."""
    own, is_kept = pair
    return next(compress(own.elements.ranks, is_kept), 0)


def _add_members(
    members: dict[int, list[_Member]], own: Observed, is_kept: list[bool], indices: range
) -> None:
    """To the clusters that have a covariance matrix. `indices` are those of the kept rows, in the book."""
    handles = ((own.kind.name, index) for index in indices)
    columns = zip(own.elements.parents(), own.elements.ranks, own.units, is_kept, strict=True)
    for cluster, rank, unit, is_usable in columns:
        handle = next(handles) if is_usable else None
        if cluster in members:
            members[cluster].append((rank, handle, unit))


def _refuse_lacking_stdev(book: FieldBook) -> None:
    lacking = [
        place
        for rows in book.rows.values()
        for place in compress(rows.places, np.isnan(np.array(rows.sigmas)).tolist())
    ]
    if lacking:
        first = min(lacking, key=lambda place: (len(place), place))  # line 9 before line 10
        raise SymadjError(f"{first}: this observation has no stdev, and no default applies. Add one.")


class _GamaReader:
    def __init__(self, book: FieldBook, tree: Tree) -> None:
        self.book, self.tree, self.sigma0, self.has_ellipsoid = book, tree, 10.0, False
        self.kinds: dict[str, list[tuple[Kind, GamaTag]]] = defaultdict(list)  # by element, in Gama's order
        tagged = [(kind, kind.gama) for kind in book.kinds.values() if kind.gama]
        for kind, tag in sorted(tagged, key=lambda pair: pair[1].attribute):
            self.kinds[tag.element].append((kind, tag))
        self.points = GamaPoints()
        self.observed: list[Observed] = []
        self.matrices: dict[int, Element] = {}  # by the rank of their cluster
        self.sets: Counter[str] = Counter()

    def read(self, network: Element, parts: Elements) -> None:
        with at(f"line {network.line}"):
            self.book.frame = _frame(network)
        self.book.options = {"sigma0": self.sigma0}
        for rank, end in pairwise([*parts.ranks, len(self.tree.tags)]):
            if (part := self.tree[rank]).tag == "parameters":
                with at(f"line {part.line}"):
                    self._parameters(part)
            elif part.tag == "points-observations":
                self._points_and_observations(part, Elements(self.tree, range(rank + 1, end)))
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

    def _points_and_observations(self, part: Element, inside: Elements) -> None:
        with at(f"line {part.line}"):
            defaults = Defaults(part, self.sigma0)
        by_tag, none = inside.by_tag(), Elements(self.tree, [])
        self.points.read(points := by_tag.get("point", none))
        by_tag["point"] = points.where(parent != part.rank for parent in points.parents())  # observed ones
        matrices = by_tag.get("cov-mat", none)
        self.matrices.update(zip(matrices.parents(), matrices, strict=True))
        with_directions = set(by_tag.get("direction", none).parents())
        clusters = {
            own.rank: self._cluster(own, own.rank in with_directions)
            for own in inside.children_of(part)
            if own.tag != "point"
        }
        self._warn_of_heights(by_tag.get("vec", none))
        for elements in sorted(filter(None, by_tag.values()), key=lambda own: own.ranks[0]):
            for kind, tag in self.kinds[elements[0].tag]:
                self.observed.append(own := observed(kind, tag, elements, clusters, defaults))
                if kind.is_angle and self.book.angle_notation is None:
                    self.book.angle_notation = ANGLE_UNITS["dms" if own.units[0] == SECOND.size else "gon"]

    def _warn_of_heights(self, vectors: Elements) -> None:
        differ = map(ne, numbers(vectors, "from_dh", 0.0), numbers(vectors, "to_dh", 0.0))
        if lines := tuple(f"line {line}" for line in compress(vectors.lines(), differ)):
            add_notice(self.book, "vector_heights", lines)

    def _cluster(self, holder: Element, has_directions: bool) -> Cluster:
        station = as_id(holder.attributes.get("from", ""))
        if has_directions:
            if not station:
                raise SymadjError(f"line {holder.line}: <{holder.tag}> has no from. Add it.")
            self.sets[station] += 1
        if holder.tag in ("vectors", "coordinates") and holder.rank not in self.matrices:
            raise SymadjError(f"line {holder.line}: <{holder.tag}> has no <cov-mat>. Add one.")
        return Cluster(station, str(self.sets[station]), holder)

    def _fill_book(self) -> None:
        book, tags = self.book, {own.kind: own.tag for own in self.observed}
        usable = {kind: self.points.usable(kind, tag) for kind, tag in tags.items()}
        kept = [list(map(usable[own.kind].issuperset, own.rows.lines())) for own in self.observed]
        without_role: list[tuple[int, Kind, Row]] = []
        members: dict[int, list[_Member]] = {cluster: [] for cluster in self.matrices}
        for own, is_kept in sorted(zip(self.observed, kept, strict=True), key=_first_kept):
            indices = book.add_observations(own.kind, own.rows if all(is_kept) else own.rows.where(is_kept))
            for index in compress(range(len(is_kept)), map(not_, is_kept)):
                without_role.append((own.elements.ranks[index], own.kind, own.rows[index]))
            if members:
                _add_members(members, own, is_kept, indices)
        for cluster, matrix in self.matrices.items():
            in_order = sorted(members[cluster], key=itemgetter(0))
            with at(f"line {matrix.line}"):
                self._covariances(matrix, [own[1] for own in in_order], [own[2] for own in in_order])
        self.points.add_to(book)
        self._leave_out([(kind, row) for _, kind, row in sorted(without_role, key=itemgetter(0))])
        _refuse_lacking_stdev(book)

    def _leave_out(self, without_role: list[tuple[Kind, Row]]) -> None:
        book = self.book
        if self.has_ellipsoid and any(book.kinds[name].measures is Measure.ZENITH for name in book.rows):
            book.notices.append(Notice("plumb_lines_parallel"))
        undeclared = dict.fromkeys(
            end for _, row in without_role for end in row.ends if end not in self.points.roles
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
        values = np.array([as_number(text, "cov-mat") for text in self.tree.text(matrix).split()])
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
