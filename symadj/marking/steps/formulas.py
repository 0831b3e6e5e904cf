"""Steps that every method has: given numbers, values, derivatives and the inputs' covariances."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from symadj.formulas.compiled import Compiled
from symadj.formulas.printed_derivatives import local_derivatives
from symadj.formulas.printer import partial
from symadj.formulas.symbols import script
from symadj.formulas.tree import Node, names_in
from symadj.least_squares.linalg import Array
from symadj.marking.steps.graph import SCENARIOS, Get, Meaning, Stage, WorkedStep
from symadj.methods.stochastic import Correlation
from symadj.model.model import Model
from symadj.page.symbols import symbol_in
from symadj.units.dimension import Dimension


@lru_cache(maxsize=4096)
def _compiled(formula: Node) -> Compiled:
    return Compiled([formula])


def matrix_of(cells: Sequence[Sequence[Array | float]]) -> Array:
    """Scenario, row, column."""
    matrix = np.zeros((SCENARIOS, len(cells), len(cells[0])))
    for i, row in enumerate(cells):
        for j, cell in enumerate(row):
            matrix[:, i, j] = cell
    return matrix


def vector_of(cells: Sequence[Array | float]) -> Array:
    return matrix_of([cells])[:, 0]


class FormulaSteps:
    """`is_adjustment` gives each formula two values: one at the start, and one after the adjustment."""

    def __init__(self, model: Model, is_adjustment: bool) -> None:
        self.model, self.program, self.is_adjustment = model, model.program, is_adjustment
        self.dimensions = model.dimensions

    def symbol(self, name: str, letter: str = "") -> str:
        latex = symbol_in(self.model, name).latex
        return letter + script("_", latex) if letter else latex

    def size(self, dimension: Dimension) -> float:
        return self.model.options.units.of(dimension).size

    def sizes(self, names: Sequence[str]) -> Array:
        return np.array([self.size(self.dimensions[name]) for name in names])

    def grid(self, rows: Sequence[str], columns: Sequence[str] | None = None, power: int = 1) -> Array:
        """The dimensions of a vector, or of a matrix whose entries are row times column to the `power`."""
        if columns is None:
            return np.array([self.dimensions[name] ** power for name in rows], dtype=object)
        return np.array(
            [[self.dimensions[a] * self.dimensions[b] ** power for b in columns] for a in rows], dtype=object
        )

    def value_key(self, name: str, is_final: bool = False) -> str:
        if name.startswith("="):
            return f"misclosures/{name[1:]}" if is_final else f"~start/{name}"
        if not self.is_adjustment or not self.program.entries[name]:
            return f"values/{name}"
        if not is_final:
            return f"~start/{name}"
        return f"adjusted/{name}" if self.model.variables[name].role == "observation" else f"values/{name}"

    def evaluator(self, is_final: bool = False) -> Callable[[Node, Get], Array]:
        def evaluate(formula: Node, get: Get) -> Array:
            values = {name: get(self.value_key(name, is_final)) for name in names_in(formula)}
            return np.asarray(_compiled(formula)(values)[0])

        return evaluate

    def value(self, name: str, is_final: bool = False) -> WorkedStep:
        key, dimension, formula = (
            self.value_key(name, is_final),
            self.dimensions[name],
            self.program.formulas.get(name),
        )
        period = 2 * np.pi if name in self.model.periodic else 0.0
        if formula is None:
            given = np.array(self.model.variables[name].given.si)
            return WorkedStep(
                key, "given", Stage.GIVEN, lambda get: given, self.symbol(name), dimension, name
            )
        evaluate = self.evaluator(is_final)

        def from_formula(own: Node, get: Get) -> Array:
            value = evaluate(own, get)
            return (value + np.pi) % period - np.pi if period and name.startswith("=") else value

        stage = Stage.GIVEN if not self.program.entries[name] else Stage.RESULTS if is_final else Stage.VALUES
        return WorkedStep(
            key,
            "value",
            stage,
            lambda get: from_formula(formula, get),
            self.symbol(name),
            dimension,
            name,
            period,
            lambda cell: Meaning(name),
            formula,
            from_formula,
            needs_equations=name.startswith("="),
        )

    def depends(self, of: str, by: str) -> bool:
        if by in self.program.variables:
            return self.program.row[by] in self.program.entries[of]
        formulas = (self.program.formulas[name] for name in self.program.ancestors([of]))
        return of == by or any(by in names_in(formula) for formula in formulas)

    def derivative_key(self, of: str, by: str, is_final: bool = False) -> str:
        if is_final and (of not in self.model.derived):
            return f"~slope/{of}/{by}"
        return (
            f"derivatives/{of.removeprefix('=')}/{by}"
            if is_final or not self._is_final(of)
            else f"~start_slope/{of}/{by}"
        )

    def _is_final(self, of: str) -> bool:
        return self.is_adjustment and of in self.model.derived

    def slope(self, of: str, by: str, get: Get, is_final: bool = False) -> Array | float:
        if of == by or of not in self.program.formulas or not self.depends(of, by):
            return float(of == by)
        return get(self.derivative_key(of, by, is_final))

    def derivative(self, of: str, by: str, is_final: bool, sign: int = 1) -> WorkedStep:
        formula, evaluate = self.program.formulas[of], self.evaluator(is_final)
        used = tuple(
            name
            for name in names_in(formula)
            if name == by or (name in self.program.formulas and self.depends(name, by))
        )

        def link(name: str, own: Node, get: Get) -> Array:
            """A link through an intermediate is a step of its own, if nothing else leads through that."""
            is_step = name != by and not any(
                self.depends(other, name)
                for other in names_in(formula)
                if other != name and other in self.program.formulas
            )
            return (
                get(self.derivative_key(of, name, is_final))
                if is_step and not of.startswith("=")
                else sign * evaluate(own, get)
            )

        links = local_derivatives(of, formula, used)

        def compute(get: Get) -> Array:
            return sum(
                (link(d.by, d.formula, get) * self.slope(d.by, by, get, is_final) for d in links),
                np.zeros(SCENARIOS),
            )

        return WorkedStep(
            self.derivative_key(of, by, is_final),
            "derivative",
            Stage.PRECISION if is_final else Stage.DERIVATIVES,
            compute,
            partial(self.symbol(of), self.symbol(by)),
            self.dimensions[of] / self.dimensions[by],
            of,
            meaning=lambda cell: Meaning(of, by, sign),
            from_formula=evaluate,
            needs_equations=of.startswith("="),
        )

    def declared(self, name: str, part: str, key: str) -> WorkedStep:
        """An observation's true error or sigma."""
        formula, evaluate = getattr(self.model.variables[name], part), self.evaluator()
        symbol = symbol_in(self.model, name).error if part == "error" else self.symbol(name, r"\sigma")
        return WorkedStep(
            key,
            f"given_{part}",
            Stage.STOCHASTIC,
            lambda get: evaluate(formula, get) if formula else np.zeros(()),
            symbol,
            self.dimensions[name],
            name,
            formula=formula,
            from_formula=evaluate,
        )

    def input_covariance(self, key: str, symbol: str, sigma_key: Callable[[str], str]) -> WorkedStep:
        names = self.model.observations

        def compute(get: Get) -> Array:
            sigmas = vector_of([get(sigma_key(name)) for name in names]) / self.sizes(names)
            return np.asarray(
                Correlation(self.model).among(range(len(names))) * sigmas[:, :, None] * sigmas[:, None, :]
            )

        return WorkedStep(
            key, "Sigma", Stage.STOCHASTIC, compute, symbol, self.grid(names, names), is_in_working_units=True
        )

    def jacobian(self, key: str, symbol: str, rows: Sequence[str], columns: Sequence[str]) -> WorkedStep:
        def compute(get: Get) -> Array:
            is_small = len(rows) * len(columns) <= 200  # then an entry that should be zero may be written too
            cells = [
                [get(self.derivative_key(of, by)) if is_small else self.slope(of, by, get) for by in columns]
                for of in rows
            ]
            return np.asarray(matrix_of(cells) * self.sizes(columns) / self.sizes(rows)[:, None])

        return WorkedStep(
            key,
            "jacobian",
            Stage.MATRICES,
            compute,
            symbol,
            self.grid(rows, columns, -1),
            meaning=lambda cell: Meaning(rows[cell[0]], columns[cell[1]]),
            from_formula=self.evaluator(),
            is_in_working_units=True,
            needs_equations=rows[0].startswith("="),
        )

    def vector(
        self, key: str, symbol: str, stage: Stage, names: Sequence[str], cell_key: Callable[[str], str]
    ) -> WorkedStep:
        """A vector that only gathers other steps."""
        return WorkedStep(
            key,
            "vector",
            stage,
            lambda get: vector_of([get(cell_key(name)) for name in names]) / self.sizes(names),
            symbol,
            self.grid(names),
            is_in_working_units=True,
        )
