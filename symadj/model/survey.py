"""This module reads and writes [survey], which ties a problem's quantities to the points of a network."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from symadj.errors import SymadjError, at, quoted, refuse_unknown
from symadj.files.toml import as_table, keyed

LABELS = ("from", "to", "back", "set")  # These entries of a row are texts, and so is its kind.
_COUNTS = {"axes": 2, "refraction": 2, "scale": 1}


@dataclass(frozen=True)
class Survey:
    """A survey lets an exercise set its data as a field book does, by the ids of the points."""

    points: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the coordinates' names, by id
    # By name: its kind, its LABELS, and under any other key the name of a constant, such as its `length`.
    observations: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    datum: tuple[str, ...] = ()  # The corrections of these points have the least norm.
    axes: tuple[str, ...] = ()  # These are the letters of east and north.
    refraction: tuple[str, ...] = ()  # These are the names of k and R.
    scale: tuple[str, ...] = ()  # This is the name of the grid's scale.

    @property
    def datum_coordinates(self) -> set[str]:
        return {name for id in self.datum for name in self.points.get(id, ())}

    def names(self) -> Iterator[str]:
        """Yield the name of each quantity that has a place in the survey."""
        yield from (name for names in self.points.values() for name in names)
        for name, row in self.observations.items():
            yield from (name, *(row[key] for key in constant_columns(row)))
        yield from (*self.refraction, *self.scale)

    def labels(self) -> dict[str, str]:
        """Return, by name, a coordinate's id, or the line of an observation and of its constants: "A–B".

        A repeated line is numbered.
        """
        found = {name: id for id, names in self.points.items() for name in names}
        counts = Counter[tuple[str, str]]()
        for name, row in self.observations.items():
            line = "–".join(row[end] for end in ("back", "from", "to") if end in row)
            counts[key := (row.get("kind", ""), line)] += 1
            for member in (name, *(row[column] for column in constant_columns(row))) if line else ():
                found.setdefault(member, f"{line} ({counts[key]})" if counts[key] > 1 else line)
        return found

    def group(self, word: str) -> list[str]:
        """Return the coordinates of the point `word`, or else of that axis, or else that kind's rows."""
        coordinates = [name for names in self.points.values() for name in names]
        by_key = {point_in_key(id): names for id, names in self.points.items()} | dict(self.points)
        return (
            list(by_key.get(word, ()))
            or [name for name in coordinates if name.partition("_")[0] == word]
            or [name for name, row in self.observations.items() if row.get("kind") == word]
        )


def point_in_key(id: str) -> str:
    """Return an id as a key can hold it, which parts its names at / and at a comma."""
    return id.replace("/", "-").replace(",", "-")


def constant_columns(row: Mapping[str, str]) -> list[str]:
    return [key for key in row if key not in ("kind", *LABELS)]


def read_survey(given: Mapping[str, Any], roles: Mapping[str, str]) -> Survey:
    """Return the survey of a [survey] table. `roles` gives the role of each of the problem's names.

    An unknown key, observation or quantity is refused, and so is a list of the wrong length.
    """
    table = keyed(given, [part.name for part in fields(Survey)])
    with at("points"):
        points = {str(id): _texts(names) for id, names in as_table(table.pop("points", {})).items()}
    with at("observations"):
        rows = {
            name: {key: str(entry) for key, entry in as_table(row).items()}
            for name, row in as_table(table.pop("observations", {})).items()
        }
        refuse_unknown(rows, [name for name, role in roles.items() if role == "observation"], "observation")
    lists = {}
    for key, entry in table.items():
        with at(key):
            lists[key] = _texts(entry)
            if len(entry) != _COUNTS.get(key, len(entry)):
                raise SymadjError(f"it has {len(entry)} names. Give {_COUNTS[key]}.")
    survey = Survey(points, rows, **lists)
    refuse_unknown(survey.names(), roles, "quantity")
    return survey


def _texts(given: object) -> tuple[str, ...]:
    if not isinstance(given, list | tuple):
        raise SymadjError(f'{quoted(given)} is no list of names. Write, for example, ["y_A", "x_A"].')
    return tuple(map(str, given))


def survey_tables(survey: Survey) -> dict[str, dict[str, Any]]:
    """Return the survey as the tables of a problem file."""
    entries: dict[str, Collection[Any]] = {part.name: getattr(survey, part.name) for part in fields(Survey)}
    return {
        "survey": {key: list(entry) for key, entry in entries.items() if entry and isinstance(entry, tuple)},
        "survey.points": {id: list(names) for id, names in survey.points.items()},
        "survey.observations": {name: dict(row) for name, row in survey.observations.items()},
    }
