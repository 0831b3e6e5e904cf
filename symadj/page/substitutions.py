"""This module puts numbers into a formula, with enough digits that the line can be followed."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from symadj.formulas.compiled import Compiled
from symadj.formulas.functions import is_trigonometric
from symadj.formulas.kinks import piece_at
from symadj.formulas.tree import Literal, Name, Node, rebuilt, substituted
from symadj.page.page import Page
from symadj.units.digits import MOST_DIGITS, is_typed, showing, trimmed
from symadj.units.quantity import Notation, Quantity
from symadj.units.unit import RADIAN

_RADIAN_DIGITS = 6
_UNCHANGED = 1e-15  # relative: a given value that went through the calculation
Place = tuple[str, bool]  # a name, and whether it stands there as an arc, in radians


@dataclass(frozen=True)
class Substitution:
    """A Substitution puts a set of values into formulas, rounded as a page prints them."""

    page: Page
    values: Mapping[str, float]
    notations: Mapping[str, Notation] = field(default_factory=dict)  # of names that the problem lacks

    def filled(self, formula: Node, step: float, is_angle: bool = False) -> Node | None:
        """Return the formula with rounded numbers for its names, which give its value to within `step`.

        They start as the page prints them, and gain decimals as needed. Return None if that is not enough.
        """
        places: dict[str, Place] = {}
        keyed = self._keyed(piece_at(formula, self.values), is_angle, places)
        compiled = Compiled([keyed])
        exact = {key: self.values[name] for key, (name, _) in places.items()}
        (wanted,) = compiled(exact)

        def is_within(tolerance: float, rounded: Mapping[str, Quantity]) -> bool:
            (found,) = compiled(exact | {key: number.si for key, number in rounded.items()})
            return bool(abs(found - wanted) <= tolerance)

        rounded = {key: self._rounded(*place) for key, place in places.items()}
        if not is_within(step, rounded):
            share = step / max(sum(rounded[key].si != exact[key] for key in places), 1)
            for key in places:
                while not is_within(share, {key: rounded[key]}) and _may_grow(rounded[key]):
                    notation = rounded[key].notation
                    rounded[key] = Quantity.rounded(exact[key], notation.with_decimals(notation.decimals + 1))
        numbers = {key: Literal(number) for key, number in rounded.items()}
        return substituted(keyed, numbers) if is_within(step, rounded) else None

    def _keyed(self, node: Node, takes_degrees: bool, places: dict[str, Place]) -> Node:
        """Return the formula with each name replaced by a key, which is recorded in `places`.

        An angle that is a factor of a length, as in Rα, gets a separate key, since it counts in radians.
        """
        if not isinstance(node, Name):
            takes_degrees = takes_degrees or is_trigonometric(node)
            return rebuilt(node, lambda child: self._keyed(child, takes_degrees, places))
        dimension = self.page.model.dimensions.get(node.name)
        is_arc = not takes_degrees and dimension is not None and dimension.is_angle
        key = f"{node.name} as an arc" if is_arc else node.name
        places[key] = node.name, is_arc
        return Name(key)

    def _rounded(self, name: str, is_arc: bool) -> Quantity:
        """Return the named value as the page prints it, or in radians if it stands as an arc."""
        value, variable = self.values[name], self.page.model.variables.get(name)
        if variable is None:
            return Quantity.rounded(value, self.notations[name])
        if is_arc:
            return Quantity.rounded(
                value, trimmed(showing(Notation(RADIAN, 0), value, _RADIAN_DIGITS), [value])
            )
        given = variable.value
        is_as_typed = not variable.unit and variable.decimals is None
        if given and is_as_typed and is_typed(given) and abs(given.si - value) <= _UNCHANGED * abs(value):
            return given
        return Quantity.rounded(value, self.page.digits.value(name))


def _may_grow(number: Quantity) -> bool:
    """Tell whether the rounded number can still be given another decimal."""
    return is_typed(number) and number.notation.decimals < 4 * MOST_DIGITS
