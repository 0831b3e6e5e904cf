"""This module keeps what a user declared, as given. Formulas are read later, when all names are known."""

import copy
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import sympy as sp

from symadj.document.blocks import Picture
from symadj.document.language import Wording
from symadj.errors import Notice, at
from symadj.model.earlier import EarlierSolution
from symadj.model.marking_scheme import MarkingScheme
from symadj.model.parts import Part
from symadj.units.uncertain import Uncertain


@dataclass(frozen=True)
class Declared:
    """A Declared holds one variable as the user gave it."""

    role: str
    symbol: sp.Symbol
    parts: dict[str, Any]  # "value", "formula", "sigma", "latex", …; those not given are absent


@dataclass
class Declarations:
    """Declarations hold all that a user stated about one problem, still unread."""

    title: Wording = ""
    text: Wording = ""
    picture: Picture | None = None
    markup: str = "plain"
    pictures: dict[str, Picture] = field(default_factory=dict)  # by their addresses in the texts
    headings: dict[str, Wording] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)
    variables: dict[str, Declared] = field(default_factory=dict)
    equations: dict[str, Any] = field(default_factory=dict)
    correlations: list[tuple[str, str, Any]] = field(default_factory=list)
    matrices: list[tuple[str, list[str], Any]] = field(default_factory=list)  # covariance, cofactor or weight
    points: dict[str, tuple[str, ...]] = field(default_factory=dict)
    taken: dict[str, EarlierSolution] = field(default_factory=dict)  # by the observation that it gives
    # By each taken name: the problem that it comes from, as that was solved, and the name as it was taken.
    steps: dict[str, tuple["Declarations", Declared]] = field(default_factory=dict)
    vary: dict[str, dict[str, Any]] = field(default_factory=dict)
    requirements: list[Any] = field(default_factory=list)
    sketch: dict[str, Any] = field(default_factory=dict)
    survey: dict[str, Any] = field(default_factory=dict)
    marking: MarkingScheme = field(default_factory=MarkingScheme)
    parts: list[Part] = field(default_factory=list)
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
        """Tell whether there are observations, and none of them has a value."""
        observations = [declared for declared in self.variables.values() if declared.role == "observation"]
        return bool(observations) and not any("value" in declared.parts for declared in observations)

    def add_matrix(self, kind: str, names: list[str], matrix: Any) -> None:
        """Add a matrix. It replaces one of the same kind and names, as when a notebook's cell is rerun."""
        self.matrices = [earlier for earlier in self.matrices if earlier[:2] != (kind, names)]
        self.matrices.append((kind, names, matrix))

    def copy(self) -> "Declarations":
        """Return a copy with new lists and tables, so that a later declaration changes only one."""
        return Declarations(**{part.name: copy.copy(getattr(self, part.name)) for part in fields(self)})

    def as_solved(self, options: dict[str, Any]) -> "Declarations":
        """Return a copy with the `options` of one solution laid over the declared ones.

        It lacks the rules and requirements for variants, since those may be functions, which do not pickle.
        """
        return replace(self.copy(), options=self.options | options, vary={}, requirements=[])

    def in_file(self) -> AbstractContextManager[None]:
        """Return a context that puts the problem's file in front of any error's message."""
        return at(self.sources[0] if self.sources else "")
