"""This module replaces the sights that go straight up or down.

Their zenith angle has no derivative, so it is taken as an offset of zero in y and in x.
"""

import math

from symadj.errors import Notice, SymadjError
from symadj.network.field_book import FieldBook, Handle
from symadj.network.kinds import Measure
from symadj.network.model import described
from symadj.network.omissions import leave_out, remove
from symadj.network.rows import Row, Rows

_PLUMB = 1e-9  # the sine that rounding leaves of 0, 200 or 400 gon
_HORIZONTAL_ANGLES = (Measure.DIRECTION, Measure.AZIMUTH, Measure.ANGLE)


def is_plumb(zenith: float) -> bool:
    """Tell whether a `zenith` angle, in radians, points straight up or down."""
    return abs(math.sin(zenith)) < _PLUMB


def replace_plumb_sights(book: FieldBook) -> None:
    """Replace each plumb zenith in the book by zero offsets in y and x, with a warning.

    A slope distance on the same line becomes a height difference, and its horizontal angles are left out. A
    plumb sight with no σ or no length is refused. The offsets get the zenith's σ times the length. Only
    observations in the zenith's own direction are affected.
    """
    zeniths = book.rows.get("zenith", Rows.empty(2))
    sights = {index: zeniths[index] for index, value in enumerate(zeniths.values) if is_plumb(value)}
    if not sights:
        return
    lines = {row.ends: row for row in sights.values()}
    slopes = _on_lines(book, lines, Measure.SLOPE_DISTANCE)
    for row in sights.values():
        sigma = book.sigma_of("zenith", row, length := _length(book, row)) * length
        if math.isnan(sigma):
            raise SymadjError(
                f"{described('zenith', row.ends, row.place)} has no sigma. Give it one, or give zenith a "
                "sigma under [network.sigma]."
            )
        for name in ("plumb_y", "plumb_x"):
            book.add_observation(book.kinds[name], Row(row.ends, 0.0, sigma, row.place))
    for (name, _), row in slopes.items():
        heights = row.data or {}
        rise = math.copysign(row.value, math.cos(lines[row.ends].value))
        rise += heights.get("h_i", 0.0) - heights.get("h_j", 0.0)
        sigma = book.sigma_of(name, row, row.value)
        book.add_observation(book.kinds["height_difference"], Row(row.ends, rise, sigma, row.place))
    remove(book, [*slopes, *(("zenith", index) for index in sights)])
    names = tuple(described("zenith", row.ends, row.place) for row in sights.values())
    book.notices.append(Notice("plumb_sights", names))
    leave_out(book, "plumb_directions", _on_lines(book, lines, *_HORIZONTAL_ANGLES))


def _on_lines(book: FieldBook, lines: dict[tuple[str, ...], Row], *measures: Measure) -> dict[Handle, Row]:
    """Return, by handle, the book's rows that measure one of `measures` along one of the `lines`."""
    return {
        (name, index): rows[index]
        for name, rows in book.rows.items()
        if book.kinds[name].measures in measures
        for index, ends in enumerate(rows.lines())
        if ends[:2] in lines
    }


def _length(book: FieldBook, sight: Row) -> float:
    """Return the length of a plumb `sight`, from a slope distance, a rise or the heights of its points.

    The first that is not zero counts. If there is none, the sight is refused.
    """
    both_ways = dict.fromkeys((sight.ends, sight.ends[::-1]), sight)
    lengths = [row.value for row in _on_lines(book, both_ways, Measure.SLOPE_DISTANCE, Measure.RISE).values()]
    if all(end in book.points for end in sight.ends):
        lengths.append(book.points[sight.ends[1]].coordinates[2] - book.points[sight.ends[0]].coordinates[2])
    if not (lengths := [abs(length) for length in lengths if abs(length) > 0]):
        raise SymadjError(
            f"{described('zenith', sight.ends, sight.place)} is a plumb sight, straight up or down, and "
            "needs its length. Give its slope distance; if no zenith was measured, leave the cell empty."
        )
    return lengths[0]
