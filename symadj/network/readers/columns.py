"""The columns of point and observation tables: their usual names, and how their cells are read."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches

from symadj.errors import SymadjError, at, quoted
from symadj.files.tables import Table, folded
from symadj.units.dimension import Dimension
from symadj.units.quantity import Notation, read_quantity
from symadj.units.unit import DEGREE, GON, METRE, SECOND, Unit, read_unit


def _aliases(**names: str) -> dict[str, str]:
    return {alias: name for name, others in names.items() for alias in (name.lower(), *others.split())}


_UNUSED = (
    "note notes comment comments notice notices description code date time opomba opombe opis koda "
    "datum_meritve cas"
)
POINT_COLUMNS = _aliases(
    id="point point_id pointid name point_name pt no number tocka ime ime_tocke oznaka st_tocke station",
    y="e east easting vzhod",
    x="n north northing sever",
    H="z height elevation elev visina nadmorska_visina",
    role="type status vloga tip",
    unused=_UNUSED + " sigma_y sigma_x sigma_h",
)
KIND_COLUMNS = _aliases(
    direction="dir hz horizontal_direction smer horizontalna_smer",
    distance="dist hd horizontal_distance dolzina horizontalna_dolzina razdalja",
    slope_distance="sd slope slope_dist posevna_dolzina posevna_razdalja",
    zenith="zenith_angle zenith_distance za zenit zenitna_razdalja zenitni_kot",
    height_difference="dh delta_h δh height_diff visinska_razlika",
    azimuth="bearing azimut smerni_kot",
    angle="kot",
)
OBSERVATION_COLUMNS = KIND_COLUMNS | {
    f"{prefix}_{alias}": f"sigma_{kind}"
    for alias, kind in KIND_COLUMNS.items()
    for prefix in ("sigma", "σ", "stdev", "std")
}
OBSERVATION_COLUMNS |= _aliases(
    **{"from": "station stn from_id from_point standpoint stojisce od"},
    to="target to_id to_point foresight vizura cilj do",
    back="backsight bs zadnja_vizura",
    set="round series girus niz",
    h_i="instrument_height hi ih i visina_instrumenta",
    h_j="target_height ht th hr reflector_height prism_height visina_signala visina_tarce visina_prizme",
    d_line="length line_length dolzina_linije",
    unused=_UNUSED + " no nr st",
)
AMBIGUOUS = {
    "z": "a zenith angle or a height. Name it zenith or height_difference",
    "v": "a zenith angle or an elevation angle. Name it zenith, if it is one",
    "d": "a horizontal or a slope distance. Name it distance or slope_distance",
    "s": "a horizontal or a slope distance. Name it distance or slope_distance",
    "sigma": "the sigma of any kind. Name it after its kind, as in sigma_distance",
}
_WITH_UNIT = re.compile(r"(.*?)\s*(?:[(\[]([^()\[\]]*)[)\]]|[_ ](m|mm|cm|km|gon|mgon|cc|deg))", re.DOTALL)
_PLAIN = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]{1,20})?")
_SWAPPED_MARKS = str.maketrans(",.", ".,")
EMPTY = ("", "-", "–", "—", "/")


@dataclass(frozen=True)
class Column:
    place: int
    title: str
    unit: str  # from the header, as in "distance [m]"


def split_title(title: str) -> tuple[str, str]:
    found = _WITH_UNIT.fullmatch(title)
    return (folded(found[1]), (found[2] or found[3] or "").strip()) if found else (folded(title), "")


def columns_of(
    table: Table, known: Mapping[str, str], required: Iterable[str], ambiguous: Mapping[str, str]
) -> tuple[dict[str, Column], list[str]]:
    """The known columns by their names, and the titles of the others that hold anything."""
    columns: dict[str, Column] = {}
    others = []
    with at(f"line {table.header[0]}"):
        for place, title in enumerate(table.header[1]):
            name, unit = split_title(title)
            if name in ambiguous:
                raise SymadjError(f"the column {quoted(title)} is ambiguous: it may be {ambiguous[name]}.")
            if name not in known:
                for close in get_close_matches(name[:50], known, 1, 0.82):
                    raise SymadjError(f"unknown column {quoted(title)}. Did you mean {known[close]!r}?")
                others += [title or f"#{place + 1}"] * any(cells[place] for _, cells in table.rows)
            elif known[name] in columns:
                raise SymadjError(
                    f"the columns {quoted(columns[known[name]].title)} and {quoted(title)} mean the same. "
                    "Remove or rename one."
                )
            elif known[name] != "unused":
                columns[known[name]] = Column(place, title, unit)
        for name in required:
            if name not in columns:
                raise SymadjError(
                    f"the header has no column {name!r}; it reads {quoted(', '.join(table.header[1]))}. Add "
                    "or rename one."
                )
    return columns, others


class CellReader:
    """Reads one column's cells to SI. `angles` is the notation of those that have no unit."""

    def __init__(
        self,
        column: Column,
        dimension: Dimension,
        marks: str,
        angles: Notation | None,
        is_sigma: bool = False,
    ) -> None:
        self.column, self.dimension, self.marks = column, dimension, marks
        self.is_dms = dimension.is_angle and (
            column.unit.lower() == "dms" or (not column.unit and angles is not None and angles.parts > 1)
        )
        self.is_guessed = is_sigma and not column.unit and not self.is_dms
        self.unit: Unit | None = (angles.unit if angles else None) if dimension.is_angle else METRE
        if self.is_dms:
            self.unit, self.is_dms = (SECOND, False) if is_sigma else (DEGREE, True)
        elif column.unit:
            with at(f"column {quoted(column.title)}"):
                self.unit = read_unit(column.unit)
        self._is_fast = (
            self.unit is not None and self._fits(self.unit) and not (self.is_dms or self.is_guessed)
        )

    def _fits(self, unit: Unit) -> bool:
        return unit.dimension == self.dimension

    def __call__(self, cells: list[str]) -> float:
        text = cells[self.column.place]
        if text in EMPTY:
            return math.nan
        plain = text.translate(_SWAPPED_MARKS) if self.marks == "," else text
        if self._is_fast and self.unit and _PLAIN.fullmatch(plain):
            return float(plain) * self.unit.size
        with at(f"column {quoted(self.column.title)}"):
            return self._read(text)

    def _read(self, text: str) -> float:
        if not self.is_dms and self.dimension.is_angle and re.fullmatch(r"-?\d+[ :-]\d\d?[ :-][\d.,]+", text):
            raise SymadjError(
                f'{quoted(text)} looks like degrees, minutes and seconds. Set angle_unit = "dms".'
            )
        quantity = read_quantity(text, self.marks, self.unit or read_unit(""), self.is_dms)
        is_bare = not re.search(r"[^-+−\d.,\seE]", text) and quantity.notation.parts == 1
        if is_bare and self.unit is None:
            raise SymadjError(
                f'{quoted(text)} has no unit. Set angle_unit to "gon", "deg" or "dms" under [network].'
            )
        if not self._fits(quantity.unit):
            raise SymadjError(
                f"{quoted(text)} is {quantity.unit.dimension}, but {self.dimension} is needed. Check its "
                "unit."
            )
        if is_bare and self.is_dms and quantity.magnitude.denominator > 1:
            raise SymadjError(
                f'{quoted(text)} is ambiguous in a dms file: decimal degrees, or DD.MMSS. Write "12 34 56", '
                'or set angle_unit = "deg".'
            )
        if is_bare and self.is_guessed and quantity.magnitude >= 0.1:
            example = "mm" if not self.dimension.is_angle else "cc" if quantity.unit == GON else "″"
            raise SymadjError(
                f"the sigma {quoted(text)} has no unit, and is too large for {quantity.unit.text}. Write "
                f'its unit, or put it in the header: "{self.column.title} [{example}]".'
            )
        return quantity.si
