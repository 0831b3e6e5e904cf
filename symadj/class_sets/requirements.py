"""This module reads and tests conditions on a variant, such as "20 m < D < 50 m" or "sigma(D) < 5 mm"."""

import operator
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp

from symadj.document.language import language
from symadj.document.render.unicode_math import inline_text
from symadj.errors import SymadjError, SymadjWarning, at, quoted
from symadj.formulas.compiled import Compiled, evaluate
from symadj.formulas.dimensions import Dimensions
from symadj.formulas.names import NAME, canonical
from symadj.formulas.reader import FormulaReader
from symadj.formulas.tree import Literal, Name, Node, difference, names_in, substituted, summed
from symadj.least_squares.linalg import Array
from symadj.marking.steps.temperatures import formula_on_scale
from symadj.methods.batch import Batch
from symadj.model.ambiguities import reader_of
from symadj.model.model import Model
from symadj.page.sections.statement import notice_sentence
from symadj.problem.solution import lacking
from symadj.units.quantity import as_quantity

_RELATIONS = {"<=": operator.le, ">=": operator.ge, "≤": operator.le, "≥": operator.ge, "!=": operator.ne}
_RELATIONS |= {"≠": operator.ne, "<": operator.lt, ">": operator.gt}
_PARTS = ("error", "sigma", "residual")
_PART = re.compile(rf"\b({'|'.join(_PARTS)})\(\s*({NAME})\s*\)|({NAME})\.({'|'.join(_PARTS)})\b")


@dataclass(frozen=True)
class Requirement:
    """A Requirement is a chain of comparisons that a variant's inputs and results must meet."""

    text: str
    sides: tuple[Node, ...]
    relations: tuple[Callable[[Any, Any], Any], ...]
    parts: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # a stand-in for sigma(D) -> D, sigma

    def signed_names(self) -> set[str]:
        """Return the quantities whose sign it states, by comparing them with zero or a negative number."""
        return {
            side.name
            for pair in pairwise(self.sides)
            for side, bound in (pair, pair[::-1])
            if isinstance(side, Name) and not names_in(bound) and evaluate(bound, {}) <= 0
        }

    def holds(self, model: Model, inputs: Mapping[str, Array], batch: Batch) -> Array:
        """Tell, for each set of the batch, whether the requirement is met.

        A bare name stands for its value in `inputs`, as the exercise gives it, or else for the result. An
        error is raised if it names an error, a sigma or a residual that the problem does not have.
        """
        values = {}
        for key in (name for side in self.sides for name in names_in(side)):
            name, part = self.parts.get(key, (key, ""))
            table = {
                "": batch.values,
                "error": batch.errors,
                "sigma": batch.sigmas,
                "residual": batch.residuals,
            }[part]
            row = model.program.row[name]
            if table is None or row >= len(table):
                raise SymadjError(f"require {quoted(self.text)}: {lacking(part)}")
            values[key] = inputs[key] if key in inputs else table[row]
        with np.errstate(invalid="ignore"):
            pairs = zip(self.relations, pairwise(Compiled(self.sides)(values)), strict=True)
            holding = [np.broadcast_to(relation(*pair), batch.status.shape) for relation, pair in pairs]
        return np.asarray(np.all(holding, axis=0))


def _in_kelvins(model: Model, formula: Node) -> Node:
    """Return the formula with each variable that counts from 0 °C or 0 °F shifted to count in kelvins."""
    zeros = {
        name: Literal(as_quantity(model.variables[name].zero))
        for name in names_in(formula)
        if name in model.variables and model.variables[name].zero
    }
    return substituted(formula, {name: summed([(1, Name(name)), (1, zero)]) for name, zero in zeros.items()})


def _sides(model: Model, reader: FormulaReader, texts: Sequence[str]) -> tuple[Node, ...]:
    """Read the sides of a comparison as formulas, and raise an error if one cannot be read.

    A single quantity that is compared with a bare temperature is read as a temperature, on whichever scale.
    """
    formulas = reader.comparison(texts)
    named = (model.variables.get(formula.name) for formula in formulas if isinstance(formula, Name))
    temperature = next((variable for variable in named if variable and variable.is_temperature), None)

    def on_scale(text: str, formula: Node) -> Node:
        if temperature and not names_in(formula):
            with suppress(SymadjError):  # a sum, not a single quantity
                return Literal(temperature.on_scale(as_quantity(text.strip(), reader.decimal_marks)))
        return formula_on_scale(model, formula)

    return tuple(map(on_scale, texts, formulas))


def read_requirement(model: Model, given: Any, decimal_marks: str) -> Requirement:
    """Read a requirement from text or from a SymPy relation.

    Refuse one that cannot be read or compares nothing, and a text whose sides differ in dimension. Warn of
    what the formula reader notices in a text.
    """
    joint = "___"
    while any(joint in name for name in model.variables):  # a stand-in must be no declared name
        joint += "_"
    parts = {f"{name}{joint}{part}": (name, part) for name in model.variables for part in _PARTS}
    dimensions = model.dimensions | {key: model.dimensions[name] for key, (name, _) in parts.items()}
    reader = reader_of(model, decimal_marks, {key: dimensions[key] for key in parts})
    with at(f"require {quoted(given)}"):
        # Bare numbers are in SI.
        if isinstance(given, sp.core.relational.Relational) and given.rel_op in _RELATIONS:
            return Requirement(
                str(given),
                tuple(_in_kelvins(model, reader.formula(side)) for side in (given.lhs, given.rhs)),
                (_RELATIONS[given.rel_op],),
            )
        text = _PART.sub(
            lambda found: f"{canonical(found[2] or found[3])}{joint}{found[1] or found[4]}", str(given)
        )
        pieces = re.split(f"({'|'.join(_RELATIONS)})", text)
        if len(pieces) < 3:
            raise SymadjError('it compares nothing. Use <, >, <=, >= or !=, as in "D > 20 m".')
        sides = _sides(model, reader, pieces[::2])
        for left, right in pairwise(sides):
            Dimensions(dimensions).of(difference(left, right))
    for notice in reader.notices:
        sentence = inline_text(notice_sentence(notice, model, language("en")))
        warnings.warn(f"require {quoted(given)}: {sentence}", SymadjWarning, stacklevel=2)
    return Requirement(str(given), sides, tuple(_RELATIONS[sign] for sign in pieces[1::2]), parts)
