"""This module defines the writer that knows one result: its symbols, its digits and its vectors."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np

from symadj.document.blocks import Math
from symadj.document.language import Language, Wording
from symadj.document.matrices import TALLEST, show_matrix, vector
from symadj.document.writer import Writer
from symadj.formulas.compiled import evaluate
from symadj.formulas.printer import Printer
from symadj.formulas.symbols import Symbol, script
from symadj.formulas.tree import Call, Literal, Name, Node, names_in, rebuilt
from symadj.least_squares.linalg import Array
from symadj.methods.results import Adjustment, Precision, Result, SimulationResult, TrueErrors
from symadj.page.carried_digits import USUAL, PrintedMatrix
from symadj.page.digits import Digits
from symadj.page.symbols import appearance, symbols_of
from symadj.units.digits import is_typed, showing, trimmed
from symadj.units.dimension import TEMPERATURE, Dimension
from symadj.units.quantity import Notation, Quantity
from symadj.units.unit import DEGREE, GON, ONE, RADIAN, Unit

SeriesColumn = tuple[tuple[str, ...], tuple[Node, ...]]  # the formulas, and what fills one slot of them


@lru_cache(maxsize=32)
def _printers(
    language: Language, names: tuple[tuple[str, Symbol, bool, bool], ...], angle_unit: Unit
) -> tuple[Printer, Printer]:
    """Return two printers of formulas: a plain one, and one with hats on the adjusted quantities.

    Each of `names` holds a name, its symbol, whether it is adjusted and whether it is an angle. The printers
    are cached, with all that they have printed, for the other variants of the same problem.
    """
    symbols = {name: symbol for name, symbol, _, _ in names}
    hatted = symbols | {
        name: symbol.accented(r"\hat") for name, symbol, is_adjusted, _ in names if is_adjusted
    }
    angles = frozenset(name for name, _, _, is_angle in names if is_angle)
    return Printer(language, symbols, angles, angle_unit), Printer(language, hatted, angles, angle_unit)


def telling_digits(number: float, usual: int) -> int:
    """Return the `usual` count of digits, or more if the number would falsely look round, like 1.0000."""
    nearest = float(f"{number:.0e}")
    if (
        not number
        or float(f"{number:.{usual - 1}e}") != nearest
        or (gap := abs(number / nearest - 1)) <= 1e-11
    ):
        return usual
    return max(usual, 2 - math.floor(math.log10(gap)))


def within_a_turn(angle: float, notation: Notation) -> float:
    """Reduce an angle to one turn, and to zero if it would round to 360° in the notation."""
    angle %= math.tau
    return 0.0 if math.tau - angle < notation.step / 2 else angle


class Page(Writer):
    """A Page writes one result. Its methods return symbols and numbers as LaTeX, or add blocks to it."""

    def __init__(
        self,
        result: Result,
        language: Language,
        headings: Mapping[str, Wording] | None = None,
        prefix: str = "",
    ) -> None:
        super().__init__(language, {**result.model.headings, **(headings or {})}, prefix)
        self.result, self.model, self.digits = result, result.model, Digits(result)
        entries = self.model.program.entries  # empty for what no observation or parameter changes
        bound = set(self.model.program.ancestors(self.model.equation_keys))
        symbols, is_implicit = symbols_of(self.model), bool(self.model.parameters) and not result.adjustment
        self._looks = {appearance(symbol.latex) for symbol in symbols.values()}
        names = tuple(
            (
                name,
                symbols[name],
                (variable.role != "derived" or name in bound) and bool(entries.get(name)) and not is_implicit,
                variable.dimension.is_angle,
            )
            for name, variable in self.model.variables.items()
        )
        names += tuple((key, symbols[key], False, False) for key in self.model.equation_keys)
        self.plain, self.hatted = _printers(
            language, names, GON if self.digits.units.angle.unit == GON else DEGREE
        )
        self.slope_digits = USUAL  # of the derivatives, as their matrix has them
        self.tags: dict[str, str] = {}  # of the equations that later steps cite
        self.letters: dict[SeriesColumn, str] = {}  # a column keeps its letter throughout the page
        self.explained: set[SeriesColumn] = set()
        self.shows_relative_ellipses = not self.hides("relative_ellipses")
        # A part may show a section for some unknowns only, and repeats nothing of the earlier parts.
        self.is_by_part = self.is_focused = False
        self.has_given_radian = self.has_given_limits = self.has_given_ellipse_formulas = False
        self.shows_confidence = True
        self.asked_ellipses: set[tuple[str, ...]] = set()  # Each is named by its point, or by its two points.
        # The part that is being written still owes these standard deviations and correlations.
        self.due_sigmas: list[str] = []
        self.due_correlations: dict[tuple[str, ...], list[str]] = {}
        self.scales_sigmas = True  # Standard deviations follow the reference σ₀.
        # A students' sheet leaves out these data, since the problem with this number asks for them.
        self.withheld: Mapping[tuple[str, ...], int] = {}
        self.valued: set[str] = set()
        self.differentiated: set[str] = set()

    @property
    def adjustment(self) -> Adjustment:
        assert self.result.adjustment
        return self.result.adjustment

    @property
    def precision(self) -> Precision:
        assert self.result.precision
        return self.result.precision

    @property
    def true_errors(self) -> TrueErrors:
        assert self.result.true_errors
        return self.result.true_errors

    @property
    def simulation(self) -> SimulationResult:
        assert self.result.simulation
        return self.result.simulation

    def name(self, name: str) -> str:
        """Return the symbol of a variable or an equation."""
        return self.plain.symbol(name).latex

    def names(self, names: Sequence[str]) -> list[str]:
        return [self.name(name) for name in names]

    def inline_names(self, names: Sequence[str]) -> list[Math]:
        return [Math(self.name(name)) for name in names]

    def hat(self, name: str) -> str:
        """Return the variable's symbol after the adjustment, which has a hat if that changes it."""
        return self.hatted.symbol(name).latex

    def indexed(self, letter: str, name: str) -> str:
        """Return the letter with the variable as its index, such as σ_a.

        The index gets brackets if another of the user's quantities would look the same.
        """
        usual = letter + script("_", self.name(name))
        sigma = getattr(self.model.variables.get(name), "sigma", None)
        is_that = (
            letter == r"\sigma"
            and isinstance(sigma, Name)
            and appearance(self.name(sigma.name)) == appearance(usual)
        )
        is_free = appearance(usual) not in self._looks or is_that
        return usual if is_free else letter + script("_", f"({self.name(name)})")

    def error(self, name: str) -> str:
        """Return the symbol of the variable's true error: Δa, or Δ(a) if another quantity looks like that."""
        usual, error = self.plain.symbol(name).error, self.model.variables[name].error
        is_that = isinstance(error, Name) and appearance(self.name(error.name)) == appearance(usual)
        return usual if appearance(usual) not in self._looks or is_that else rf"\Delta({self.name(name)})"

    def limit(self, name: str) -> str:
        """Return the symbol of the variable's largest error, in LaTeX."""
        return rf"\lvert {self.error(name)} \rvert_{{\max}}"

    def formula(self, name: str, printer: Printer | None = None) -> str:
        node = self.model.program.formulas[name]
        return (printer or self.plain)(node, self.model.dimensions[name].is_angle)

    def without_needless_bars(self, node: Node) -> Node:
        """Return the formula without |…| around names whose values are positive: 2 ppm·a, not 2 ppm·|a|."""
        if isinstance(node, Call) and node.function == "abs":
            (inside,) = node.arguments
            if isinstance(inside, Name) and self.result.start[inside.name] > 0:
                return inside
        return rebuilt(node, self.without_needless_bars)

    def given(self, name: str) -> str:
        """Return a given value in LaTeX, as it was typed.

        If it was computed, or the user has set its unit or decimals, it is in the variable's notation
        instead.
        """
        variable = self.model.variables[name]
        if is_typed(variable.given) and not variable.unit and variable.decimals is None:
            return self.typed(variable.given)
        return self.value(name, variable.given.si)

    def declared(self, name: str, formula: Node | None, si: float) -> str:
        """Return a declared error or σ as it was typed, if it is a number, and else its value `si`."""
        if isinstance(formula, Literal) and is_typed(formula.quantity):
            return self.typed(formula.quantity)
        return self.sigma(name, si)

    def value(self, name: str, si: float | None = None) -> str:
        """Return the variable's result, or `si`, in its notation. A direction is shown within one turn."""
        si = self.result.values[name] if si is None else si
        notation = self.digits.value(name)
        return self.rounded(within_a_turn(si, notation) if name in self.model.directions else si, notation)

    def worked_value(self, name: str, si: float) -> str:
        """Return `si` in the variable's notation. A direction outside one turn is shown as 370° → 10°."""
        notation = self.digits.value(name)
        turns = round((si - within_a_turn(si, notation)) / math.tau) if name in self.model.directions else 0
        if not turns:
            return self.value(name, si)
        return rf"{self.rounded(si, notation)} \to {self.value(name, si)}"

    def misses_by_turns(self, key: str) -> bool:
        """Tell whether an equation with a bearing holds only modulo a full turn, with the printed values."""
        if key not in self.model.periodic:
            return False
        formula, start = self.model.program.formulas[key], self.result.start
        worked = (name for name in names_in(formula) if name in self.model.program.formulas)
        shown = {name: start[name] % math.tau for name in worked if name in self.model.directions}
        return any(abs(evaluate(formula, values)) > math.pi for values in (start, {**start, **shown}))

    def cite(self, key: str) -> str:
        """Return the number of the equation recorded under `key`, or "" if none has been written."""
        return self.tags.get(key, "")

    def hides(self, section: str) -> bool:
        return section in self.model.options.hide

    def letter(self, usual: str, other: str) -> str:
        """Return the `usual` symbol, or the `other` if one of the user's quantities looks like it."""
        return other if appearance(usual) in self._looks else usual

    def uses_series(self, letter: str) -> bool:
        """Tell whether a quantity prints as this letter, with or without an index."""
        return any(symbol.base == letter for symbol in self.plain.symbols.values())

    def sigmas(self, names: Sequence[str], sizes: Sequence[float]) -> list[str]:
        """Return the LaTeX of the sigmas `sizes` of the named variables, like ones in the same decimals."""
        pairs = zip(sizes, self.digits.together(names, sizes), strict=True)
        return [self.rounded(size, notation) if size else "0" for size, notation in pairs]

    def result_sigma(self, name: str) -> str:
        """Return the variable's σ, with the decimals that it shares with the unknowns' sigmas."""
        return self._unknowns_sigmas.get(name) or self._sigmas_of((name, *self.model.unknowns))[name]

    @cached_property
    def _unknowns_sigmas(self) -> dict[str, str]:
        return self._sigmas_of(self.model.unknowns)

    def _sigmas_of(self, names: Sequence[str]) -> dict[str, str]:
        return dict(
            zip(names, self.sigmas(names, [self.precision.sigmas[name] for name in names]), strict=True)
        )

    def small(self, name: str, si: float) -> str:
        """Return an error or a correction `si` of the variable, in its usual notation for those."""
        return self.rounded(si, self.digits.small(name))

    def sigma(self, name: str, si: float, digits: int = 3) -> str:
        """Return a σ or a limit `si` of the variable, in a small unit and with so many digits."""
        return self.rounded(si, self.digits.small(name, si, digits)) if si else "0"

    def unit(self, dimension: Dimension) -> Unit:
        """Return the working unit of a dimension."""
        return self.model.options.units.of(dimension)

    def working(self, si: float, dimension: Dimension, digits: int = 5) -> str:
        """Return the number `si` in the working unit of its dimension, with so many digits."""
        return self.number(si, self.unit(dimension), digits)

    def slope(self, si: float, of: str, by: str) -> str:
        """Return in LaTeX the derivative `si` of one variable by another, in working units.

        If its unit holds an angle unit other than the radian, the value in radians comes first, as its
        formula gives it.
        """
        units = [self.model.working_unit(name) for name in (of, by)]
        unit, digits = units[0] * units[1] ** Fraction(-1), self.slope_digits
        working = self.number(si, unit, telling_digits(si / unit.size, digits))
        if not unit.pi_power:
            return working
        in_radians = replace(self.model.options.units, angle=RADIAN).of(
            self.model.dimensions[of] / self.model.dimensions[by]
        )
        return f"{self.number(si, in_radians, digits)} = {working}"

    def in_working_units(self, name: str, si: float, shown: Notation) -> str:
        """Return `si` in the variable's working unit, with digits that match those of the notation `shown`.

        This is how it enters the matrices: exactly, or so that its rounding does not show.
        """
        unit = self.model.working_unit(name)
        if math.isclose(math.log10(shown.unit.size / unit.size) % 1, 0, abs_tol=1e-9) and shown.parts == 1:
            return self.rounded(si, showing(Notation(unit, 0), shown.step, 1))
        step = (
            min(shown.step / 2, 1e-7) if shown.unit.pi_power else min(shown.step / 100, abs(si) * 1e-7 or 1.0)
        )
        return self.rounded(si, trimmed(showing(Notation(unit, 0), step, 1), [si]))

    def vectors(self, sides: Sequence[str], names: Sequence[str], *columns: Sequence[str]) -> list[str]:
        """Return one row of equations: `sides` = the vector of `names` = that of each column.

        A long vector is given only as its first column. An empty column is left out.
        """
        shown = (names, *columns) if len(columns[0]) <= TALLEST else columns[:1]
        return [*sides, *(vector(self, cells) for cells in shown if cells)]

    def show_given(self, symbol: str, names: Sequence[str]) -> str:
        """Write the vector of these given variables, as typed and in working units.

        Return the equation's number. A long vector is written as one line for each variable, only as typed.
        """
        if not 0 < len(names) <= TALLEST:
            self.equations([[symbol, vector(self, self.names(names))]] if names else [])
            return self.equations([self.name(name), self.given(name)] for name in names)
        quantities = [self.model.variables[name].given for name in names]
        typed = [self.given(name) for name in names]
        is_turned = self.model.options.angle_unit != RADIAN  # then only small angles are converted
        working = [
            text
            if quantity.unit == self.model.working_unit(name) or (is_turned and quantity.unit.pi_power)
            else self.converted(name, quantity)
            for name, quantity, text in zip(names, quantities, typed, strict=True)
        ]
        bearings = [
            self.typed(replace(quantity, notation=replace(quantity.notation, is_quadrant=False)))
            if quantity.notation.is_quadrant
            else text
            for quantity, text in zip(quantities, typed, strict=True)
        ]
        if is_turned:
            working = [
                bearing if converted == text else converted
                for converted, text, bearing in zip(working, typed, bearings, strict=True)
            ]
        return self.equations([self.vectors([symbol], self.names(names), typed, bearings, working)])

    def converted(self, name: str, quantity: Quantity) -> str:
        """Return a given value of the variable in its working unit."""
        shown = quantity.notation if is_typed(quantity) else self.digits.value(name)
        if self.model.dimensions[name].matches(TEMPERATURE):
            return self.working(quantity.si, TEMPERATURE, 8)
        return self.in_working_units(name, quantity.si, shown)

    def matrix(
        self,
        sides: Sequence[str],
        matrix: PrintedMatrix | Array | None,
        rows: Sequence[str],
        columns: Sequence[str],
        power: int = 0,
    ) -> str:
        """Write `sides` = a matrix in working units, and return the equation's number.

        With a `power`, each entry gets the unit of its row times that of its column to that power. If
        `matrix` is None, no numbers are written. `rows` and `columns` are the names of variables or
        equations.
        """
        printed = PrintedMatrix.each(matrix) if isinstance(matrix, np.ndarray) else matrix
        digits = printed.significant if printed else None

        def cell(i: int, j: int) -> str:
            assert printed and digits is not None
            entry = float(printed.values[i, j])
            unit = ONE
            if power and entry:
                unit = self.model.working_unit(rows[i]) * self.model.working_unit(columns[j]) ** Fraction(
                    power
                )
            count = telling_digits(entry, int(digits[i, j])) if power < 0 else int(digits[i, j])
            return self.number(entry * unit.size, unit, count)

        labels = self.names(rows), self.names(columns)
        return show_matrix(self, sides, printed.values if printed else None, labels, cell)

    def covariances(self, matrix: Array, names: Sequence[str]) -> PrintedMatrix:
        """Return the named variables' covariance matrix, given in SI, in working units and ready to print."""
        return PrintedMatrix.symmetric(matrix / np.outer(self.model.sizes(names), self.model.sizes(names)))

    @cached_property
    def reference_unit(self) -> Unit | None:
        """Return the unit of σ₀, or None if it is a pure factor or the weights are for several units.

        If the observations have several units and σ₀ is not given, it is the unit of the one whose σ is the
        smallest number.
        """
        model, sigmas = self.model, self.result.apriori_sigmas
        units = [model.working_unit(name) for name in model.observations]
        if (chosen := model.options.sigma0) and chosen.unit.symbols:
            return self.unit(chosen.unit.dimension)
        if len(set(units)) == 1 and not (chosen and not model.has_weights):
            return units[0]
        if chosen or self.result.sigma0 is None:
            return None
        finest = min(
            zip(model.observations, units, strict=True), key=lambda pair: sigmas[pair[0]] / pair[1].size
        )
        return finest[1]
