"""This module holds what every marking offers, be it of numbers or of a derivation in symbols."""

from abc import abstractmethod
from functools import cached_property
from typing import Any

from symadj.document.printable import Printable
from symadj.files.json import FORMAT, Json
from symadj.marking.judging.findings import MarkedEntry


class Verdicts(Printable):
    _verdict_of: dict[str, str]  # by the entries' keys, in the order of the procedure

    @property
    def correct(self) -> bool:
        """Tell whether there are entries, and all are right."""
        return set(self._verdict_of.values()) == {"correct"}

    @property
    def first_mistake(self) -> str | None:
        """Return the key of the first wrong entry, in the order of the procedure; None if none is wrong."""
        return next((key for key, verdict in self._verdict_of.items() if verdict == "wrong"), None)

    @cached_property
    def items(self) -> dict[str, MarkedEntry]:
        """Map each entry's key to its "verdict", "slip", "message" and a matrix's wrong "cells", from 0."""
        return self._items("en")

    @abstractmethod
    def _items(self, lang: str) -> dict[str, MarkedEntry]: ...

    def _json_with(self, lang: str, **points: Any) -> Json:
        heading = {"format": FORMAT, "correct": self.correct, "first_mistake": self.first_mistake}
        return {**heading, **points, "items": self._items(lang)}
