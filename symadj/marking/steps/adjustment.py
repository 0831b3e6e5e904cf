"""The graph of an adjustment: the textbook's matrices of the first pass, and what follows from them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from symadj.least_squares.linalg import Array, times
from symadj.marking.steps.formulas import matrix_of, vector_of
from symadj.marking.steps.graph import Get, Graph, Meaning, Stage, WorkedStep
from symadj.marking.steps.matrix_laws import MatrixLaws
from symadj.marking.steps.precision import precision_step
from symadj.methods.results import Result
from symadj.model.model import Model
from symadj.page.sections.covariance import SIGMA
from symadj.page.statistical_tests import WEIGHTED_SQUARES
from symadj.page.symbols import symbol_in
from symadj.units.dimension import PLAIN, Dimension

_SYMBOLS = {
    "Qe": r"\mathbf{Q}_e",
    "Pe": r"\mathbf{P}_e",
    "dx": r"\delta\mathbf{x}",
    "Qxx": r"\mathbf{Q}_{xx}",
}
_SYMBOLS |= {"n": "n", "n0": "n_0", "r": "r", "u": "u", "vPv": WEIGHTED_SQUARES}
_SYMBOLS |= {"sigma0_apriori": r"\sigma_0", "sigma0_aposteriori": r"\hat\sigma_0"}


@dataclass(frozen=True)
class Choices:
    """What a student may choose freely."""

    scale: tuple[float, float] = (1.0, 1.0)  # of the cofactors, from the reference variance; a range
    is_left_minus_right: bool = False  # an observation equation is differentiated as that difference


def adjustment_graph(
    model: Model, method: str, choices: Choices, teacher: Result, outcome: Result | None
) -> Graph:
    """`outcome` gives the figures that the results are anchored to; `teacher` gives σ₀."""
    steps = _AdjustmentSteps(model, method, choices, teacher, outcome)
    assert teacher.precision
    region = teacher.precision.region
    return Graph(
        model,
        [steps.matrix, steps.statistic, steps.single, lambda key: precision_step(steps, key, region)],
        steps.anchor,
    )


class _AdjustmentSteps(MatrixLaws):
    def __init__(
        self, model: Model, method: str, choices: Choices, teacher: Result, outcome: Result | None
    ) -> None:
        assert teacher.adjustment
        super().__init__(model, method, teacher.adjustment.quality, choices.scale)
        self.true_errors = teacher.true_errors
        self.choices, self.outcome, self.is_small = choices, outcome, "Q" in teacher.adjustment.matrices

    def anchor(self, key: str) -> float | Array | None:
        table, *names = key.split("/")
        outcome, scale = self.outcome, float(self.scale[0])
        if not (outcome and outcome.adjustment and outcome.precision):
            return None
        quality = outcome.adjustment.quality
        if table == "residuals":
            return float(outcome.adjustment.residuals[self.l.index(names[0])])
        if table == "values" and names[0] in self.x:
            return outcome.values[names[0]]
        if key == "statistics/vPv":
            return quality.weighted_squares / scale
        if quality.sigma0 and (table == "~cof" or key == "matrices/Qxx"):
            root = outcome.precision.covariance_root(names if table == "~cof" else self.x) / quality.sigma0
            cofactors = scale * root @ root.T
            return np.asarray(
                cofactors[0, 1]
                if table == "~cof"
                else cofactors / np.outer(self.sizes(self.x), self.sizes(self.x))
            )
        return None

    def _sign(self, key: str) -> int:
        """Turns the derivative of left minus right into the one that the student's entries hold."""
        signs = dict(self.forms.values())
        return 1 if self.choices.is_left_minus_right else signs.get(key, 1)

    def single(self, key: str) -> WorkedStep | None:
        table, *names = key.split("/")
        model, name = self.model, names[0] if names else ""
        if (
            table in ("~start", "misclosures")
            and (own := name if table == "~start" else f"={name}") in self.dimensions
        ):
            return self.value(own, is_final=table == "misclosures")
        if (
            table in ("derivatives", "~slope", "~start_slope")
            and len(names) == 2
            and names[1] in model.variables
        ):
            of = f"={name}" if table == "derivatives" and f"={name}" in self.dimensions else name
            is_final = table == "~slope" or (table == "derivatives" and of in model.derived)
            return (
                self.derivative(of, names[1], is_final, self._sign(of))
                if of in self.program.formulas
                else None
            )
        if not names or not set(names) <= model.variables.keys():
            return None
        if table in ("~cof", "~cov"):
            return self._covariance(key, table, *names)
        if table in ("contributions", "errors", "true_values"):
            return self._of_true_errors(key, table, names)
        return self._of_quantity(key, table, name) if len(names) == 1 else None

    def _of_true_errors(self, key: str, table: str, names: list[str]) -> WorkedStep | None:
        """Of an implicit relation, whose terms are the solver's."""
        name, *by = names
        terms = self.true_errors.contributions.get(name) if self.true_errors else None
        if terms is None or len(by) != (table == "contributions") or not set(by) <= set(self.l):
            return None
        symbol, parts = symbol_in(self.model, name), [f"contributions/{name}/{own}" for own in self.l]
        laws: dict[str, tuple[str, str, Callable[[Get], Array]]] = {
            "contributions": ("contribution", symbol.error, lambda get: terms[self.l.index(by[0])]),
            "errors": ("error", symbol.error, lambda get: sum(map(get, parts), np.zeros(()))),
            "true_values": (
                "true_value",
                symbol.accented(r"\bar").latex,
                lambda get: get(f"values/{name}") + get(f"errors/{name}"),
            ),
        }
        kind, latex, law = laws[table]
        return WorkedStep(key, kind, Stage.RESULTS, law, latex, self.dimensions[name], name)

    def _of_quantity(self, key: str, table: str, name: str) -> WorkedStep | None:
        dimension, size = self.dimensions[name], self.size(self.dimensions[name])
        hatted = symbol_in(self.model, name).accented(r"\hat").latex
        if table == "~apriori":
            return self.declared(name, "sigma", key)
        if table == "residuals" and name in self.l:
            first_pass = self._if_small(lambda get: get("matrices/v")[:, self.l.index(name)] * size)
            return WorkedStep(
                key, "residual", Stage.RESULTS, first_pass, self.symbol(name, "v"), dimension, name
            )
        if table == "adjusted" and name in self.l:
            return WorkedStep(
                key,
                "true_value",
                Stage.RESULTS,
                lambda get: get(f"~start/{name}") + get(f"residuals/{name}"),
                hatted,
                dimension,
                name,
            )
        if table != "values" or name in self.l:
            return None
        if name in self.x:
            corrected = self._if_small(
                lambda get: get(f"~start/{name}") + get("matrices/dx")[:, self.x.index(name)] * size
            )
            return WorkedStep(key, "true_value", Stage.RESULTS, corrected, hatted, dimension, name)
        return self.value(name, is_final=True)

    def _if_small(self, compute: Callable[[Get], Array]) -> Callable[[Get], Array]:
        """Nobody works a large problem by hand: there the solver's figure stands alone."""
        return compute if self.is_small else lambda get: np.zeros(())

    def statistic(self, key: str) -> WorkedStep | None:
        table, _, name = key.partition("/")
        quality, count, r = self.quality, len(self.l), len(self.model.equations) - len(self.x)
        kinds = {self.dimensions[observation] for observation in self.l}
        dimension = kinds.pop() if len(kinds) == 1 else PLAIN
        counts = {"n": count, "n0": count - r, "r": r, "u": len(self.x)}

        def squares(get: Get) -> Array:
            v = vector_of([get(f"residuals/{observation}") for observation in self.l]) / self.sizes(self.l)
            return np.asarray(np.sum(v * times(get("matrices/P"), v), axis=1))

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
                lambda get: np.sqrt(get("statistics/vPv") / get("statistics/r")),
            ),
        }
        if table == "statistics" and name in counts:
            compute = (
                (lambda get: get("statistics/n") - get("statistics/n0"))
                if name == "r"
                else (lambda get: np.array(counts[name]))
            )
            return WorkedStep(key, "count", Stage.GIVEN, compute, _SYMBOLS[name])
        if table != "statistics" or name not in laws or (name == "sigma0_aposteriori" and not quality.r):
            return None
        stage, own, law = laws[name]
        return WorkedStep(
            key,
            "sigma" if name.startswith("sigma") else name,
            stage,
            law,
            _SYMBOLS[name],
            own,
            is_in_working_units=True,
        )

    def _covariance(self, key: str, table: str, a: str, b: str) -> WorkedStep:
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
            return np.asarray(np.einsum("si,sij,sj->s", first, get("~joint"), second))

        scale = (
            "statistics/sigma0_aposteriori" if self.quality.is_aposteriori else "statistics/sigma0_apriori"
        )
        compute = (
            self._if_small(cofactor)
            if table == "~cof"
            else lambda get: get(scale) ** 2 * get(f"~cof/{a}/{b}")
        )
        return WorkedStep(
            key,
            "cofactor" if table == "~cof" else "variance" if a == b else "covariance",
            Stage.PRECISION,
            compute,
            dimensions=self.dimensions[a] * self.dimensions[b],
        )

    def matrix(self, key: str) -> WorkedStep | None:
        name = key.removeprefix("matrices/")
        if not self.is_small or not (key.startswith("matrices/") or key == "~joint"):
            return None
        symbol = _SYMBOLS[name] if name in ("Qe", "Pe", "dx", "Qxx") else rf"\mathbf{{{name}}}"
        if name in ("l", "l_hat"):
            stage, symbol, table = (
                (Stage.GIVEN, symbol, "~start")
                if name == "l"
                else (Stage.RESULTS, r"\hat{\mathbf{l}}", "adjusted")
            )
            return self.vector(key, symbol, stage, self.l, f"{table}/{{}}".format)
        if name == "Sigma" and self.model.has("sigma"):
            return self.input_covariance(key, SIGMA, "~apriori/{}".format)
        if (name in ("A", "f") and self.is_parametric) or name in ("f", "w"):
            return self._linearised(key, name, symbol)
        designs = {
            "A": (self.rows, self.l),
            "B": (() if self.is_parametric else self.rows, self.x),
            "C": (self.constraints, self.x),
        }
        if name in designs:
            return self.jacobian(key, symbol, *designs[name]) if all(designs[name]) else None
        laws = self.laws()
        if name not in laws:
            return None
        dimensions, law = laws[name]
        stage = (
            Stage.STOCHASTIC if name in ("Q", "P") else Stage.PRECISION if name == "Qxx" else Stage.MATRICES
        )
        return WorkedStep(
            key,
            name,
            stage,
            law,
            symbol,
            dimensions,
            is_in_working_units=True,
            needs_equations=name in ("Qe", "Pe", "k", "N", "t", "n"),
        )

    def _linearised(self, key: str, name: str, symbol: str) -> WorkedStep | None:
        """f and w, which are minus the misclosures; and A and f of observation equations, by observation."""
        is_by_observation = self.is_parametric and name != "w"
        rows = (
            [self.forms.get(own, ("", 0)) for own in self.l]
            if is_by_observation
            else [(own, -1) for own in (self.constraints if name == "w" else self.rows)]
        )
        names = self.l if is_by_observation else [own for own, _ in rows]

        def compute(get: Get) -> Array:
            if name != "A":
                return vector_of(
                    [sign * get(f"~start/{own}") if own else 0.0 for own, sign in rows]
                ) / self.sizes(names)
            cells = [
                [sign * self._sign(own) * self.slope(own, by, get) if own else 0.0 for by in self.x]
                for own, sign in rows
            ]
            return np.asarray(matrix_of(cells) * self.sizes(self.x) / self.sizes(names)[:, None])

        def meaning(cell: tuple[int, ...]) -> Meaning:
            own, sign = rows[cell[0]]
            return Meaning(own or self.l[0], self.x[cell[1]] if name == "A" else None, sign)

        dimensions = self.grid(names, self.x, -1) if name == "A" else self.grid(names)
        step = WorkedStep(
            key,
            "jacobian" if name == "A" else "f",
            Stage.MATRICES,
            compute,
            symbol,
            dimensions,
            meaning=meaning,
            from_formula=self.evaluator(),
            is_in_working_units=True,
            needs_equations=not is_by_observation,
        )
        return step if rows else None
