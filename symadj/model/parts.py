"""An exercise's parts are read and written here: the text of each, what it asks for, and its points."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from symadj.document.language import Wording, wording
from symadj.errors import SymadjError, at, quoted
from symadj.files.toml import keyed
from symadj.model.marking_scheme import points_number, points_table, read_ask
from symadj.units.dimension import LENGTH
from symadj.units.printing import quantity_text
from symadj.units.quantity import Quantity, as_quantity

_MOST_ROOM = 0.25  # m, which is about a page


@dataclass(frozen=True)
class Part:
    """A part is one question of an exercise."""

    text: Wording = ""
    ask: Mapping[str, float] = field(default_factory=dict)  # These are the points by key, or by table.
    by_hand: float = 0.0  # These points are for what only the teacher can mark, such as an explanation.
    note: Wording = ""  # These are the teacher's words after the part's answer.
    room: Quantity | None = None  # A student's sheet leaves this height free to write in.

    @property
    def points(self) -> float:
        return sum(self.ask.values()) + self.by_hand


def part_letter(place: int) -> str:
    """Return the letter of the part with this index: a, b, … z, and then aa, ab, …"""
    return (part_letter(place // 26 - 1) if place >= 26 else "") + chr(ord("a") + place % 26)


def read_part(given: object) -> Part:
    """Return the part that a table of [[parts]] declares. Refuse a bad key, and a part that asks nothing."""
    table = keyed(given, ("text", "ask", "by_hand", "note", "room"))
    with at("ask"):
        ask = read_ask(table.get("ask") or {})
    by_hand = points_number("by_hand", table.get("by_hand") or 0)
    if not ask and not by_hand:
        raise SymadjError(
            'it asks for nothing. Add ask = ["values/D"], or by_hand = 2 for points that you award yourself.'
        )
    with at("room"):
        room = read_room(table["room"]) if table.get("room") is not None else None
    text, note = (wording(table.get(key) or "", key) for key in ("text", "note"))
    return Part(text, ask, by_hand, note, room)


def read_room(given: Any) -> Quantity:
    """Return the height of the room to write in. What is no length of up to a page is refused."""
    height = as_quantity(given)
    if (height.unit.dimension != LENGTH and height.si) or not 0 <= height.si <= _MOST_ROOM:
        raise SymadjError(f'{quoted(given)} is no height of up to 25 cm. Write, for example, "6 cm".')
    return height


def usual_room(given: str | None) -> float:
    """Return the millimetres that a sheet leaves after a part with no room of its own; 0 if none is given."""
    with at("room"):
        return 0.0 if given is None else 1000 * read_room(given).si


def part_table(part: Part) -> dict[str, Any]:
    """Return the part as a table of [[parts]], without what it does not have."""
    table = {
        "text": part.text,
        "ask": points_table(part.ask),
        "by_hand": Decimal(f"{part.by_hand:.12g}"),
        "note": part.note,
        "room": part.room and quantity_text(part.room),
    }
    return {key: entry for key, entry in table.items() if entry}
