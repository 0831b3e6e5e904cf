"""The columns of point and observation tables: their usual names, and the units in their titles."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches

from symadj.errors import SymadjError, at, quoted
from symadj.files.tables import Table, folded
from symadj.network.kinds import Kind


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
_OTHER_COLUMNS = _aliases(
    **{"from": "station stn from_id from_point standpoint stojisce od"},
    to="target to_id to_point foresight vizura cilj do",
    back="backsight bs zadnja_vizura",
    set="round series girus niz",
    h_i="instrument_height hi ih i visina_instrumenta",
    h_j="target_height ht th hr reflector_height prism_height visina_signala visina_tarce visina_prizme",
    d_line="length line_length dolzina_linije",
    unused=_UNUSED + " no nr st",
)
_SIGMA_PREFIXES = ("sigma", "σ", "stdev", "std")
AMBIGUOUS = {
    "z": "a zenith angle or a height. Name it zenith or height_difference",
    "v": "a zenith angle or an elevation angle. Name it zenith, if it is one",
    "d": "a horizontal or a slope distance. Name it distance or slope_distance",
    "s": "a horizontal or a slope distance. Name it distance or slope_distance",
    "sigma": "the sigma of any kind. Name it after its kind, as in sigma_distance",
}
# In any letter case, since the Mm of a capitalised header is no megametre.
_USUAL_UNITS = ("m", "mm", "cm", "km", "gon", "mgon", "cc", "deg")
_WITH_UNIT = re.compile(
    rf"(.*?)\s*(?:[(\[]([^()\[\]]*)[)\]]|[_ ]({'|'.join(_USUAL_UNITS)}))", re.DOTALL | re.IGNORECASE
)


@dataclass(frozen=True)
class Column:
    place: int
    title: str
    unit: str  # from the header, as in "distance [m]"


def observation_columns(kinds: Iterable[Kind]) -> dict[str, str]:
    """The column that each name in a header stands for."""
    of_kinds = _aliases(**{kind.name: kind.columns for kind in kinds if kind.columns is not None})
    of_sigmas = {
        f"{prefix}_{alias}": f"sigma_{name}" for alias, name in of_kinds.items() for prefix in _SIGMA_PREFIXES
    }
    return of_kinds | of_sigmas | _OTHER_COLUMNS


def split_title(title: str) -> tuple[str, str]:
    found = _WITH_UNIT.fullmatch(title)
    if not found:
        return folded(title), ""
    unit = (found[2] or found[3] or "").strip()
    return folded(found[1]), unit.lower() if unit.lower() in _USUAL_UNITS else unit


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
                if any(cells[place] for _, cells in table.rows):
                    others.append(title or f"#{place + 1}")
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
