"""These are the steps of the rarer entries: relative errors, tests, and whatever else a page can print.

The page's answer gives each its symbol. One that has no law here is taken as the solver has it.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from symadj.document.language import language
from symadj.least_squares.linalg import Array, diagonal, times
from symadj.marking.steps.formulas import FormulaSteps, vector_of
from symadj.marking.steps.graph import Get, Inner, WorkedStep
from symadj.methods.results import Result
from symadj.page.page import Page
from symadj.page.question.parts import asked_points
from symadj.page.question.tables import answer_to
from symadj.procedure.step import Stage, StepKind

Law = Callable[[Get], Array]
# These depend on how the equations are written, so the student's own decide them.
_OF_EQUATIONS = ("equations", "misclosures", "derivatives", "matrices")
_RELATIVE = {"relative_limits": "limits", "relative_sigmas": "sigmas", "relative_errors": ""}
_KINDS = {
    "cofactors": StepKind.COFACTOR,
    "weights": StepKind.WEIGHT,
    "residual_sigmas": StepKind.SIGMA,
    "ellipsoids": StepKind.SIGMA,
    "required_sigmas": StepKind.SIGMA,
    "detectable_blunders": StepKind.SIGMA,
    **dict.fromkeys(_RELATIVE, StepKind.RELATIVE_ERROR),
}


class FurtherSteps:
    """This makes the steps that the graph of a method lacks. `result` is the teacher's."""

    def __init__(self, steps: FormulaSteps, result: Result) -> None:
        self._steps, self._result = steps, result.as_posed or result
        self._has_laws = result.as_posed is None and (
            not result.adjustment or "Q" in result.adjustment.matrices
        )

    @cached_property
    def _page(self) -> Page:
        return Page(self._result, language("en"))

    def of_implicit_relation(self, key: str) -> WorkedStep | None:
        """Return the step of a matrix of a propagation through equations, or None for anything else.

        The graph works such a problem as an adjustment. A and B give None, and so are the adjustment's,
        unless the exercise asks for them.
        """
        table, _, name = key.partition("/")
        if (
            table != "matrices"
            or self._result.adjustment
            or (name in ("A", "B") and key not in asked_points(self._result))
        ):
            return None
        answer = answer_to(self._page, key)
        if answer is None or (values := answer.matrix) is None:
            return None
        posed = FormulaSteps(self._result.model, self._result.procedure.form)
        return posed.of_table(posed.procedure.steps[name], lambda get: values)

    def single(self, key: str) -> WorkedStep | None:
        table, *names = key.split("/")
        if table in _OF_EQUATIONS or (answer := answer_to(self._page, key)) is None:
            return None
        is_weighting = table in ("cofactors", "weights")
        size = self._steps.size(answer.dimension) if answer.is_in_working_units else 1.0
        law = self._law(table, names) if self._has_laws else None
        return WorkedStep(
            key,
            StepKind.VERDICT if answer.choices else _KINDS.get(table, StepKind.TEST_VALUE),
            Stage.PRECISION,
            law or (lambda get: np.array(answer.value / size)),
            answer.symbol,
            answer.dimension,
            period=answer.period,
            is_in_working_units=answer.is_in_working_units,
            sigma0_power=(2 if table == "weights" else -2) if is_weighting else 0,
            choices=tuple(answer.choices),
        )

    def _law(self, table: str, names: list[str]) -> Law | None:
        """Return the function that computes an entry from earlier ones, or None if it has no such law."""
        if table in _RELATIVE:
            return self._relative(table, names[0])
        if table in ("cofactors", "weights"):
            return self._weighting(names[0], -1 if table == "weights" else 1)
        if table == "tests":
            return self._test(names[0])
        return self._of_observation(table, names[0]) if names[0] in self._result.model.observations else None

    def _relative(self, table: str, name: str) -> Law:
        result = self._result
        absolute = _RELATIVE[table] or (
            "errors" if result.true_errors else "limits" if result.limits else "sigmas"
        )
        whole = self._steps.value_key(name, is_final=True)
        return lambda get: np.asarray(get(f"{absolute}/{name}") / np.abs(get(whole)))

    def _weighting(self, name: str, power: int) -> Law:
        square = self._steps.size(self._steps.dimensions[name]) ** 2
        if self._result.adjustment:
            return lambda get: np.asarray((get(Inner.COFACTOR.of(name, name)) / square) ** power)
        square *= (self._result.sigma0 or 1.0) ** 2
        return lambda get: np.asarray((get(Inner.COVARIANCE.of(name, name)) / square) ** power)

    def _test(self, name: str) -> Law | None:
        if name == "T":
            return lambda get: np.asarray(get("statistics/vPv") / get("statistics/sigma0_apriori") ** 2)
        if name == "global":
            return lambda get: (
                1.0 * ((get("tests/lower") <= get("tests/T")) & (get("tests/T") <= get("tests/upper")))
            )
        return None

    def _of_observation(self, table: str, name: str) -> Law | None:
        """Return the function that computes an observation's redundancy, σ_v, τ or w, as `table` says.

        Another table gives None, as does a problem that is no adjustment.
        """
        if not self._result.adjustment:
            return None
        names = self._steps.model.observations
        row, sizes = names.index(name), self._steps.sizes(names)
        scale = "aposteriori" if self._result.adjustment.quality.is_aposteriori else "apriori"

        def root(get: Get) -> Array:
            return np.asarray(np.sqrt(get("matrices/Qvv")[:, row, row]) * sizes[row])

        def baarda(get: Get) -> Array:
            weights, residuals = (
                get("matrices/P"),
                vector_of([get(f"residuals/{other}") for other in names]) / sizes,
            )
            spread = np.sqrt(diagonal(weights @ get("matrices/Qvv") @ weights)[:, row])
            return np.asarray(times(weights, residuals)[:, row] / spread / get("statistics/sigma0_apriori"))

        laws: dict[str, Law] = {
            "redundancies": lambda get: diagonal(get("matrices/Qvv") @ get("matrices/P"))[:, row],
            "residual_sigmas": lambda get: root(get) * get(f"statistics/sigma0_{scale}"),
            "tau_tests": lambda get: (
                np.abs(get(f"residuals/{name}")) / root(get) / get("statistics/sigma0_aposteriori")
            ),
            "w_tests": baarda,
        }
        return laws.get(table)
