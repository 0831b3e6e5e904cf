"""This module knows the usual names of a table's columns, and reads the units in their titles."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import combinations_with_replacement, product

from symadj.errors import SymadjError, at, quoted
from symadj.files.tables import DataTable, folded
from symadj.network.kinds import Kind
from symadj.units.unit import HEADER_UNITS, header_unit


def _aliases(**names: str) -> dict[str, str]:
    """Map each keyword in lower case, and each of the spellings in its value, to that keyword."""
    return {alias: name for name, others in names.items() for alias in (name.lower(), *others.split())}


NOTES = "notes"  # the name of all columns that are for people only
_NOTES = (
    "note notes comment comments notice notices remark remarks description code date time user opomba opombe "
    "opis koda datum_meritve cas"
)
_SIGMA_PREFIXES = ("sigma", "σ", "stdev", "std")


def _with_sigmas(columns: Mapping[str, str]) -> dict[str, str]:
    """Return `columns` with the spellings of a σ column added for each, such as stdev_y for sigma_y."""
    sigmas = {
        f"{start}_{alias}": f"sigma_{name}" for alias, name in columns.items() for start in _SIGMA_PREFIXES
    }
    return {**columns, **sigmas}


POINT_COLUMNS = _aliases(
    id="point point_id pointid name point_name pt no number tocka ime ime_tocke oznaka st_tocke station",
    role="type status vloga tip",
    notes=_NOTES,
) | _with_sigmas(
    _aliases(
        y="e east easting vzhod",
        x="n north northing sever",
        H="z height elevation elev visina nadmorska_visina",
    )
)
_OTHER_COLUMNS = _aliases(
    **{"from": "station stn from_id from_point standpoint stojisce od"},
    to="target to_id to_point foresight vizura cilj do",
    back="backsight bs zadnja_vizura",
    set="round series girus niz",
    face="lega krozna_lega",
    use="used uporabi",
    name="symbol",
    h_i="instrument_height hi ih i visina_instrumenta",
    h_j="target_height ht th hr reflector_height prism_height visina_signala visina_tarce visina_prizme",
    d_line="length line_length dolzina_linije",
    staff_back="backsight_reading zadaj",
    staff_ahead="foresight_reading fs spredaj",
    notes=_NOTES + " no nr st",
)
_COMPONENTS = {"dy": "dy y de e", "dx": "dx x dn n", "dH": "dh h du u"}
_LEVELLED = ("dh", "delta_h", "δh")
AMBIGUOUS = {
    "z": "a zenith angle or a height. Name it zenith or height_difference",
    "v": "a zenith angle or an elevation angle. Name it zenith, if it is one",
    "d": "a horizontal or a slope distance. Name it distance or slope_distance",
    "s": "a horizontal or a slope distance. Name it distance or slope_distance",
    "dz": "a difference of heights or of geocentric Z. Name it dH, if the vectors are in the network's axes",
    "sigma": "the sigma of any kind. Name it after its kind, as in sigma_distance",
}
# In any letter case, since the Mm of a capitalised header is no megametre.
_WITH_UNIT = re.compile(
    rf"(.*?)\s*(?:[(\[]([^()\[\]]*)[)\]]|[_ ]({'|'.join(HEADER_UNITS)}))", re.DOTALL | re.IGNORECASE
)


@dataclass(frozen=True)
class Column:
    place: int
    title: str
    unit: str  # from the header, as in "distance [m]"


def observation_columns(kinds: Iterable[Kind], header: Iterable[str] = ()) -> dict[str, str]:
    """Map each accepted spelling to the name of its column in a table of observations.

    A few spellings depend on what else is in the `header`.
    """
    of_kinds = _aliases(**{kind.name: kind.columns for kind in kinds if kind.columns is not None})
    of_kinds["dh"] = "height_difference"  # and not dH, which is spelt alike
    names = {split_title(title)[0] for title in header}
    has_vectors = any(of_kinds.get(name) in ("dy", "dx") for name in names)
    if has_vectors and not any(of_kinds.get(name) == "dH" for name in names):
        of_kinds |= dict.fromkeys(_LEVELLED, "dH")
    known = _with_sigmas(of_kinds) | _OTHER_COLUMNS
    if has_vectors:
        known |= _vector_columns()
    if "foresight" in names and any(known.get(name) == "to" for name in names - {"foresight"}):
        known["foresight"] = "staff_ahead"
    if any(known.get(name) == "staff_ahead" for name in names):
        known |= dict.fromkeys(("backsight", "bs"), "staff_back")
    return known


def _vector_columns() -> dict[str, str]:
    """Map each spelling of a vector's correlation or covariance to its name, such as rho_dy_dx."""
    known = {
        f"var_{alias}": f"cov_{name}_{name}"
        for name, aliases in _COMPONENTS.items()
        for alias in aliases.split()
    }
    for first, second in combinations_with_replacement(_COMPONENTS, 2):
        starts = dict.fromkeys(("cov", "covariance"), "cov")
        if first != second:
            starts |= dict.fromkeys(("rho", "ρ", "r", "corr", "correlation"), "rho")
        spellings = product(_COMPONENTS[first].split(), _COMPONENTS[second].split())
        for (start, name), (a, b) in product(starts.items(), spellings):
            for end in (f"{a}_{b}", f"{b}_{a}", a + b, b + a):
                known[f"{start}_{end}"] = f"{name}_{first}_{second}"
    return known


def split_title(title: str) -> tuple[str, str]:
    """Split a column's `title` into its folded name and its unit, which is "" if it names none."""
    found = _WITH_UNIT.fullmatch(title)
    if not found:
        return folded(title), ""
    unit = (found[2] or found[3] or "").strip()
    return folded(found[1]), header_unit(unit)


def columns_of(
    table: DataTable, known: Mapping[str, str], required: Iterable[str], ambiguous: Mapping[str, str]
) -> tuple[dict[str, Column], list[str]]:
    """Return the table's `known` columns by name, and the titles of the others that hold anything.

    Refuse a title that is `ambiguous`, misspelt or repeated, and a header that lacks a `required` column.
    `known` maps each spelling to its column's name, and `ambiguous` a spelling to what it may mean. Columns
    of notes are in neither result.
    """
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
            elif known[name] != NOTES:
                columns[known[name]] = Column(place, title, unit)
        for name in required:
            if name not in columns:
                raise SymadjError(
                    f"the header has no column {name!r}; it reads {quoted(', '.join(table.header[1]))}. Add "
                    "or rename one."
                )
    return columns, others
