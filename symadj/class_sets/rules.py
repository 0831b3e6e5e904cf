"""How each input differs between variants."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from symadj.errors import SymadjError, at, quoted
from symadj.figures.plots import round_number
from symadj.formulas.tree import Literal
from symadj.model.inputs import input_key
from symadj.model.model import Model
from symadj.units.digits import is_typed, showing
from symadj.units.printing import quantity_text
from symadj.units.quantity import LARGEST_BARE_ANGLE, Notation, Quantity, as_quantity

_GIVEN_PARTS = ("", ".error", ".sigma", ".cofactor", ".weight")
_STEP_ROUNDING = 1e-9  # of a step: doubles must not cost a range its last value
_WHOLE_DIGITS = 1e-5  # of a last digit: what a change of unit leaves of a whole count of them
_MOST_VALUES = 2**62  # that NumPy's generator can choose from
_ENDLESS = 10**10  # last digits in a number that nobody typed


@dataclass(frozen=True)
class Rule:
    draw: Callable[[np.random.Generator], Quantity]
    count: float = math.inf  # of the values that it can give
    lowest: float = -math.inf  # in SI
    highest: float = math.inf
    declared: str = ""  # the teacher's rule in a form that tells a later run whether it has changed


def original(model: Model, key: str) -> Quantity | None:
    """The number behind "a", "a.error" or the like; None if there is none, or a formula."""
    name, _, part = key.partition(".")
    declared = getattr(model.variables[name], part or "value")
    if isinstance(declared, Literal):
        return declared.quantity
    return declared if isinstance(declared, Quantity) else None


def given_quantities(model: Model) -> dict[str, Quantity]:
    keys = (name + part for name in model.variables for part in _GIVEN_PARTS)
    return {key: quantity for key in keys if (quantity := original(model, key))}


def fingerprint(quantity: Quantity) -> str:
    """Its size and its last digit, in SI: these stay as they are however a release prints it."""
    return f"{quantity.si:.12g}/{quantity.notation.step:.3g}"


def grid(low: float, high: float, step: float, notation: Notation) -> Rule:
    count = math.floor((high - low) / step + _STEP_ROUNDING) + 1
    if count > _MOST_VALUES:
        raise SymadjError("the step is far too small for the range. Use a larger one.")
    return Rule(
        lambda rng: Quantity.rounded(low + int(rng.integers(count)) * step, notation), count, low, high
    )


def round_step(width: float, notation: Notation) -> float:
    """A round step that parts the width some twenty times or more, and that the notation can write."""
    wanted = width / 20 / notation.unit.size
    sixties = next((power for power in range(notation.parts) if wanted * 60**power >= 1), notation.parts - 1)
    return (
        max(round_number(wanted * 60**sixties) / 60**sixties * notation.unit.size, notation.step)
        if width
        else notation.step
    )


def read_rules(model: Model, given: Mapping[str, Mapping[str, Any]], marks: str) -> dict[str, Rule]:
    roles = {name: variable.role for name, variable in model.variables.items()}
    rules = {}
    for given_key, rule in given.items():
        with at(f"[vary]: {given_key}"):
            key = input_key(given_key, roles)
            rules[key] = _RuleReader(model, key, marks).rule(rule)
    return rules


def _source_of(function: Callable[..., object]) -> str:
    try:
        return " ".join(inspect.getsource(function).split())
    except (OSError, TypeError):  # typed at a prompt, or no plain function
        return "function"


class _RuleReader:
    def __init__(self, model: Model, key: str, marks: str) -> None:
        self.key, self.marks, self.original = key, marks, original(model, key)
        self.dimension = model.dimensions[key.partition(".")[0]]
        self.variable = variable = model.variables[key.partition(".")[0]]
        if key.endswith(".sigma") and (variable.cofactor or variable.weight):
            raise SymadjError(
                "this observation has a cofactor or a weight. Give it a sigma instead, to vary that."
            )

    def quantity(self, given: Any, is_step: bool = False) -> Quantity:
        quantity = as_quantity(given, self.marks)
        is_bare_angle = (
            self.dimension.is_angle and not quantity.unit.symbols and abs(quantity.si) > LARGEST_BARE_ANGLE
        )
        if not quantity.unit.dimension.matches(self.dimension) or is_bare_angle:
            raise SymadjError(
                f"{quoted(quantity_text(quantity))} is {quantity.unit.dimension}, but {self.dimension} is "
                "needed. Check its unit."
            )
        if self.key.endswith(".sigma") and quantity.si <= 0:
            raise SymadjError(f"{quoted(quantity_text(quantity))} cannot be a sigma. Give a positive one.")
        return quantity.as_difference() if is_step or "." in self.key else self.variable.on_scale(quantity)

    def rule(self, rule: Mapping[str, Any]) -> Rule:
        if rule.keys() == {"function"}:
            if not callable(function := rule["function"]):
                raise SymadjError("function must be a Python function of a NumPy generator. Give one.")
            return Rule(lambda rng: self._from_function(function(rng)), declared=_source_of(function))
        if rule.keys() == {"choose"} and isinstance(rule["choose"], list | tuple) and rule["choose"]:
            choices = [self.quantity(choice) for choice in rule["choose"]]
            sizes = {choice.si for choice in choices}
            return Rule(
                lambda rng: choices[rng.integers(len(choices))],
                len(sizes),
                min(sizes),
                max(sizes),
                f"choose {' '.join(map(fingerprint, choices))}",
            )
        if rule.keys() - {"step"} != {"from", "to"}:
            raise SymadjError(
                'give from, to and perhaps step; or choose = ["…", "…"] with at least one value.'
            )
        low, high = self.quantity(rule["from"]), self.quantity(rule["to"])
        step = self.quantity(rule["step"], is_step=True) if "step" in rule else None
        if high.si < low.si or (step and step.si <= 0):
            raise SymadjError("from must not be above to, and step must be positive. Check the range.")
        notation = self._notation([low], step) if step else self._notation([low, high])
        values = grid(low.si, high.si, step.si if step else round_step(high.si - low.si, notation), notation)
        return replace(
            values, declared=f"range {' '.join(map(fingerprint, filter(None, [low, high, step])))}"
        )

    def _notation(self, ends: list[Quantity], step: Quantity | None = None) -> Notation:
        """The original's, with more digits if the range needs them."""
        exact = [*ends, step] if step else ends
        own = self.original if self.original and is_typed(self.original) else exact[0]
        notation = own.notation if own.unit.pi_power == exact[0].unit.pi_power else exact[0].notation
        notation = notation.with_decimals(max(notation.decimals, 0))
        finer = [
            replace(notation, parts=parts)
            for parts in (2, 3)
            if notation.unit.text == "°"
            and parts > notation.parts
            and not notation.decimals
            and any(q.notation.parts > 1 or q.unit != notation.unit for q in exact)
        ]
        last = finer[-1] if finer else notation
        for candidate in (
            notation,
            *finer,
            *(last.with_decimals(last.decimals + more) for more in range(1, 7)),
        ):
            counts = [(end.si - candidate.unit.zero) / candidate.step for end in ends]
            if step:
                counts.append(step.si / candidate.step)
            if all(abs(count - round(count)) < _WHOLE_DIGITS for count in counts):
                return candidate
        return exact[0].notation

    def _from_function(self, given: Any) -> Quantity:
        """A number with endless digits is rounded as the original is written."""
        with at(f"[vary]: {self.key}"):
            quantity = self.quantity(given)
        if abs(quantity.count) < _ENDLESS:
            return quantity
        is_usable = self.original and is_typed(self.original)
        return Quantity.rounded(
            quantity.si,
            self.original.notation
            if self.original and is_usable
            else showing(quantity.notation, quantity.si, 4),
        )
