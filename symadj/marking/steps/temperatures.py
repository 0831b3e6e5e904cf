"""Temperatures in answers and requirements, counted on the problem's scale as its model counts them."""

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
    return max(variable.zero for variable in model.variables.values())


def entry_on_scale(model: Model, step: WorkedStep, quantity: Quantity) -> Quantity:
    """Only a value can be a temperature; an error, a sigma or a misclosure in °C is a difference."""
    if step.kind in _VALUES and step.name in model.variables:
        return model.variables[step.name].on_scale(quantity)
    if step.key in _VECTORS_OF_VALUES and quantity.unit.offset:
        return quantity.counted_from(_zero(model))
    return quantity.as_difference()


def formula_on_scale(model: Model, formula: Node) -> Node:
    """Only on the problem's own scale are a temperature and a difference the same figure."""
    if not (isinstance(formula, Literal) and formula.quantity.unit.offset):
        return rebuilt(formula, lambda child: formula_on_scale(model, child))
    if formula.quantity.unit.offset != _zero(model):
        raise SymadjError(
            f"{quoted(quantity_text(formula.quantity))} may be a temperature or a difference, and the "
            "problem counts on another scale. Write it on the problem's scale."
        )
    return Literal(formula.quantity.as_difference())
