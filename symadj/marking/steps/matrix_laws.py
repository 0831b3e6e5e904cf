"""How each of an adjustment's matrices follows from the ones before it."""

from collections.abc import Callable

import numpy as np

from symadj.least_squares.linalg import Array, as_divisor, diagonal, times, transposed
from symadj.least_squares.quality import Quality
from symadj.marking.steps.formulas import FormulaSteps, vector_of
from symadj.marking.steps.graph import SCENARIOS, Get
from symadj.methods.stochastic import Correlation
from symadj.model.classification import explicit_form, observations_in
from symadj.model.model import Model
from symadj.units.dimension import PLAIN

Laws = dict[str, tuple[Array, Callable[[Get], Array]]]  # each matrix's dimensions, and how it is computed
_HUGE = 1e100  # an entry is cut off here, so that its square is still a double
_SINGULAR = 1e-15  # of the largest singular value: only what doubles cannot tell from zero


def inverse(matrix: Array) -> Array:
    """Of any matrix that a student may write."""
    sizes = np.sqrt(as_divisor(np.abs(diagonal(matrix))))
    outer = sizes[..., :, None] * sizes[..., None, :]
    return np.asarray(
        np.linalg.pinv(np.clip(np.nan_to_num(matrix / outer), -_HUGE, _HUGE), _SINGULAR) / outer
    )


class MatrixLaws(FormulaSteps):
    def __init__(self, model: Model, method: str, quality: Quality, scale: tuple[float, float]) -> None:
        """`scale` is the range of the factor on the cofactors."""
        super().__init__(model, is_adjustment=True)
        self.quality, self.is_parametric = quality, method == "parametric"
        self.l, self.x = model.observations, model.parameters
        self.rows = tuple(key for key in model.equation_keys if observations_in(model, key))
        self.constraints = tuple(key for key in model.equation_keys if key not in self.rows)
        forms = ((e.key, explicit_form(model, e)) for e in model.equations if self.is_parametric)
        self.forms = {form.observation: (key, -form.sign) for key, form in forms if form}
        self.scale = np.append([sum(scale) / 2] * 2, np.linspace(*scale, SCENARIOS - 2))

    def laws(self) -> Laws:
        own = self._parametric_laws() if self.is_parametric else self._conditional_laws()
        return self._stochastic_laws() | own | (self._parameter_laws() if self.x else {})

    def _plain(self, *shape: int) -> Array:
        return np.full(shape, PLAIN)

    def _stochastic_laws(self) -> Laws:
        def cofactors(get: Get) -> Array:
            variables = [self.model.variables[name] for name in self.l]
            own = np.sqrt(
                [
                    0.0
                    if v.sigma
                    else (v.cofactor.si if v.cofactor else 1) / (v.weight.si if v.weight else 1)
                    for v in variables
                ]
            )
            if not own.any():
                return np.asarray(
                    get("matrices/Sigma") / get("statistics/sigma0_apriori")[:, None, None] ** 2
                )
            roots = (
                own
                + vector_of([get(f"~apriori/{name}") for name in self.l])
                / self.sizes(self.l)
                / self.quality.sigma0_apriori
            )
            return np.asarray(
                Correlation(self.model).among(range(len(own)))
                * roots[:, :, None]
                * roots[:, None, :]
                * self.scale[:, None, None]
            )

        square = self._plain(len(self.l), len(self.l))
        return {"Q": (square, cofactors), "P": (square, lambda get: inverse(get("matrices/Q")))}

    def _conditional_laws(self) -> Laws:
        def correlates(get: Get) -> Array:
            left = get("matrices/f") - (times(get("matrices/B"), get("matrices/dx")) if self.x else 0)
            return times(get("matrices/Pe"), left)

        def joint(get: Get) -> Array:
            """The cofactors of the adjusted observations and the parameters together."""
            q, weights = get("matrices/Q"), get("matrices/Pe")
            shared = q @ transposed(get("matrices/A"))
            adjusted = q - shared @ weights @ transposed(shared)
            if not self.x:
                return np.asarray(adjusted)
            return _with_parameters(adjusted, -shared @ weights @ get("matrices/B"), get("matrices/Qxx"))

        count, total = len(self.rows), len(self.l) + len(self.x)
        laws: Laws = {
            "Qe": (
                self._plain(count, count),
                lambda get: get("matrices/A") @ get("matrices/Q") @ transposed(get("matrices/A")),
            ),
            "Pe": (self._plain(count, count), lambda get: inverse(get("matrices/Qe"))),
            "k": (self.grid(self.rows), correlates),
            "v": (
                self.grid(self.l),
                lambda get: times(get("matrices/Q") @ transposed(get("matrices/A")), get("matrices/k")),
            ),
            "~joint": (self._plain(total, total), joint),
        }
        return laws | (self._normal_laws("B", "Pe", "t") if self.x else {})

    def _parametric_laws(self) -> Laws:
        total, is_unused = len(self.l) + len(self.x), np.diag([name not in self.forms for name in self.l])
        return self._normal_laws("A", "P", "n") | {
            "v": (
                self.grid(self.l),
                lambda get: times(get("matrices/A"), get("matrices/dx")) + get("matrices/f"),
            ),
            "~joint": (
                self._plain(total, total),
                lambda get: _with_parameters(
                    get("matrices/Q") * is_unused, get("matrices/A"), get("matrices/Qxx")
                ),
            ),
        }

    def _normal_laws(self, design: str, weights: str, right: str) -> Laws:
        def weighted(get: Get) -> Array:
            return np.asarray(transposed(get(f"matrices/{design}")) @ get(f"matrices/{weights}"))

        return {
            "N": (
                self._plain(len(self.x), len(self.x)),
                lambda get: weighted(get) @ get(f"matrices/{design}"),
            ),
            right: (self.grid(self.x), lambda get: times(weighted(get), get("matrices/f"))),
        }

    def _parameter_laws(self) -> Laws:
        count = len(self.x)

        def bordered_inverse(get: Get) -> Array:
            normal = get("matrices/N")
            if not self.constraints:
                return inverse(normal)
            bound = get("matrices/C")
            corner = np.zeros((SCENARIOS, len(self.constraints), len(self.constraints)))
            return inverse(np.block([[normal, transposed(bound)], [bound, corner]]))[:, :count]

        def corrections(get: Get) -> Array:
            right = [
                -get("matrices/n") if self.is_parametric else get("matrices/t"),
                *([get("matrices/w")] if self.constraints else []),
            ]
            return times(bordered_inverse(get), np.concatenate(right, axis=1))

        return {
            "dx": (self.grid(self.x), corrections),
            "Qxx": (self._plain(count, count), lambda get: bordered_inverse(get)[:, :, :count]),
        }


def _with_parameters(direct: Array, through: Array, of_parameters: Array) -> Array:
    """Joint cofactors, when the adjusted observations are an independent part plus `through` times x."""
    shared = through @ of_parameters
    return np.block([[direct + shared @ transposed(through), shared], [transposed(shared), of_parameters]])
