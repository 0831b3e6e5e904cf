"""This module reads the rules that say how each input differs between variants."""

import inspect
import math
import re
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
    """A Rule draws the values of one input, and knows how many there are and between which bounds."""

    draw: Callable[[np.random.Generator], Quantity]
    count: float = math.inf  # of the values that it can give
    lowest: float = -math.inf  # in SI
    highest: float = math.inf
    declared: str = ""  # the teacher's rule in a form that tells a later run whether it has changed


def original(model: Model, key: str) -> Quantity | None:
    """Return the model's given quantity for a key such as "a" or "a.error"; None for none or a formula."""
    name, _, part = key.partition(".")
    declared = getattr(model.variables[name], part or "value")
    if isinstance(declared, Literal):
        return declared.quantity
    return declared if isinstance(declared, Quantity) else None


def given_quantities(model: Model) -> dict[str, Quantity]:
    """Return every given value, error, sigma, cofactor and weight of the model, by keys such as "a.error"."""
    keys = (name + part for name in model.variables for part in _GIVEN_PARTS)
    return {key: quantity for key in keys if (quantity := original(model, key))}


def fingerprint(quantity: Quantity) -> str:
    """Return the quantity's size and last digit in SI as text, which is the same in every release."""
    return f"{quantity.si:.12g}/{quantity.notation.step:.3g}"


def grid(low: float, high: float, step: float, notation: Notation) -> Rule:
    """Return a rule that draws evenly from `low`, `low + step`, and so on up to `high`, all in SI.

    A step that gives more than `_MOST_VALUES` values raises an error.
    """
    count = math.floor((high - low) / step + _STEP_ROUNDING) + 1
    if count > _MOST_VALUES:
        raise SymadjError("the step is far too small for the range. Use a larger one.")
    return Rule(
        lambda rng: Quantity.rounded(low + int(rng.integers(count)) * step, notation), count, low, high
    )


def round_step(width: float, notation: Notation) -> float:
    """Return a round step that divides `width` some twenty times or more, and that the notation can write.

    It is in SI, and never finer than the notation's last digit, even if that divides `width` fewer times.
    """
    wanted = width / 20 / notation.unit.size
    sixties = next((power for power in range(notation.parts) if wanted * 60**power >= 1), notation.parts - 1)
    return (
        max(round_number(wanted * 60**sixties) / 60**sixties * notation.unit.size, notation.step)
        if width
        else notation.step
    )


def read_rules(model: Model, given: Mapping[str, Mapping[str, Any]], decimal_marks: str) -> dict[str, Rule]:
    """Read the entries of [vary] into rules, by the keys of the inputs that they vary.

    An unknown key or a bad rule raises an error that names the entry.
    """
    roles = {name: variable.role for name, variable in model.variables.items()}
    rules = {}
    for given_key, rule in given.items():
        with at(f"[vary]: {given_key}"):
            key = input_key(given_key, roles)
            rules[key] = _RuleReader(model, key, decimal_marks).rule(rule)
    return rules


def _source_of(function: Callable[..., object]) -> str:
    """Return a function's source on one line, or "function" if the source cannot be found."""
    try:
        return " ".join(inspect.getsource(function).split())
    except (OSError, TypeError):  # typed at a prompt, or no plain function
        return "function"


class _RuleReader:
    """A _RuleReader reads the teacher's rule for the input `key` of a model."""

    def __init__(self, model: Model, key: str, decimal_marks: str) -> None:
        """Refuse to vary the sigma of an observation that has a weight, or a limit that the text states."""
        self.key, self.decimal_marks, self.original = key, decimal_marks, original(model, key)
        self.dimension = model.dimensions[key.partition(".")[0]]
        self.variable = variable = model.variables[key.partition(".")[0]]
        if key.endswith(".sigma") and (variable.cofactor or variable.weight):
            raise SymadjError(
                "this observation has a cofactor or a weight. Give it a sigma instead, to vary that."
            )
        texts = [model.text, model.notes, [(part.text, part.note) for part in model.parts]]
        limit = re.compile(rf"\{{\s*{re.escape(variable.name)}\.limit\b")
        if key.endswith(".sigma") and variable.distribution and limit.search(str(texts)):
            raise SymadjError(
                "a varied sigma replaces the limit, which the text states. Give the observation a sigma, and "
                "state that."
            )

    def quantity(self, given: Any, is_step: bool = False) -> Quantity:
        """Read one number of the rule, and refuse it if it has the wrong dimension or cannot be a sigma.

        With `is_step`, or for an error or a sigma, a temperature is a difference. Otherwise it is put on the
        variable's scale.
        """
        quantity = as_quantity(given, self.decimal_marks)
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
        """Return the Rule for a function, a list to choose from, or a range. Refuse anything else.

        A range with no step gets a round one. A reversed range is refused, as is a bad step or number.
        """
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
        """Return the original's notation, with more digits if the range's `ends` and `step` need them.

        The first end's notation serves instead if the original was not typed, has another kind of angle unit,
        or cannot be made to fit.
        """
        exact = [*ends, step] if step else ends
        pattern = self.original if self.original and is_typed(self.original) else exact[0]
        notation = pattern.notation if pattern.unit.pi_power == exact[0].unit.pi_power else exact[0].notation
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
        """Return what a rule's function gave as a quantity, and refuse one that does not suit the input.

        A number with endless digits is rounded like the original, or to four digits if that was not typed.
        """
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
