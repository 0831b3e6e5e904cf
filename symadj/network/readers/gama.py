"""This module reads GNU Gama's gama-local XML as a Network."""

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

# An observation in a cluster has its rank, its handle if it is kept, and the size of its stdev's unit.
_Member = tuple[int, Handle | None, float]


@collection_paused()
def read_gama(path: Path) -> Network:
    """Return the Network in the gama-local file at `path`. Refuse a faulty file.

    It must hold one <network>. As in Gama, its faces are not averaged, and undetermined points are left out
    with a warning.
    """
    check_tree(tree := read_xml(path))
    if (count := tree.tags.count("network")) != 1:
        raise SymadjError(f"the file holds {count} <network> elements. It must hold one.")
    parts = tree.all().children_of(element := tree[1])
    description = next((tree.text(part).strip() for part in parts if part.tag == "description"), "")
    network = Network(" ".join(description.split("\n")[0].split())[:120] or path.stem)
    book = field_book_of(network)
    book.sources.append(path)
    book.leaves_out_undetermined, book.reduces_faces = True, False
    _GamaReader(book, tree).read(element, parts)
    return network


def _axis_convention(element: Element) -> AxisConvention:
    """Return the directions of the axes and the sense of the angles that a <network> element states.

    The defaults are "ne" and "left-handed". Unknown values are refused.
    """
    axes, angles = (
        required(element, "axes-xy", default="ne"),
        required(element, "angles", default="left-handed"),
    )
    refuse_unknown([axes], ("ne", "sw", "es", "wn", "en", "nw", "se", "ws"), "axes-xy")
    refuse_unknown([angles], ("left-handed", "right-handed"), "angles")
    east, north = (
        next(
            (axis, 1 if letter == ahead else -1)
            for axis, letter in zip("xy", axes, strict=True)
            if letter in (ahead, behind)
        )
        for ahead, behind in ("ew", "ns")
    )
    return AxisConvention(east, north, 1 if angles == "left-handed" else -1)


def _first_kept(pair: tuple[Observed, list[bool]]) -> int:
    """Return the rank in the file of the first observation that is kept, or 0 if none is.

    Sorting by it gives the book its kinds in the order in which the file first uses them.
    """
    of_kind, is_kept = pair
    return next(compress(of_kind.elements.ranks, is_kept), 0)


def _add_members(
    members: dict[int, list[_Member]], of_kind: Observed, is_kept: list[bool], indices: range
) -> None:
    """Append (rank, handle, unit) for each observation of `of_kind` to its cluster's list in `members`.

    `members` is keyed by the rank of each cluster that has a covariance matrix; other clusters are skipped.
    `indices` are those that the kept rows have in the book. A row that is not kept has the handle None.
    """
    handles = ((of_kind.kind.name, index) for index in indices)
    columns = zip(of_kind.elements.parents(), of_kind.elements.ranks, of_kind.units, is_kept, strict=True)
    for cluster, rank, unit, is_usable in columns:
        handle = next(handles) if is_usable else None
        if cluster in members:
            members[cluster].append((rank, handle, unit))


def _refuse_lacking_stdev(book: FieldBook) -> None:
    """Raise an error that names the first observation in the book that has no σ, if there is one."""
    lacking = [
        place
        for rows in book.rows.values()
        for place in compress(rows.places, np.isnan(np.array(rows.sigmas)).tolist())
    ]
    if lacking:
        first = min(lacking, key=lambda place: (len(place), place))  # line 9 before line 10
        raise SymadjError(f"{first}: this observation has no stdev, and no default applies. Add one.")


