"""This module builds the graph of an adjustment: the first pass's matrices, and what follows from them."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from symadj.document.language import language
from symadj.formulas.equation_keys import equation_key
from symadj.least_squares.linalg import Array, times
from symadj.marking.steps.adjustment_matrices import AdjustmentMatrices, Choices
from symadj.marking.steps.formulas import vector_of
from symadj.marking.steps.further import FurtherSteps
from symadj.marking.steps.graph import Get, Graph, Inner, InnerKey, Key, WorkedStep
from symadj.marking.steps.precision import covariance_kind, point_covariances, precision_step
from symadj.methods.matrices import step_matrix
from symadj.methods.results import Result
from symadj.model.model import Model
from symadj.page.page import Page
from symadj.page.statistical_tests import WEIGHTED_SQUARES
from symadj.page.symbols import symbol_in
from symadj.procedure.method import Form, Method
from symadj.procedure.step import Stage, StepKind
from symadj.units.dimension import Dimension
from symadj.units.unit import ONE

_SYMBOLS = {"n": "n", "n0": "n_0", "r": "r", "u": "u", "vPv": WEIGHTED_SQUARES}
_SYMBOLS |= {"sigma0_apriori": r"\sigma_0", "sigma0_aposteriori": r"\hat\sigma_0"}


def adjustment_graph(
    model: Model, method: Method, choices: Choices, teacher: Result, outcome: Result | None
) -> Graph:
    """Return the graph of adjusting `model` by `method`.

    The steps are those of the first pass. If `outcome` is given, the results are shifted onto its final
    values. `teacher` gives σ₀.
    """
    steps = _AdjustmentSteps(model, method, choices, teacher, outcome)
    assert teacher.precision
    region, further = teacher.precision.region, FurtherSteps(steps, teacher)
    return Graph(
        model,
        [
            further.of_implicit_relation,
            steps.matrix,
            steps.statistic,
            steps.single,
            lambda key: precision_step(steps, key, region),
            further.single,
        ],
        lambda step, names: (
            point_covariances(steps, names) if step is Inner.POINT_COVARIANCES else steps.inner(step, names)
        ),
        steps.anchor,
    )


class _AdjustmentSteps(AdjustmentMatrices):
    def __init__(
        self, model: Model, method: Method, choices: Choices, teacher: Result, outcome: Result | None
    ) -> None:
        assert teacher.adjustment
        super().__init__(model, Form(method), teacher.adjustment, choices)
        self.true_errors, self.limits = teacher.true_errors, teacher.limits
        self.outcome, self._teacher = outcome, teacher

    def anchor(self, key: Key) -> float | Array | None:
        """Return the solver's final value for a step that further passes may move, or None for any other.

        Those are the residuals, the parameters, vᵀPv and the cofactors of the results. With no solved
        outcome, all give None.
        """
        outcome, scale = self.outcome, float(self.scale[0])
        if not (outcome and outcome.adjustment and outcome.precision):
            return None
        quality, root_of = outcome.adjustment.quality, outcome.precision.covariance_root

        def cofactors(names: Sequence[str]) -> Array:
            root = root_of(names) / quality.sigma0
            return np.asarray(scale * root @ root.T)

        if isinstance(key, InnerKey):
            return (
                float(cofactors(key.names)[0, 1]) if key.step is Inner.COFACTOR and quality.sigma0 else None
            )
        table, *names = key.split("/")
        if table == "residuals":
            return float(outcome.adjustment.residuals[self.l.index(names[0])])
        if table == "values" and names[0] in self.x:
            return outcome.values[names[0]]
        if key == "statistics/vPv":
            return quality.weighted_squares / scale
        if quality.sigma0 and key in ("matrices/Qxx", "matrices/Qll"):
            rows = self.procedure.labels(names[0])[0]
            return np.asarray(cofactors(rows) / np.outer(self.sizes(rows), self.sizes(rows)))
        if key == "matrices/Qvv" and "Q" in outcome.adjustment.matrices:
            return scale * step_matrix(outcome, "Qvv")
        return None

    def inner(self, step: Inner, names: Sequence[str]) -> WorkedStep | None:
        if not set(names) <= self.dimensions.keys():
            return None
        match step:
            case Inner.START:
                return self.value(names[0])
            case Inner.START_SLOPE | Inner.FINAL_SLOPE:
                return self._slope_step(names[0], names[1], is_final=step is Inner.FINAL_SLOPE)
            case Inner.APRIORI_SIGMA:
                return self.declared(names[0], "sigma", step.of(*names))
            case Inner.JOINT_COFACTORS:
                return self.joint_cofactors()
        return self._covariance(step, *names)

    def _slope_step(self, of: str, by: str, is_final: bool) -> WorkedStep | None:
        return self.derivative(of, by, is_final, self.sign(of)) if of in self.program.formulas else None

    def single(self, key: str) -> WorkedStep | None:
        """Return the step of one number that belongs to a variable or an equation, or else None."""
        table, *names = key.split("/")
        model, name = self.model, names[0] if names else ""
        is_of_equation = equation_key(name) in self.dimensions
        if table == "misclosures" and is_of_equation:
            return self.value(equation_key(name), is_final=True)
        if table == "derivatives" and len(names) == 2 and names[1] in model.variables:
            of = equation_key(name) if is_of_equation else name
            return self._slope_step(of, names[1], is_final=of in model.derived)
        if not names or not set(names) <= model.variables.keys():
            return None
        if table == "limits" and names == [name] and name in self.limits:  # It is of an implicit relation.
            return self.largest_error(name, lambda get: np.array(self.limits[name]))
        if table in ("contributions", "errors", "true_values"):
            return self._of_true_errors(key, table, names)
        return self._of_quantity(key, table, name) if len(names) == 1 else None

    def _of_true_errors(self, key: str, table: str, names: list[str]) -> WorkedStep | None:
        """Return the step of a contribution, a true error or a true value of an implicit relation, or None.

        The contributions are taken from the solver.
        """
        name, *by = names
        terms = self.true_errors.contributions.get(name) if self.true_errors else None
        if terms is None or len(by) != (table == "contributions") or not set(by) <= set(self.l):
            return None
        symbol, parts = (
            symbol_in(self.model, name),
            [f"contributions/{name}/{observation}" for observation in self.l],
        )
        laws: dict[str, tuple[StepKind, str, Callable[[Get], Array]]] = {
            "contributions": (StepKind.CONTRIBUTION, symbol.error, lambda get: terms[self.l.index(by[0])]),
            "errors": (StepKind.ERROR, symbol.error, lambda get: sum(map(get, parts), np.zeros(()))),
            "true_values": (
                StepKind.CORRECTED_VALUE,
                symbol.accented(r"\bar").latex,
                lambda get: get(f"values/{name}") + get(f"errors/{name}"),
            ),
        }
        kind, latex, law = laws[table]
        return WorkedStep(key, kind, Stage.RESULTS, law, latex, self.dimensions[name], name)

    def _of_quantity(self, key: str, table: str, name: str) -> WorkedStep | None:
        """Return the step of a variable's residual or adjusted value, or None if `table` has none for it.

        An observation has these under "residuals" and "adjusted". Any other variable has only a value, under
        "values".
        """
        dimension, size = self.dimensions[name], self.size(self.dimensions[name])
        hatted = symbol_in(self.model, name).accented(r"\hat").latex
        if table == "residuals" and name in self.l:
            first_pass = self._if_small(lambda get: get("matrices/v")[:, self.l.index(name)] * size)
            return WorkedStep(
                key, StepKind.RESIDUAL, Stage.RESULTS, first_pass, self.symbol(name, "v"), dimension, name
            )
        if table == "adjusted" and name in self.l:
            return WorkedStep(
                key,
                StepKind.CORRECTED_VALUE,
                Stage.RESULTS,
                lambda get: get(Inner.START.of(name)) + get(f"residuals/{name}"),
                hatted,
                dimension,
                name,
            )
        if table != "values" or name in self.l:
            return None
        if name in self.x:
            corrected = self._if_small(
                lambda get: get(Inner.START.of(name)) + get("matrices/dx")[:, self.x.index(name)] * size
            )
            return WorkedStep(
                key, StepKind.CORRECTED_VALUE, Stage.RESULTS, corrected, hatted, dimension, name
            )
        return self.value(name, is_final=True)

    def _if_small(self, compute: Callable[[Get], Array]) -> Callable[[Get], Array]:
        """Return `compute`, or a function that gives zero if the problem is too large for hand work."""
        return compute if self.is_small else lambda get: np.zeros(())

    @cached_property
    def _reference_dimension(self) -> Dimension:
        """The dimension of σ₀: that of all the observations, or else the one that the page gives it."""
        if len(kinds := {self.dimensions[observation] for observation in self.l}) == 1:
            return kinds.pop()
        return (Page(self._teacher, language("en")).reference_unit or ONE).dimension

    def statistic(self, key: str) -> WorkedStep | None:
        """Return the step of an entry under "statistics", such as r, vᵀPv or σ₀, or None.

        An unknown key gives None, as does an a posteriori σ₀ that the adjustment lacks.
        """
        table, _, name = key.partition("/")
        quality, count, r = self.quality, len(self.l), len(self.model.equations) - len(self.x)
        dimension = self._reference_dimension
        counts = {"n": count, "n0": count - r, "r": r, "u": len(self.x)}

        def squares(get: Get) -> Array:
            v = vector_of([get(f"residuals/{observation}") for observation in self.l]) / self.sizes(self.l)
            return np.asarray(np.sum(v * times(get("matrices/P"), v), axis=1))

        def estimate(get: Get) -> Array:
            earlier = quality.earlier.statistic * quality.sigma0_apriori**2 / self.scale
            redundancy = get("statistics/r") + quality.earlier.r
            return np.asarray(np.sqrt((get("statistics/vPv") + earlier) / redundancy))

        laws: dict[str, tuple[Stage, Dimension, Callable[[Get], Array]]] = {
            "vPv": (Stage.PRECISION, dimension**2, self._if_small(squares)),
            "sigma0_apriori": (
                Stage.STOCHASTIC,
                dimension,
                lambda get: quality.sigma0_apriori / np.sqrt(self.scale),
            ),
            "sigma0_aposteriori": (
                Stage.PRECISION,
                dimension,
                estimate,
            ),
        }
        if table == "statistics" and name in counts:
            compute = (
                (lambda get: get("statistics/n") - get("statistics/n0"))
                if name == "r"
                else (lambda get: np.array(counts[name]))
            )
            return WorkedStep(key, StepKind.COUNT, Stage.GIVEN, compute, _SYMBOLS[name])
        if (
            table != "statistics"
            or name not in laws
            or (name == "sigma0_aposteriori" and quality.sigma0_aposteriori is None)
        ):
            return None
        stage, step_dimension, law = laws[name]
        return WorkedStep(
            key,
            StepKind.SIGMA if name.startswith("sigma") else StepKind.WEIGHTED_SQUARES,
            stage,
            law,
            _SYMBOLS[name],
            step_dimension,
            is_in_working_units=True,
            sigma0_power=2 if name == "vPv" else 1,
        )

    def _covariance(self, step: Inner, a: str, b: str) -> WorkedStep:
        """Return the inner step of the cofactor or the covariance of two variables after the adjustment.

        `step` says which. In a problem too large for hand work, the cofactor's own formula gives zero.
        """

        def cofactor(get: Get) -> Array:
            if a in self.x and b in self.x:
                return np.asarray(
                    get("matrices/Qxx")[:, self.x.index(a), self.x.index(b)] * self.sizes([a, b]).prod()
                )
            variables = self.program.variables
            first, second = (
                vector_of([self.slope(name, by, get, True) for by in variables]) * self.sizes(variables)
                for name in (a, b)
            )
            return np.asarray(np.einsum("si,sij,sj->s", first, get(Inner.JOINT_COFACTORS.of()), second))

        scale = (
            "statistics/sigma0_aposteriori" if self.quality.is_aposteriori else "statistics/sigma0_apriori"
        )
        compute = (
            self._if_small(cofactor)
            if step is Inner.COFACTOR
            else lambda get: get(scale) ** 2 * get(Inner.COFACTOR.of(a, b))
        )
        return WorkedStep(
            step.of(a, b),
            StepKind.COFACTOR if step is Inner.COFACTOR else covariance_kind(a, b),
            Stage.PRECISION,
            compute,
            dimensions=self.dimensions[a] * self.dimensions[b],
        )
