"""This module tells which method a problem's declarations ask for."""

from collections import Counter
from dataclasses import dataclass

from symadj.errors import SymadjError, listed
from symadj.formulas.program import Program
from symadj.formulas.tree import Name, Node, Sum, names_in, signed_terms, summed
from symadj.model.model import Equation, Model, shared_program
from symadj.model.options import ADJUSTMENTS, PROPAGATIONS
from symadj.procedure.method import Form, Method


@dataclass(frozen=True)
class Explicit:
    """An explicit equation has the form sign · (observation − function) = 0."""

    observation: str
    sign: int
    function: Node


def explicit_form(model: Model, equation: Equation) -> Explicit | None:
    """Return the equation solved for its observation, or None unless it has just one, as a lone term."""
    observed = observations_in(model, equation.key)
    if len(observed) != 1:
        return None
    name, program = observed[0], model.program
    for sign, side, other in ((1, equation.left, equation.right), (-1, equation.right, equation.left)):
        if side == Name(name) and not any(
            program.row[name] in program.entries[used] for used in names_in(other)
        ):
            return Explicit(name, sign, other)
    terms = [
        (sign * inner_sign, inner)
        for sign, term in signed_terms(equation.formula)
        for inner_sign, inner in (
            signed_terms(term) if isinstance(term, Sum) and name in names_in(term) else [(1, term)]
        )
    ]
    holding = [
        term
        for term in terms
        if any(program.row[name] in program.entries[used] for used in names_in(term[1]))
    ]
    if len(holding) != 1 or holding[0][1] != Name(name):
        return None
    sign = holding[0][0]
    return Explicit(name, sign, summed([(-sign * s, term) for s, term in terms if term != Name(name)]))


def observation_functions(model: Model) -> tuple[Program, dict[str, int]]:
    """Return the model's program, with each observation equation replaced by its observation's function.

    The signs that come with it turn the derivatives of the equations into those of the functions. They are 1
    or -1, by the equation's key.
    """
    forms = {equation.key: form for equation in model.equations if (form := explicit_form(model, equation))}
    formulas = {
        name: forms[name].function if name in forms else node for name, node in model.program.formulas.items()
    }
    program = shared_program(model.program.variables, model.names("constant"), tuple(formulas.items()))
    return program, {key: -form.sign for key, form in forms.items()}


def observations_in(model: Model, name: str) -> list[str]:
    return [used for used in model.program.variables_of(name) if model.variables[used].role == "observation"]


def _is_parametric(model: Model) -> bool:
    forms = [explicit_form(model, e) for e in model.equations if observations_in(model, e.key)]
    uses = Counter(form.observation for form in forms if form)
    correlated = {name for pair in model.correlations for name in pair}
    return all(forms) and set(uses.values()) == {1} and correlated <= set(uses)


def is_implicit(model: Model) -> bool:
    """Tell whether the equations only define the parameters, since there are as many of each.

    It is false with no observations, or if the options ask for an adjustment or a number of passes.
    """
    is_square = 0 < len(model.parameters) == len(model.equations) and bool(model.observations)
    return is_square and model.options.method not in ADJUSTMENTS and not model.options.iterations


def form_of(model: Model) -> Form:
    """Return the form in which the model is worked. This needs no values.

    A method that was asked for but does not fit the equations may be refused.
    """
    if is_implicit(model):
        return Form.IMPLICIT
    if not model.parameters and (model.options.method in PROPAGATIONS or not model.equations):
        return Form.PROPAGATION
    return Form(method_of(model))


def adjustment_of(model: Model) -> Method:
    """Return the parametric method if the equations have its form, and otherwise the combined one."""
    return Method.PARAMETRIC if _is_parametric(model) else Method.COMBINED


def method_of(model: Model) -> Method:
    """Return the method that solves the model, and refuse one that was asked for but does not fit.

    Parameters with no equations are refused too, and so is an adjustment with no observations.
    """
    asked = model.options.method
    if is_implicit(model):
        return _propagation(model)
    if model.parameters and (not model.equations or asked in (*PROPAGATIONS, Method.CONDITIONAL)):
        raise SymadjError(
            f"the parameter(s) {listed(model.parameters)} need equations that tie them to the observations: "
            "one each to propagate errors, and more to adjust. Add these, or declare the parameters as "
            "constants."
        )
    if asked in PROPAGATIONS or (asked is None and not model.equations):
        return _propagation(model)
    if not model.equations or not model.observations:
        raise SymadjError("an adjustment needs observations and equations. Declare at least one of each.")
    if not model.parameters:
        if asked == Method.PARAMETRIC:
            raise SymadjError(
                "a parametric adjustment needs parameters. Declare them, or leave the method out."
            )
        return Method.CONDITIONAL
    if asked == Method.PARAMETRIC and not _is_parametric(model):
        raise SymadjError(
            "in a parametric adjustment each equation gives one observation of its own in terms of the "
            "parameters, and these do not. Leave the method out, or set it to combined."
        )
    return asked or adjustment_of(model)


def _propagation(model: Model) -> Method:
    if not model.unknowns and not model.points:
        raise SymadjError(
            "there is nothing to solve for. Declare a derived quantity, a point or an equation."
        )
    has_spread = model.has("sigma") or model.has_weights
    asked = model.options.method
    if asked == Method.TRUE_ERROR and not model.has("error"):
        raise SymadjError("the method true-error needs true errors. Give the observations an error.")
    if asked == Method.COVARIANCE and not has_spread:
        raise SymadjError("the method covariance needs sigmas. Give the observations a sigma.")
    return asked or (Method.COVARIANCE if has_spread and not model.has("error") else Method.TRUE_ERROR)
