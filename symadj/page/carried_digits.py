"""How many digits each matrix is printed with, so that the next one follows from the printed figures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from symadj.least_squares.linalg import Array, diagonal

USUAL = 5
_FEWEST, _MOST = 4, 13
_FOLLOWS = 1.0  # units of the last digit, by which a figure that is worked from printed ones may miss


def _decade(numbers: Array) -> Array:
    sizes = np.abs(numbers)
    return np.floor(np.log10(np.where(sizes > 0, sizes * (1 + 1e-12), 1.0)))


@dataclass(frozen=True)
class PrintedMatrix:
    """A matrix whose entries have so many digits of their `scale`, and at least two of their own."""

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
        """A vector, whose entries of one unit share their last digit."""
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
        """Of a vector: the decimals that like entries share where all are exact, as in 0.25 and 0.30."""
        found = np.zeros(len(self.values), dtype=int)
        for scale in set(self.scale[self.scale >= 1e-3].tolist()):
            alike = self.scale == scale
            own, most = self.values[alike], round(-np.log10(self.steps[alike].min()))
            exact = (d for d in range(most + 1) if np.allclose(own.round(d), own, rtol=0, atol=1e-11 * scale))
            found[alike] = next(exact, 0)
        return [int(own) for own in found]

    def with_digits(self, digits: int) -> "PrintedMatrix":
        return PrintedMatrix(self.values, self.scale, digits)


def enough_for(law: Callable[..., Array], steps: Array, *inputs: PrintedMatrix) -> list[PrintedMatrix]:
    """The inputs with so many more digits that `law` of the printed ones misses by no more than its steps."""
    with np.errstate(all="ignore"):
        exact = law(*(own.values for own in inputs))
        for digits in range(min(own.digits for own in inputs), _MOST):
            tried = [own.with_digits(max(own.digits, digits)) for own in inputs]
            try:
                if (np.abs(law(*(own.printed for own in tried)) - exact) <= _FOLLOWS * steps).all():
                    break
            except np.linalg.LinAlgError:  # rounded so far, the matrix is singular
                continue
    return tried


def adjustment_figures(
    matrices: Mapping[str, Array], units: Mapping[str, Sequence[object]], steps: Mapping[str, Array]
) -> dict[str, PrintedMatrix]:
    """Worked backwards from the `steps` of "v" and "dx". `units` are those of each vector's entries."""
    figures = {}
    for name, values in matrices.items():
        if name in ("Q", "P", "Qe", "Pe", "N"):
            figures[name] = PrintedMatrix.symmetric(values, USUAL if name in "QP" else _FEWEST)
        elif values.ndim == 1:
            figures[name] = PrintedMatrix.alike(values, units[name], _FEWEST)
        else:
            figures[name] = PrintedMatrix.each(values)
    for target, names, law in _laws(matrices):
        if {target, *names} <= matrices.keys():
            wanted = steps["v"] if target == "v" else steps["dx"] if target == "x" else figures[target].steps
            figures |= zip(names, enough_for(law, wanted, *(figures[name] for name in names)), strict=True)
        elif target == "x" and "dx" in matrices:
            (figures["dx"],) = enough_for(law, steps["dx"], figures["dx"])
    return figures | {name: _exact_if_near(figures[name]) for name in ("Qe", "N") if name in figures}


def _exact_if_near(figures: PrintedMatrix) -> PrintedMatrix:
    """808.04 beside 192, rather than 808.0."""
    longer = figures.with_digits(figures.digits + 1)
    return longer if np.allclose(longer.printed, figures.values, rtol=1e-12, atol=0) else figures


def _bordered(normal: Array, right: Array, constraints: Array, misclosures: Array) -> Array:
    system = np.block([[normal, constraints.T], [constraints, np.zeros((len(constraints),) * 2)]])
    return np.asarray(np.linalg.solve(system, np.concatenate([right, misclosures]))[: len(normal)])


def _laws(matrices: Mapping[str, Array]) -> list[tuple[str, tuple[str, ...], Callable[..., Array]]]:
    """What follows from what, last first."""
    laws: list[tuple[str, tuple[str, ...], Callable[..., Array]]] = [("x", ("dx",), lambda dx: dx)]
    has_constraints = "C" in matrices
    if "n" in matrices:
        return [
            *laws,
            ("v", ("A", "dx", "f"), lambda A, dx, f: A @ dx + f),
            ("dx", ("N", "n", "C", "w"), lambda N, n, C, w: _bordered(N, -n, C, w))
            if has_constraints
            else ("dx", ("N", "n"), lambda N, n: -np.linalg.solve(N, n)),
            ("n", ("A", "P", "f"), lambda A, P, f: A.T @ P @ f),
            ("N", ("A", "P"), lambda A, P: A.T @ P @ A),
        ]
    laws.append(("v", ("Q", "A", "k"), lambda Q, A, k: Q @ A.T @ k))
    if "t" in matrices:
        laws += [
            ("k", ("Pe", "f", "B", "dx"), lambda Pe, f, B, dx: Pe @ (f - B @ dx)),
            ("dx", ("N", "t", "C", "w"), _bordered)
            if has_constraints
            else ("dx", ("N", "t"), np.linalg.solve),
            ("t", ("B", "Pe", "f"), lambda B, Pe, f: B.T @ Pe @ f),
            ("N", ("B", "Pe"), lambda B, Pe: B.T @ Pe @ B),
        ]
    else:
        laws.append(("k", ("Pe", "f"), lambda Pe, f: Pe @ f))
    return [*laws, ("Pe", ("Qe",), np.linalg.inv), ("Qe", ("A", "Q"), lambda A, Q: A @ Q @ A.T)]
