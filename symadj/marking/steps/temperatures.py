"""This module puts the temperatures in answers and requirements on the scale that the problem counts on."""

from fractions import Fraction

from symadj.errors import SymadjError, quoted
from symadj.formulas.tree import Literal, Node, rebuilt
from symadj.marking.steps.graph import WorkedStep
from symadj.model.model import Model
from symadj.procedure.step import StepKind
from symadj.units.printing import quantity_text
from symadj.units.quantity import Quantity

_VALUES = (StepKind.GIVEN, StepKind.VALUE, StepKind.CORRECTED_VALUE)
_VECTORS_OF_VALUES = ("matrices/x", "matrices/y", "matrices/l", "matrices/l_hat")


def _zero(model: Model) -> Fraction:
    """Return the zero of the problem's scale of temperature, in kelvins."""
    return max(variable.zero for variable in model.variables.values())


def entry_on_scale(model: Model, step: WorkedStep, quantity: Quantity) -> Quantity:
    """Return the `quantity` written for `step`; a temperature is counted from the zero that the problem uses.

    Only a value can be a temperature. An error, a sigma or a misclosure in °C is a difference.
    """
    if step.kind in _VALUES and step.name in model.variables:
        return model.variables[step.name].on_scale(quantity)
    if step.key in _VECTORS_OF_VALUES and quantity.unit.offset:
        return quantity.counted_from(_zero(model))
    return quantity.as_difference()


def formula_on_scale(model: Model, formula: Node) -> Node:
    """Return `formula` with each temperature in it, such as 20 °C, read as a difference.

    The two are the same number only on the problem's temperature scale, so one on another scale is an error.
    """
    if not (isinstance(formula, Literal) and formula.quantity.unit.offset):
        return rebuilt(formula, lambda child: formula_on_scale(model, child))
    if formula.quantity.unit.offset != _zero(model):
        raise SymadjError(
            f"{quoted(quantity_text(formula.quantity))} may be a temperature or a difference, and the "
            "problem counts on another scale. Write it on the problem's scale."
        )
    return Literal(formula.quantity.as_difference())
