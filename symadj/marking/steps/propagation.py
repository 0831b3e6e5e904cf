"""This module builds the graph of a propagation of true errors or covariances."""

from collections.abc import Callable, Sequence

import numpy as np

from symadj.least_squares.linalg import Array
from symadj.marking.steps.formulas import FormulaSteps, vector_of
from symadj.marking.steps.further import FurtherSteps
from symadj.marking.steps.graph import Get, Graph, Inner, InnerKey, Key, WorkedStep
from symadj.marking.steps.precision import covariance_kind, point_covariances, precision_step
from symadj.methods.propagation import propagated_parts, shared_terms
from symadj.methods.results import Result
from symadj.model.model import Model
from symadj.page.symbols import symbol_in
from symadj.procedure.method import Form
from symadj.procedure.step import Stage, StepKind

_J, _SXX, _SYY = "matrices/J", "matrices/Sigma_xx", "matrices/Sigma_yy"


def propagation_graph(model: Model, result: Result | None) -> Graph:
    """Return the graph of a propagation. If `result` is given, the steps are anchored to its values."""
    steps = _PropagationSteps(model, result)
    with_errors, with_covariances = propagated_parts(model)
    makers: list[Callable[[str], WorkedStep | None]] = [steps.basic]
    if with_errors:
        makers.append(steps.of_errors)
    if model.has_limits:
        makers.append(steps.of_limits)
    if with_covariances:
        region = result.precision.region if result and result.precision else model.options.region(None)
        makers += [steps.of_covariances, lambda key: precision_step(steps, key, region)]
    if result:
        makers.append(FurtherSteps(steps, result).single)
    return Graph(model, makers, steps.inner, steps.anchor)


