"""A formula with its numbers put in, with enough digits that the line can be followed."""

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
    page: Page
    values: Mapping[str, float]
    notations: Mapping[str, Notation] = field(default_factory=dict)  # of names that the problem lacks

    def filled(self, formula: Node, step: float, is_angle: bool = False) -> Node | None:
        """It gives the formula's value to within `step`, a last digit. None if that cannot be had."""
        places: dict[str, Place] = {}
        marked = self._marked(piece_at(formula, self.values), is_angle, places)
        compiled = Compiled([marked])
        exact = {key: self.values[name] for key, (name, _) in places.items()}
        (wanted,) = compiled(exact)

        def is_within(tolerance: float, figures: Mapping[str, Quantity]) -> bool:
            (found,) = compiled(exact | {key: figure.si for key, figure in figures.items()})
            return bool(abs(found - wanted) <= tolerance)

        figures = {key: self._figure(*place) for key, place in places.items()}
        if not is_within(step, figures):
            share = step / max(sum(figures[key].si != exact[key] for key in places), 1)
            for key in places:
                while not is_within(share, {key: figures[key]}) and _may_grow(figures[key]):
                    notation = figures[key].notation
                    figures[key] = Quantity.rounded(exact[key], notation.with_decimals(notation.decimals + 1))
        numbers = {key: Literal(figure) for key, figure in figures.items()}
        return substituted(marked, numbers) if is_within(step, figures) else None

    def _marked(self, node: Node, takes_degrees: bool, places: dict[str, Place]) -> Node:
        """With a name for each place. An angle that is a factor of a length, as in Rα, counts in radians."""
        if not isinstance(node, Name):
            takes_degrees = takes_degrees or is_trigonometric(node)
            return rebuilt(node, lambda child: self._marked(child, takes_degrees, places))
        dimension = self.page.model.dimensions.get(node.name)
        is_arc = not takes_degrees and dimension is not None and dimension.is_angle
        key = f"{node.name} as an arc" if is_arc else node.name
        places[key] = node.name, is_arc
        return Name(key)

    def _figure(self, name: str, is_arc: bool) -> Quantity:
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


def _may_grow(figure: Quantity) -> bool:
    return is_typed(figure) and figure.notation.decimals < 4 * MOST_DIGITS