class _GamaReader:
    """A _GamaReader fills a field book from the element tree of a gama-local file."""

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
        """Fill the book from the <network> element and from `parts`, its children.

        Faulty or missing values are refused, with their line.
        """
        with at(f"line {network.line}"):
            self.book.frame = _axis_convention(network)
        self.book.options = {"sigma0": self.sigma0}
        for rank, end in pairwise([*parts.ranks, len(self.tree.tags)]):
            if (part := self.tree[rank]).tag == "parameters":
                with at(f"line {part.line}"):
                    self._parameters(part)
            elif part.tag == "points-observations":
                self._points_and_observations(part, Elements(self.tree, range(rank + 1, end)))
        self._fill_book()

    def _parameters(self, element: Element) -> None:
        """Set the book's options from a <parameters> element. A later one changes only what it names.

        Invalid values are refused.
        """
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
        """Collect the points, observations and covariance matrices `inside` a <points-observations>.

        They are kept in the reader, and faulty ones are refused. The book gets only a warning of vectors with
        differing heights and, from the first angle, its notation of angles.
        """
        with at(f"line {part.line}"):
            defaults = Defaults(part, self.sigma0)
        by_tag, none = inside.by_tag(), Elements(self.tree, [])
        self.points.read(points := by_tag.get("point", none))
        by_tag["point"] = points.where(parent != part.rank for parent in points.parents())  # observed ones
        matrices = by_tag.get("cov-mat", none)
        self.matrices.update(zip(matrices.parents(), matrices, strict=True))
        with_directions = set(by_tag.get("direction", none).parents())
        clusters = {
            holder.rank: self._cluster(holder, holder.rank in with_directions)
            for holder in inside.children_of(part)
            if holder.tag != "point"
        }
        self._warn_of_heights(by_tag.get("vec", none))
        for elements in sorted(filter(None, by_tag.values()), key=lambda of_tag: of_tag.ranks[0]):
            for kind, tag in self.kinds[elements[0].tag]:
                self.observed.append(of_kind := observed(kind, tag, elements, clusters, defaults))
                if kind.is_angle and self.book.angle_notation is None:
                    self.book.angle_notation = ANGLE_UNITS[
                        "dms" if of_kind.units[0] == SECOND.size else "gon"
                    ]

    def _warn_of_heights(self, vectors: Elements) -> None:
        """Add a warning to the book if any of the `vectors` has differing instrument and target heights."""
        differ = map(ne, numbers(vectors, "from_dh", 0.0), numbers(vectors, "to_dh", 0.0))
        if lines := tuple(f"line {line}" for line in compress(vectors.lines(), differ)):
            add_notice(self.book, "vector_heights", lines)

    def _cluster(self, holder: Element, has_directions: bool) -> Cluster:
        """Return the Cluster for the element `holder`. With directions, it counts a new set in `self.sets`.

        Directions with no station are refused, and so are vectors or coordinates with no <cov-mat>.
        """
        station = as_id(holder.attributes.get("from", ""))
        if has_directions:
            if not station:
                raise SymadjError(f"line {holder.line}: <{holder.tag}> has no from. Add it.")
            self.sets[station] += 1
        if holder.tag in ("vectors", "coordinates") and holder.rank not in self.matrices:
            raise SymadjError(f"line {holder.line}: <{holder.tag}> has no <cov-mat>. Add one.")
        return Cluster(station, str(self.sets[station]), holder)

    def _fill_book(self) -> None:
        """Add the collected observations, covariances and points to the book.

        An observation is set aside if one of its points has no role in a coordinate that it needs. One that
        is kept but has no σ is refused. So are the directions of a set with one target; both get warnings.
        Faulty observations and covariance matrices are refused too, and so is a file with nothing left.
        """
        book, tags = self.book, {of_kind.kind: of_kind.tag for of_kind in self.observed}
        usable = {kind: self.points.usable(kind, tag) for kind, tag in tags.items()}
        kept = [list(map(usable[of_kind.kind].issuperset, of_kind.rows.lines())) for of_kind in self.observed]
        without_role: list[tuple[int, Kind, Row]] = []
        members: dict[int, list[_Member]] = {cluster: [] for cluster in self.matrices}
        for of_kind, is_kept in sorted(zip(self.observed, kept, strict=True), key=_first_kept):
            indices = book.add_observations(
                of_kind.kind, of_kind.rows if all(is_kept) else of_kind.rows.where(is_kept)
            )
            for index in compress(range(len(is_kept)), map(not_, is_kept)):
                without_role.append((of_kind.elements.ranks[index], of_kind.kind, of_kind.rows[index]))
            if members:
                _add_members(members, of_kind, is_kept, indices)
        for cluster, matrix in self.matrices.items():
            in_order = sorted(members[cluster], key=itemgetter(0))
            with at(f"line {matrix.line}"):
                self._covariances(
                    matrix, [handle for _, handle, _ in in_order], [unit for _, _, unit in in_order]
                )
        self.points.add_to(book)
        self._leave_out([(kind, row) for _, kind, row in sorted(without_role, key=itemgetter(0))])
        _refuse_lacking_stdev(book)

    def _leave_out(self, without_role: list[tuple[Kind, Row]]) -> None:
        """Set aside the observations `without_role` and the single directions, with warnings.

        Also warn that plumb lines are taken as parallel, where that matters. Refuse a file with nothing left.
        Their points that were never declared get a warning of their own.
        """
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
        """Read a banded <cov-mat>, and give the book the covariances of the observations that are kept.

        For each row of the matrix, `handles` has its observation, or None, and `units` the size of its unit.
        The variances replace the observations' sigmas. A matrix of the wrong size is refused.
        """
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
