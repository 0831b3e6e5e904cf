"""What a user has declared, as it was given. Formulas are read later, when all names are known."""

import copy
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import sympy as sp

from symadj.document.blocks import Picture
from symadj.document.language import Wording
from symadj.errors import Notice, at
from symadj.model.earlier import EarlierSolution
from symadj.model.marking_scheme import MarkingScheme
from symadj.units.uncertain import Uncertain


@dataclass(frozen=True)
class Declared:
    role: str
    symbol: sp.Symbol
    parts: dict[str, Any]  # "value", "formula", "sigma", "latex", …; those not given are absent


@dataclass
class Declarations:
    title: Wording = ""
    text: Wording = ""
    picture: Picture | None = None
    headings: dict[str, Wording] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)
    variables: dict[str, Declared] = field(default_factory=dict)
    equations: dict[str, Any] = field(default_factory=dict)
    correlations: list[tuple[str, str, Any]] = field(default_factory=list)
    matrices: list[tuple[str, list[str], Any]] = field(default_factory=list)  # covariance, cofactor or weight
    points: dict[str, tuple[str, ...]] = field(default_factory=dict)
    taken: dict[str, EarlierSolution] = field(default_factory=dict)  # by the observation that it gives
    vary: dict[str, dict[str, Any]] = field(default_factory=dict)
    requirements: list[Any] = field(default_factory=list)
    sketch: dict[str, Any] = field(default_factory=dict)
    marking: MarkingScheme = field(default_factory=MarkingScheme)
    notes: dict[str, Wording] = field(default_factory=dict)
    uncertain: dict[str, Uncertain] = field(default_factory=dict)  # observations from `uncertainties`
    earlier: tuple[int, float] | None = None  # r and vᵀPv/σ₀² of earlier steps, as a saved problem has them
    notices: list[Notice] = field(default_factory=list)
    sources: list[Path] = field(default_factory=list)  # the problem's file first

    @property
    def symbols(self) -> dict[str, sp.Symbol]:
        return {name: declared.symbol for name, declared in self.variables.items()}

    @property
    def is_in_symbols(self) -> bool:
        """Whether no observation has a value. If only some lack one, it was more likely forgotten."""
        observations = [own for own in self.variables.values() if own.role == "observation"]
        return bool(observations) and not any("value" in own.parts for own in observations)

    def add_matrix(self, kind: str, names: list[str], matrix: Any) -> None:
        """A matrix for the same names replaces the earlier one, as when a cell is run again."""
        self.matrices = [*(own for own in self.matrices if own[:2] != (kind, names)), (kind, names, matrix)]

    def copy(self) -> "Declarations":
        """With lists and tables of its own, so that a later declaration changes only one of the two."""
        return Declarations(**{own.name: copy.copy(getattr(self, own.name)) for own in fields(self)})

    def in_file(self) -> AbstractContextManager[None]:
        """Puts the problem's file in front of any error's message."""
        return at(self.sources[0] if self.sources else "")
