"""An adjustment's matrices become steps of the graph here. All that has a law is read from the table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from symadj.least_squares.linalg import Array
from symadj.marking.steps.formulas import FormulaSteps, matrix_of, vector_of
from symadj.marking.steps.graph import SCENARIOS, Get, Inner, Meaning, WorkedStep
from symadj.marking.steps.matrices import inverse
from symadj.methods.results import Adjustment
from symadj.methods.stochastic import Correlation
from symadj.model.classification import explicit_form
from symadj.model.model import Model
from symadj.procedure.method import Form
from symadj.procedure.numeric import by_law
from symadj.procedure.step import Stage, Step, StepKind
from symadj.units.dimension import PLAIN


@dataclass(frozen=True)
class Choices:
    """Choices hold what a student may choose freely in an adjustment without being wrong."""

    scale: tuple[float, float] = (1.0, 1.0)  # of the cofactors, from the reference variance; a range
    is_left_minus_right: bool = False  # an observation equation is differentiated as that difference


class AdjustmentMatrices(FormulaSteps):
    """This makes the steps of an adjustment's first pass. `adjustment` is the teacher's, and gives σ₀."""

    def __init__(self, model: Model, form: Form, adjustment: Adjustment, choices: Choices) -> None:
        super().__init__(model, form)
        self.quality, self.choices, self.is_parametric = adjustment.quality, choices, form is Form.PARAMETRIC
        self.is_small = "Q" in adjustment.matrices
        self.l, self.x = model.observations, model.parameters
        forms = ((e.key, explicit_form(model, e)) for e in model.equations if self.is_parametric)
        # Each observation has its equation, and the sign that turns left minus right into its function.
        self.forms = {form.observation: (key, -form.sign) for key, form in forms if form}
        self.scale = np.append([sum(choices.scale) / 2] * 2, np.linspace(*choices.scale, SCENARIOS - 2))

    def sign(self, key: str) -> int:
        """Return the sign that turns an equation's derivative, left minus right, into the student's.

        It is 1 if the student works left minus right too, or if the equation is no observation equation.
        """
        return 1 if self.choices.is_left_minus_right else dict(self.forms.values()).get(key, 1)

    def matrix(self, key: str) -> WorkedStep | None:
        """Return the step of an entry under "matrices", or None if there is none to be worked by hand.

        That is so for a matrix that is absent, empty or not public, for Σ with no sigmas, and for every
        matrix of a problem too large for hand work.
        """
        row = self.table_row(key)
        if row is None or not self.is_small:
            return None
        match row.key:
            case "l" | "x0":
                return self.gathered(row, Inner.START.of)
            case "l_hat":
                return self.gathered(row, "adjusted/{}".format)
            case "x_hat":
                return self.gathered(row, "values/{}".format)
            case "J":
                return self.of_table(row, self._final_jacobian)
            case "Sigma_xx" | "Sigma_yy":
                return self.of_table(row, partial(self._covariances, self.procedure.labels(row.key)[0]))
            case "Sigma":
                return self.input_covariance(row, Inner.APRIORI_SIGMA.of) if self.model.has("sigma") else None
            case "Q":
                return self.of_table(row, self._cofactors)
            case "Qu":
                is_unused = np.diag([name in self.procedure.unused for name in self.l])
                return self.of_table(row, lambda get: get("matrices/Q") * is_unused)
        if row.law:
            return self.of_table(row) if row.is_public else None
        if row.kind is StepKind.MISCLOSURES or (row.key == "A" and self.is_parametric):
            return self._linearised(row)
        return self.jacobian(row) if row.stage is Stage.MATRICES else None

    def _final_jacobian(self, get: Get) -> Array:
        """Return the derivatives of the derived quantities at the adjusted values."""
        rows, columns = self.procedure.labels("J")
        cells = [[self.slope(of, by, get, is_final=True) for by in columns] for of in rows]
        return np.asarray(matrix_of(cells) * self.sizes(columns) / self.sizes(rows)[:, None])

    def _covariances(self, names: Sequence[str], get: Get) -> Array:
        cells = [[get(Inner.COVARIANCE.of(first, second)) for second in names] for first in names]
        return np.asarray(matrix_of(cells) / np.outer(self.sizes(names), self.sizes(names)))

    def _cofactors(self, get: Get) -> Array:
        """Return Q: from the student's Σ and σ₀, or from the given weights on the student's scale."""
        variables = [self.model.variables[name] for name in self.l]
        given = [
            0.0 if v.sigma else (v.cofactor.si if v.cofactor else 1) / (v.weight.si if v.weight else 1)
            for v in variables
        ]
        if not any(given):
            return np.asarray(get("matrices/Sigma") / get("statistics/sigma0_apriori")[:, None, None] ** 2)
        sigmas = vector_of([get(Inner.APRIORI_SIGMA.of(name)) for name in self.l])
        roots = np.sqrt(given) + sigmas / self.sizes(self.l) / self.quality.sigma0_apriori
        correlation = Correlation(self.model).among(range(len(given)))
        return np.asarray(correlation * roots[:, :, None] * roots[:, None, :] * self.scale[:, None, None])

    def joint_cofactors(self) -> WorkedStep:
        """Return the step of the cofactors of the adjusted observations and the parameters together."""
        steps, count = self.procedure.steps, len(self.l) + len(self.x)
        identity = np.eye(count)
        slopes = {"Jl": identity[:, : len(self.l)], "Jx": identity[:, len(self.l) :]}

        def compute(get: Get) -> Array:
            return by_law(
                steps["Qyy"],
                steps,
                lambda key: slopes[key] if key in slopes else get(f"matrices/{key}"),
                inverse,
            )

        dimensions = np.full((count, count), PLAIN)
        key = Inner.JOINT_COFACTORS.of()
        return WorkedStep(
            key, StepKind.OTHER, Stage.MATRICES, compute, "", dimensions, is_in_working_units=True
        )

    def _linearised(self, row: Step) -> WorkedStep:
        """Return the step of f or w, which come from the misclosures, or of A in observation equations.

        In observation equations, f and A have a row for each observation.
        """
        names = self.procedure.labels(row.key)[0]
        is_by_observation = self.is_parametric and row.key != "w"
        equations = [self.forms.get(name, ("", 0)) if is_by_observation else (name, -1) for name in names]

        def compute(get: Get) -> Array:
            if row.is_vector:
                terms = [sign * get(Inner.START.of(key)) if key else 0.0 for key, sign in equations]
                return vector_of(terms) / self.sizes(names)
            cells = [
                [sign * self.sign(key) * self.slope(key, by, get) if key else 0.0 for by in self.x]
                for key, sign in equations
            ]
            return np.asarray(matrix_of(cells) * self.sizes(self.x) / self.sizes(names)[:, None])

        def meaning(cell: tuple[int, ...]) -> Meaning:
            key, sign = equations[cell[0]]
            return Meaning(key or self.l[0], None if row.is_vector else self.x[cell[1]], sign)

        return replace(self.of_table(row, compute), meaning=meaning, from_formula=self.evaluator())