class _PropagationSteps(FormulaSteps):
    def __init__(self, model: Model, result: Result | None) -> None:
        super().__init__(model, Form.PROPAGATION)
        self.result, self.x, self.y = result, model.observations, model.derived

    def anchor(self, key: Key) -> float | None:
        """Return the solver's number for a value, a derivative by an observation or a sigma.

        Any other step gives None, as do all if there is no solved result.
        """
        if isinstance(key, InnerKey):
            return None
        table, *names = key.split("/")
        if self.result and table == "values":
            return self.result.values[names[0]]
        if self.result and table == "derivatives" and names[1] in self.x:
            return self.result.derivative(*names)
        if self.result and table == "sigmas":
            return self.result.apriori_sigmas.get(names[0])
        return None

    def basic(self, key: str) -> WorkedStep | None:
        """Return the step of a value, a derivative or their matrices, or None for any other `key`."""
        table, *names = key.split("/")
        if (row := self.table_row(key)) and row.section in ("observations", "unknowns", "jacobian"):
            if row.law:
                return self.of_table(row)
            return self.jacobian(row) if key == _J else self.gathered(row, self.value_key)
        if not set(names) <= self.model.variables.keys():
            return None
        if table == "values" and len(names) == 1:
            return self.value(names[0])
        if (
            table == "derivatives"
            and len(names) == 2
            and names[0] in self.model.computed
            and names[0] != names[1]
        ):
            return self.derivative(names[0], names[1], is_final=False)
        return None

    def _slopes(self, name: str, get: Get) -> Array:
        """Return the derivatives of `name` in SI, as an array over scenario and observation.

        Those of an unknown come from the student's J.
        """
        if name in self.y:
            return np.asarray(
                get(_J)[:, self.y.index(name)] * self.size(self.dimensions[name]) / self.sizes(self.x)
            )
        return vector_of([self.slope(name, by, get) for by in self.x])

    def of_errors(self, key: str) -> WorkedStep | None:
        """Return the step of a propagation of true errors that `key` means, or None."""
        table, *names = key.split("/")
        if (row := self.table_row(key)) and row.kind is StepKind.GATHERED:
            return self.gathered(row, "errors/{}".format)
        if row and row.law and "Delta_x" in self.procedure.sources(row.key):
            return self.of_table(row)
        if not names or not set(names) <= self.model.variables.keys():
            return None
        name = names[0]
        symbol, dimension = symbol_in(self.model, name), self.dimensions[name]
        if table == "contributions" and len(names) == 2 and names[1] in self.x:
            column = self.x.index(names[1])

            def contribution(get: Get) -> Array:
                return np.asarray(
                    self._slopes(name, get)[:, column]
                    * get("matrices/Delta_x")[:, column]
                    * self.sizes(names[1:])
                )

            return WorkedStep(
                key,
                StepKind.CONTRIBUTION,
                Stage.RESULTS,
                contribution,
                self.symbol(names[1], r"\Delta") + " " + symbol.latex,
                dimension,
                name,
            )
        if key == f"errors/{name}" and name in self.x:
            return self.declared(name, "error", key)
        if key == f"errors/{name}":
            parts = [f"contributions/{name}/{by}" for by in self.x]
            return WorkedStep(
                key,
                StepKind.ERROR,
                Stage.RESULTS,
                lambda get: sum(map(get, parts), np.zeros(())),
                symbol.error,
                dimension,
                name,
            )
        if key == f"true_values/{name}":

            def true_value(get: Get) -> Array:
                error = (
                    get("matrices/Delta_y")[:, self.y.index(name)] * self.size(dimension)
                    if name in self.y
                    else get(f"errors/{name}")
                )
                return np.asarray(get(f"values/{name}") + error)

            period = 2 * np.pi if name in self.model.periodic else 0.0
            return WorkedStep(
                key,
                StepKind.CORRECTED_VALUE,
                Stage.RESULTS,
                true_value,
                symbol.accented(r"\bar").latex,
                dimension,
                name,
                period,
            )
        return None

    def of_limits(self, key: str) -> WorkedStep | None:
        """Return the step of a limit or of a largest error that `key` means, or None."""
        (table, _, name), model = key.partition("/"), self.model
        if table != "limits" or name not in (*self.x, *model.computed):
            return None
        limit, shared = model.variables[name].limit, self.program.rows(model.shared_limits)
        if name in self.x:
            return self.largest_error(
                name, lambda get: self.evaluator()(limit, get) if limit else np.zeros(())
            )

        def summed(get: Get) -> Array:
            slopes = self._slopes(name, get)
            limits = vector_of([0.0 if by in model.shared_limits else get(f"limits/{by}") for by in self.x])
            terms = np.hstack([slopes * limits, shared_terms(model, slopes[:, shared])])
            return np.asarray(np.abs(terms).sum(axis=1))

        return self.largest_error(name, summed)

    def of_covariances(self, key: str) -> WorkedStep | None:
        """Return the step of an observation's sigma or of a covariance matrix that `key` means, or None."""
        table, *names = key.split("/")
        if (row := self.table_row(key)) and key == _SXX:
            return self.input_covariance(row, "sigmas/{}".format)
        if row and row.law and "Sigma_xx" in self.procedure.sources(row.key):
            return self.of_table(row)
        if table == "sigmas" and len(names) == 1 and names[0] in self.x:
            return self.declared(names[0], "sigma", key)
        return None

    def inner(self, step: Inner, names: Sequence[str]) -> WorkedStep | None:
        """Return the inner step of a covariance or of a point's covariances, or None for any other."""
        if step is Inner.POINT_COVARIANCES:
            return point_covariances(self, names)
        if step is not Inner.COVARIANCE:
            return None
        a, b = names
        return WorkedStep(
            step.of(a, b),
            covariance_kind(a, b),
            Stage.PRECISION,
            lambda get: self._covariance(a, b, get),
            dimensions=self.dimensions[a] * self.dimensions[b],
        )

    def _covariance(self, a: str, b: str, get: Get) -> Array:
        if a in self.y and b in self.y:
            return np.asarray(get(_SYY)[:, self.y.index(a), self.y.index(b)] * self.sizes([a, b]).prod())
        first, second = (self._slopes(name, get) * self.sizes(self.x) for name in (a, b))
        return np.asarray(np.einsum("si,sij,sj->s", first, get(_SXX), second))
