"""This module puts a model's equations into the form that the numerical solver takes."""

import numpy as np

from symadj.errors import SymadjError, listed
from symadj.formulas.arithmetic import Array
from symadj.formulas.program import Evaluation
from symadj.least_squares.blocks import layout_of
from symadj.least_squares.iteration import Outcome
from symadj.least_squares.linear_step import Linearisation
from symadj.least_squares.model import AdjustmentModel
from symadj.least_squares.restarts import iterate
from symadj.methods.stochastic import Correlation, Sets, precisions_of, refuse_too_coupled
from symadj.model.model import Model
from symadj.procedure.method import Method


class System:
    """A System evaluates, linearises and adjusts a model's equations, for one or many input sets."""

    def __init__(self, model: Model, method: Method, sets: Sets) -> None:
        self.model, self.sets, self.arithmetic = model, sets, sets.arithmetic
        program, keys = model.program, model.equation_keys
        self.n, self.u = len(model.observations), len(model.parameters)
        self.r = len(keys) - self.u
        rows, columns, places = program.pattern(keys)
        is_observed = columns < self.n
        self.observed = rows[is_observed], columns[is_observed], places[is_observed]
        self._unknown = rows[~is_observed], columns[~is_observed] - self.n, places[~is_observed]
        self._rows = program.rows(keys)
        self._periodic = [row for row, key in enumerate(keys) if key in model.periodic]
        self._refuse_idle_equations()
        self.correlation = Correlation(model, self.arithmetic)
        self.precisions = precisions_of(model, sets, is_adjustment=True)
        self.layout = layout_of(len(keys), self.n, *self.observed[:2], self.correlation.pairs)
        sigma0 = np.asarray(self.precisions.sigma0, dtype=float)
        self.equations = AdjustmentModel(
            self.layout,
            [self._root(stack.observations) for stack in self.layout.stacks],
            self.linearise,
            self.r,
            sigma0 if self.precisions.has_apriori else np.full(sigma0.shape, np.inf),
            method is Method.PARAMETRIC and not len(self.layout.constraints),
            self.arithmetic.epsilon,
        )

    def _refuse_idle_equations(self) -> None:
        """Refuse equations with nothing to adjust, and a model with no observation in any equation."""
        program = self.model.program
        if idle := [equation.name for equation in self.model.equations if not program.entries[equation.key]]:
            raise SymadjError(
                f"the equation(s) {listed(idle)} hold no observation and no parameter, so there is nothing "
                "to adjust in them. Remove them, or declare their quantities as observations."
            )
        if not len(self.observed[0]):
            raise SymadjError("no equation holds an observation. Tie the observations to the parameters.")

    def _root(self, observations: Array) -> Array:
        """Return a root of each block's cofactor matrix, as an array over set, block, row and column.

        Each row of `observations` holds the indices of one block. If all sets are alike, only one is given. A
        block that is too large is refused.
        """
        refuse_too_coupled(observations.shape[1])
        roots = self.precisions.cofactor_roots
        if (roots == roots[:, :1]).all():
            roots = roots[:, :1]
        blocks = [self.correlation.root_among(rows) for rows in observations.tolist()]
        scaled: Array = roots.T[:, observations, None] * np.array(blocks)
        return scaled

    def inputs(self, sets: Array, residuals: Array, parameters: Array) -> Array:
        """Return the program's inputs, with the residuals added and the parameters set.

        `sets` holds the indices of the input sets. Each has a row in `residuals` and `parameters`, and a
        column in the result.
        """
        inputs: Array = self.sets.values[: len(self.model.program.inputs), sets]
        inputs[: self.n] += residuals.T
        inputs[self.n : self.n + self.u] = parameters.T
        return inputs

    def evaluate(self, sets: Array, residuals: Array, parameters: Array) -> Evaluation:
        """Evaluate all formulas for the chosen sets, at these residuals and parameters."""
        return self.model.program.run(self.inputs(sets, residuals, parameters), self.arithmetic)

    def linearise(self, sets: Array, residuals: Array, parameters: Array) -> Linearisation:
        """Linearise the equations for the chosen sets, at these residuals and parameters."""
        return self.linearisation(self.evaluate(sets, residuals, parameters))

    def linearisation(self, evaluation: Evaluation) -> Linearisation:
        """Pick the equations' misclosures, derivatives and rounding errors out of an evaluation."""
        count, gradients = evaluation.values.shape[1], evaluation.gradients
        misclosures = evaluation.values[self._rows]
        misclosures[self._periodic] = self.arithmetic.wrapped(misclosures[self._periodic])
        by_observations = np.concatenate([gradients[self.observed[2]], self.arithmetic.full((1, count))])
        by_parameters = self.arithmetic.full((count, len(self._rows), self.u))
        rows, columns, places = self._unknown
        by_parameters[:, rows, columns] = gradients[places].T
        rounding = self.arithmetic.epsilon * evaluation.magnitudes[self._rows]
        return Linearisation(misclosures.T, by_observations.T, by_parameters, rounding.T)

    def design(self, point: Linearisation) -> Array:
        """Return the first set's matrix A, of derivatives by the observations, as a dense array."""
        dense = self.arithmetic.full((len(self._rows), self.n))
        dense[self.observed[:2]] = point.by_observations[0, :-1]
        return dense

    def adjust(self, first: Linearisation) -> Outcome:
        """Run the passes from the linearisation at the given values, at most `options.iterations` if set.

        A set that fails raises no error: the outcome's status tells it.
        """
        start = self.sets.values[self.n : self.n + self.u].T
        return iterate(self.equations, start, first, self.model.options.iterations)
