"""The results that a variant asks for: for key.csv, for a filled answer file, and for a quiz."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from symadj.class_sets.rules import original
from symadj.files.toml import FORMAT
from symadj.problem.model import Model
from symadj.problem.page.ellipse_figures import axis_notation
from symadj.problem.page.ellipses import theta_notation
from symadj.problem.page.page import Page
from symadj.problem.toml_writer import tables_text
from symadj.units.digits import showing
from symadj.units.printing import quantity_text
from symadj.units.quantity import Notation, Quantity, as_quantity
from symadj.units.unit import METRE


@dataclass(frozen=True)
class Asked:
    key: str  # as `check` has it
    symbol: str
    value: float
    notation: Notation  # as on the page
    period: float = 0.0
    point: str = ""
    uncertainty: float = 0.0  # of an adjusted value: the usual size of its correction or its sigma

    @property
    def plain_notation(self) -> Notation:
        """With decimal degrees for degrees, minutes and seconds, which a cell or a gap cannot take."""
        return (
            showing(replace(self.notation, parts=1), self.notation.step, 1)
            if self.notation.parts > 1
            else self.notation
        )


def asked_of(page: Page) -> list[Asked]:
    result, model, digits = page.result, page.model, page.digits
    turn = dict.fromkeys(model.periodic, 2 * math.pi)
    asked, uncertainties = [], digits.sizes if result.adjustment else {}
    if result.adjustment:
        for name, residual in zip(model.observations, result.adjustment.residuals.tolist(), strict=True):
            asked.append(Asked(f"residuals/{name}", page.indexed("v", name), residual, digits.small(name)))
        asked += [
            Asked(
                f"adjusted/{name}",
                page.hat(name),
                result.values[name],
                digits.value(name),
                uncertainty=uncertainties[name],
            )
            for name in model.observations
        ]
    wanted = (*model.parameters, *model.derived)
    asked += [
        Asked(
            f"values/{name}",
            page.hat(name),
            result.values[name],
            digits.value(name),
            turn.get(name, 0),
            uncertainty=uncertainties.get(name, 0.0),
        )
        for name in wanted
    ]
    for name in wanted if result.true_errors else ():
        assert result.true_errors
        error, symbol = result.true_errors.errors[name], page.plain.symbol(name)
        asked.append(Asked(f"errors/{name}", symbol.error, error, digits.small(name)))
        asked.append(
            Asked(
                f"true_values/{name}",
                symbol.accented(r"\bar").latex,
                result.values[name] + error,
                digits.value(name),
                turn.get(name, 0),
            )
        )
    if precision := result.precision:
        for name in wanted:
            asked.append(
                Asked(
                    f"sigmas/{name}",
                    page.indexed(r"\sigma", name),
                    precision.sigmas[name],
                    digits.small(name, precision.sigmas[name]),
                )
            )
        for point, ellipse in precision.ellipses.items():
            notation = axis_notation(page, model.points[point][0], ellipse)
            asked += [
                Asked(f"ellipses/{point}/{axis}", axis, getattr(ellipse, axis), notation, point=point)
                for axis in "ab"
            ]
            asked.append(
                Asked(
                    f"ellipses/{point}/theta", r"\theta", ellipse.theta, theta_notation(page), math.pi, point
                )
            )
    return asked


def answers_text(asked: list[Asked], student: str) -> str:
    """An answer file with the right results; a figure too small for its notation gets more digits."""
    tables: dict[str, dict[str, object]] = {"": {"format": FORMAT, "student": student}}
    for item in asked:
        table, name = item.key.split("/", 1)
        notation = max(item.notation, showing(item.notation, item.value, 2), key=lambda own: own.decimals)
        tables.setdefault(table, {})[name] = quantity_text(Quantity.rounded(item.value, notation))
    return tables_text(tables)


def key_cells(asked: list[Asked], units: list[Asked]) -> dict[str, float]:
    """Each column keeps the unit of the original problem; millimetres become metres."""
    cells = {}
    for item, first in zip(asked, units, strict=True):
        unit = first.notation.unit if first.notation.unit.text != "mm" else METRE
        notation = showing(Notation(unit, 0), item.notation.step, 1)
        cells[f"{item.key} [{unit.text}]" if unit.symbols else item.key] = float(
            Quantity.rounded(item.value, notation).magnitude
        )
    return cells


def input_cells(variant: Model, problem: Model, keys: Iterable[str]) -> dict[str, float]:
    """The varied numbers, in the units of the original problem."""
    cells = {}
    for key in keys:
        own = original(variant, key) or original(problem, key)
        unit = (original(problem, key) or own or as_quantity(0)).unit
        number = float(f"{(own.si - unit.zero) / unit.size:.12g}") if own else math.nan
        cells[f"given/{key} [{unit.text}]" if unit.symbols else f"given/{key}"] = number
    return cells
