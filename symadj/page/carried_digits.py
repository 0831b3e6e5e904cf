"""Each matrix is printed with so many digits that the next one follows from the printed numbers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from symadj.least_squares.linalg import Array, diagonal
from symadj.procedure.numeric import by_law
from symadj.procedure.step import Stage, Step, StepKind

USUAL = 5
_FEWEST, _MOST = 4, 13
_FOLLOWS = 1.0  # A number that is worked from printed ones may miss by so many units of its last digit.
_INVERTED = (StepKind.EQUIVALENT_COFACTORS, StepKind.NORMAL_MATRIX)


def _decade(numbers: Array) -> Array:
    sizes = np.abs(numbers)
    return np.floor(np.log10(np.where(sizes > 0, sizes * (1 + 1e-12), 1.0)))


@dataclass(frozen=True)
class PrintedMatrix:
    """Each entry is printed to `digits` digits of its `scale`, but with at least two significant ones."""

    values: Array
    scale: Array
    digits: int = USUAL

    @staticmethod
    def each(values: Array, digits: int = USUAL) -> "PrintedMatrix":
        return PrintedMatrix(values, values, digits)

    @staticmethod
    def symmetric(values: Array, digits: int = USUAL) -> "PrintedMatrix":
        roots = np.sqrt(np.abs(diagonal(values)))
        return PrintedMatrix(values, np.outer(roots, roots), digits)

    @staticmethod
    def alike(values: Array, units: Sequence[object], digits: int = USUAL) -> "PrintedMatrix":
        """Return a vector in which the entries of one unit share their last digit."""
        largest: dict[object, float] = {}
        for unit, value in zip(units, values.tolist(), strict=True):
            largest[unit] = max(largest.get(unit, 0.0), abs(value))
        return PrintedMatrix(values, np.array([largest[unit] for unit in units]), digits)

    @property
    def significant(self) -> Array:
        lost = np.maximum(_decade(self.scale) - _decade(self.values), 0)
        return np.asarray(np.maximum(self.digits - lost, 2), dtype=int)

    @property
    def steps(self) -> Array:
        of_zeros = _decade(np.where(self.scale != 0, self.scale, np.abs(self.values).max(initial=0)))
        exponents = np.where(
            self.values != 0, _decade(self.values) - self.significant, of_zeros - self.digits
        )
        return np.asarray(10.0 ** (exponents + 1))

    @property
    def printed(self) -> Array:
        return np.asarray(np.round(self.values / self.steps) * self.steps)

    def exact_decimals(self) -> list[int]:
        """Return, for each entry of a vector, the decimals that it shares with its like, as in 0.25 and 0.30.

        It is 0 unless all of them are exact within the printed digits, and for a group whose largest is under
        0.001.
        """
        found = np.zeros(len(self.values), dtype=int)
        for scale in set(self.scale[self.scale >= 1e-3].tolist()):
            alike = self.scale == scale
            values, most = self.values[alike], round(-np.log10(self.steps[alike].min()))
            exact = (
                d for d in range(most + 1) if np.allclose(values.round(d), values, rtol=0, atol=1e-11 * scale)
            )
            found[alike] = next(exact, 0)
        return [int(count) for count in found]

    def with_digits(self, digits: int) -> "PrintedMatrix":
        return PrintedMatrix(self.values, self.scale, digits)


def enough_for(law: Callable[..., Array], steps: Array, *inputs: PrintedMatrix) -> list[PrintedMatrix]:
    """Return the inputs with enough digits that `law` of the printed ones misses by at most `steps`.

    If even 12 digits are not enough, they are returned with 12. No input loses digits.
    """
    with np.errstate(all="ignore"):
        exact = law(*(matrix.values for matrix in inputs))
        for digits in range(min(matrix.digits for matrix in inputs), _MOST):
            tried = [matrix.with_digits(max(matrix.digits, digits)) for matrix in inputs]
            try:
                if (np.abs(law(*(matrix.printed for matrix in tried)) - exact) <= _FOLLOWS * steps).all():
                    break
            except np.linalg.LinAlgError:  # rounded so far, the matrix is singular
                continue
    return tried


def printed_matrices(
    steps: Mapping[str, Step],
    matrices: Mapping[str, Array],
    units_of: Callable[[str], Sequence[object]],
    last_digits: Mapping[str, Array],
) -> dict[str, PrintedMatrix]:
    """Return the first pass's matrices by key, each with the digits that later ones need to follow from it.

    The work runs backwards from the `last_digits` of the residuals "v" and of the corrections "dx".
    `units_of` gives the units of a vector's entries.
    """
    printed = {}
    for key, values in matrices.items():
        if steps[key].is_symmetric:
            is_given = steps[key].stage is Stage.STOCHASTIC
            printed[key] = PrintedMatrix.symmetric(values, USUAL if is_given else _FEWEST)
        elif steps[key].is_vector:
            printed[key] = PrintedMatrix.alike(values, units_of(key), _FEWEST)
        else:
            printed[key] = PrintedMatrix.each(values)
    if "dx" in matrices:
        (printed["dx"],) = enough_for(lambda corrections: corrections, last_digits["dx"], printed["dx"])
    for step in reversed(list(steps.values())):
        inputs = step.law.inputs if step.law and step.stage is Stage.MATRICES else ()
        if inputs and {step.key, *inputs} <= matrices.keys():
            wanted = last_digits["v"] if step.key == "v" else printed[step.key].steps
            law = partial(_by_law_of, step, steps, inputs)
            printed |= zip(inputs, enough_for(law, wanted, *(printed[key] for key in inputs)), strict=True)
    return printed | {key: _exact_if_near(printed[key]) for key in printed if steps[key].kind in _INVERTED}


def _by_law_of(step: Step, steps: Mapping[str, Step], keys: Sequence[str], *matrices: Array) -> Array:
    return by_law(step, steps, dict(zip(keys, matrices, strict=True)).__getitem__)


def _exact_if_near(matrix: PrintedMatrix) -> PrintedMatrix:
    """Return the matrix with one more digit if that makes it exact: 808.04 beside 192, rather than 808.0."""
    longer = matrix.with_digits(matrix.digits + 1)
    return longer if np.allclose(longer.printed, matrix.values, rtol=1e-12, atol=0) else matrix
