"""This module makes the steps that every method has: given numbers, values, derivatives and covariances."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from symadj.formulas.compiled import Compiled
from symadj.formulas.equation_keys import is_equation, plain_name
from symadj.formulas.printed_derivatives import local_derivatives
from symadj.formulas.printer import partial
from symadj.formulas.symbols import script
from symadj.formulas.tree import Node, names_in
from symadj.least_squares.linalg import Array
from symadj.marking.steps.graph import SCENARIOS, Get, Inner, Key, Meaning, WorkedStep
from symadj.marking.steps.matrices import inverse
from symadj.methods.stochastic import Correlation
from symadj.model.model import Model
from symadj.model.procedure import Procedure
from symadj.page.symbols import symbol_in
from symadj.procedure.method import Form
from symadj.procedure.numeric import by_law
from symadj.procedure.step import Along, Stage, Step, StepKind
from symadj.units.dimension import PLAIN, Dimension

_OF_VALUES = ("x", "y", "l", "l_hat", "x0", "x_hat")


@lru_cache(maxsize=4096)
def _compiled(formula: Node) -> Compiled:
    return Compiled([formula])


def matrix_of(cells: Sequence[Sequence[Array | float]]) -> Array:
    """Return rows of cells as an array over scenario, row and column. A plain number fills all scenarios."""
    matrix = np.zeros((SCENARIOS, len(cells), len(cells[0])))
    for i, row in enumerate(cells):
        for j, cell in enumerate(row):
            matrix[:, i, j] = cell
    return matrix


def vector_of(cells: Sequence[Array | float]) -> Array:
    return matrix_of([cells])[:, 0]


class FormulaSteps:
    """This makes the steps of a model's formulas. In an adjustment, each has a first and a final value."""

    def __init__(self, model: Model, form: Form) -> None:
        self.model, self.program, self.is_adjustment = model, model.program, form.is_adjustment
        self.procedure = Procedure(model, form)
        self.dimensions = model.dimensions

    @cached_property
    def _in_equations(self) -> set[str]:
        return {
            name for name in self.program.ancestors(self.model.equation_keys) if self.program.entries[name]
        }

    def symbol(self, name: str, letter: str = "") -> str:
        """Return a name's symbol in LaTeX, as the subscript of `letter` if one is given."""
        latex = symbol_in(self.model, name).latex
        return letter + script("_", latex) if letter else latex

    def size(self, dimension: Dimension) -> float:
        """Return the size, in SI, of a dimension's working unit."""
        return self.model.options.units.of(dimension).size

    def sizes(self, names: Sequence[str]) -> Array:
        """Return the size, in SI, of each name's working unit."""
        return np.array([self.size(self.dimensions[name]) for name in names])

    def grid(self, rows: Sequence[str], columns: Sequence[str] | None = None, power: int = 1) -> Array:
        """Return the dimensions of a vector's cells, or of a matrix's.

        A vector's cell has its row's dimension to the `power`; a matrix's has its row's times its column's to
        the `power`.
        """
        if columns is None:
            return np.array([self.dimensions[name] ** power for name in rows], dtype=object)
        return np.array(
            [[self.dimensions[a] * self.dimensions[b] ** power for b in columns] for a in rows], dtype=object
        )

    def value_key(self, name: str, is_final: bool = False) -> Key:
        """Return the key of the value of a variable or an equation, before the adjustment or after it.

        `is_final` picks the one after it. A variable that no adjustment changes has one key for both.
        """
        if is_equation(name):
            return f"misclosures/{plain_name(name)}" if is_final else Inner.START.of(name)
        if not self.is_adjustment or not self.program.entries[name]:
            return f"values/{name}"
        if not is_final:
            return Inner.START.of(name)
        return f"adjusted/{name}" if self.model.variables[name].role == "observation" else f"values/{name}"

    def evaluator(self, is_final: bool = False) -> Callable[[Node, Get], Array]:
        """Return a function that evaluates a formula before the adjustment, or after it if `is_final`."""

        def evaluate(formula: Node, get: Get) -> Array:
            values = {name: get(self.value_key(name, is_final)) for name in names_in(formula)}
            return np.asarray(_compiled(formula)(values)[0])

        return evaluate

    def value(self, name: str, is_final: bool = False) -> WorkedStep:
        """Return the step of a given number, or of the value of a named formula.

        With `is_final`, a formula is worked at the adjusted values. A periodic misclosure is reduced to ±π.
        """
        key, dimension, formula = (
            self.value_key(name, is_final),
            self.dimensions[name],
            self.program.formulas.get(name),
        )
        period = 2 * np.pi if name in self.model.periodic else 0.0
        if formula is None:
            given = np.array(self.model.variables[name].given.si)
            return WorkedStep(
                key, StepKind.GIVEN, Stage.GIVEN, lambda get: given, self.symbol(name), dimension, name
            )
        evaluate = self.evaluator(is_final)

        def from_formula(expression: Node, get: Get) -> Array:
            value = evaluate(expression, get)
            return (value + np.pi) % period - np.pi if period and is_equation(name) else value

        # The page has shown this value once before the adjustment, so the adjusted one gets a hat.
        has_hat = is_final and name in self.model.variables and name in self._in_equations
        stage = Stage.GIVEN if not self.program.entries[name] else Stage.RESULTS if is_final else Stage.VALUES
        return WorkedStep(
            key,
            StepKind.VALUE,
            stage,
            lambda get: from_formula(formula, get),
            symbol_in(self.model, name).accented(r"\hat").latex if has_hat else self.symbol(name),
            dimension,
            name,
            period,
            lambda cell: Meaning(name),
            formula,
            from_formula,
            needs_equations=is_equation(name),
        )

    def depends(self, of: str, by: str) -> bool:
        """Tell whether the quantity `of` depends on `by`, directly or through others."""
        if by in self.program.variables:
            return self.program.row[by] in self.program.entries[of]
        formulas = (self.program.formulas[name] for name in self.program.ancestors([of]))
        return of == by or any(by in names_in(formula) for formula in formulas)

    def derivative_key(self, of: str, by: str, is_final: bool = False) -> Key:
        if is_final and (of not in self.model.derived):
            return Inner.FINAL_SLOPE.of(of, by)
        return (
            f"derivatives/{plain_name(of)}/{by}"
            if is_final or not self._is_final(of)
            else Inner.START_SLOPE.of(of, by)
        )

    def _is_final(self, of: str) -> bool:
        return self.is_adjustment and of in self.model.derived

    def slope(self, of: str, by: str, get: Get, is_final: bool = False) -> Array | float:
        """Return the value of the derivative of `of` by `by`: from its step, unless it is plainly 0 or 1.

        With `is_final`, it is the derivative at the adjusted values.
        """
        if of == by or of not in self.program.formulas or not self.depends(of, by):
            return float(of == by)
        return get(self.derivative_key(of, by, is_final))

    def derivative(self, of: str, by: str, is_final: bool, sign: int = 1) -> WorkedStep:
        """Return the step of `sign` times the derivative of `of` by `by`, worked by the chain rule.

        With `is_final` it is taken at the adjusted values, and else at those before the adjustment.
        """
        formula, evaluate = self.program.formulas[of], self.evaluator(is_final)
        used = tuple(
            name
            for name in names_in(formula)
            if name == by or (name in self.program.formulas and self.depends(name, by))
        )

        def link(name: str, local_derivative: Node, get: Get) -> Array:
            """Return one link of the chain rule: the derivative of the formula by `name`.

            A link through an intermediate is a step of its own, if nothing else leads through that.
            """
            is_step = name != by and not any(
                self.depends(other, name)
                for other in names_in(formula)
                if other != name and other in self.program.formulas
            )
            return (
                get(self.derivative_key(of, name, is_final))
                if is_step and not is_equation(of)
                else sign * evaluate(local_derivative, get)
            )

        links = local_derivatives(of, formula, used)

        def compute(get: Get) -> Array:
            return sum(
                (link(d.by, d.formula, get) * self.slope(d.by, by, get, is_final) for d in links),
                np.zeros(SCENARIOS),
            )

        return WorkedStep(
            self.derivative_key(of, by, is_final),
            StepKind.DERIVATIVE,
            Stage.PRECISION if is_final else Stage.DERIVATIVES,
            compute,
            partial(self.symbol(of), self.symbol(by)),
            self.dimensions[of] / self.dimensions[by],
            of,
            meaning=lambda cell: Meaning(of, by, sign),
            from_formula=evaluate,
            needs_equations=is_equation(of),
        )

    def declared(self, name: str, part: str, key: Key) -> WorkedStep:
        """Return the step of an observation's declared "error" or "sigma", as `part` says.

        Its value is zero if the observation declares none.
        """
        formula, evaluate = getattr(self.model.variables[name], part), self.evaluator()
        symbol = symbol_in(self.model, name).error if part == "error" else self.symbol(name, r"\sigma")
        return WorkedStep(
            key,
            StepKind.GIVEN_ERROR if part == "error" else StepKind.GIVEN_SIGMA,
            Stage.STOCHASTIC,
            lambda get: evaluate(formula, get) if formula else np.zeros(()),
            symbol,
            self.dimensions[name],
            name,
            formula=formula,
            from_formula=evaluate,
        )

    def largest_error(self, name: str, compute: Callable[[Get], Array]) -> WorkedStep:
        """Return the step of a variable's largest error. An observation's is the limit that is given."""
        is_given = name in self.model.observations
        return WorkedStep(
            f"limits/{name}",
            StepKind.GIVEN_ERROR if is_given else StepKind.LARGEST_ERROR,
            Stage.STOCHASTIC if is_given else Stage.RESULTS,
            compute,
            rf"\lvert {symbol_in(self.model, name).error} \rvert_{{\max}}",
            self.dimensions[name],
            name,
        )

    def of_table(self, row: Step, compute: Callable[[Get], Array] | None = None) -> WorkedStep:
        """Return the procedure's step `row` as a step of the graph. With no `compute`, it follows its law."""
        steps = self.procedure.steps

        def from_earlier(get: Get) -> Array:
            return by_law(row, steps, lambda key: get(f"matrices/{key}"), inverse)

        is_by_equation = any(side.along in (Along.EQUATIONS, Along.CONSTRAINTS) for side in row.sides)
        return WorkedStep(
            f"matrices/{row.key}",
            row.kind,
            row.stage,
            compute or from_earlier,
            row.symbol,
            self._dimensions_of(row),
            is_in_working_units=True,
            sigma0_power=row.sigma0_power,
            needs_equations=is_by_equation or row.kind in (StepKind.NORMAL_MATRIX, StepKind.ABSOLUTE_TERMS),
        )

    def _dimensions_of(self, row: Step) -> Array | Dimension:
        """Return the dimension of each cell of a step. A matrix that scales with σ₀ has plain cells."""
        labels = self.procedure.labels(row.key)
        if len(labels) < 2:
            return self.grid(labels[0]) if labels else PLAIN
        if row.sigma0_power:
            return np.full(self.procedure.shape(row.key), PLAIN)
        return self.grid(labels[0], labels[1], row.sides[1].power)

    def input_covariance(self, row: Step, sigma_key: Callable[[str], Key]) -> WorkedStep:
        """Return the step of the observations' covariance matrix. `sigma_key` names the step of each σ."""
        names = self.model.observations

        def compute(get: Get) -> Array:
            sigmas = vector_of([get(sigma_key(name)) for name in names]) / self.sizes(names)
            return np.asarray(
                Correlation(self.model).among(range(len(names))) * sigmas[:, :, None] * sigmas[:, None, :]
            )

        return self.of_table(row, compute)

    def jacobian(self, row: Step) -> WorkedStep:
        """Return a step that holds the derivatives of its rows by its columns."""
        rows, columns = self.procedure.labels(row.key)

        def compute(get: Get) -> Array:
            is_small = len(rows) * len(columns) <= 200  # then an entry that should be zero may be written too
            cells = [
                [get(self.derivative_key(of, by)) if is_small else self.slope(of, by, get) for by in columns]
                for of in rows
            ]
            return np.asarray(matrix_of(cells) * self.sizes(columns) / self.sizes(rows)[:, None])

        return replace(
            self.of_table(row, compute),
            meaning=lambda cell: Meaning(rows[cell[0]], columns[cell[1]]),
            from_formula=self.evaluator(),
        )

    def gathered(self, row: Step, cell_key: Callable[[str], Key]) -> WorkedStep:
        """Return a vector that only gathers other steps. `cell_key` names the step of each variable in it."""
        (names,) = self.procedure.labels(row.key)
        step = self.of_table(
            row, lambda get: vector_of([get(cell_key(name)) for name in names]) / self.sizes(names)
        )
        return replace(step, gathered_values=tuple(names) if row.key in _OF_VALUES else ())

    def table_row(self, key: str) -> Step | None:
        """Return the procedure's step for a key such as "matrices/A"; None if it is absent or empty."""
        row = self.procedure.steps.get(key.removeprefix("matrices/")) if key.startswith("matrices/") else None
        return row if row and all(self.procedure.shape(row.key)) else None
