"""This script counts how many of NIST's StRD nonlinear problems symadj and SciPy's MINPACK solve to their
certified values.

Usage: python tests/benchmarks/hard_fits.py FOLDER [COUNT]

FOLDER holds NIST's .dat files. A fit counts if every parameter has six certified digits. With COUNT, each
problem is also tried from that many random starts around NIST's two, where reaching the least vᵀPv counts.
"""

import re
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import sympy
from scipy import optimize

import symadj as sa


@dataclass
class Case:
    name: str
    formula: str
    starts: np.ndarray  # start, parameter
    certified: np.ndarray
    observed: np.ndarray
    predictors: dict

    @property
    def names(self):
        return [f"b{i + 1}" for i in range(len(self.certified))]


def read_case(path):
    text = path.read_text()
    left, formula = re.search(r"(?ms)^ +(y|log\[y\]) += (.*?)\+ +e\s*$", text).groups()
    table = np.array([line.split() for line in re.findall(r"(?m)^ +b\d+ += (.*)$", text)], dtype=float)
    header, *rows = text[text.rindex("Data:") :].strip().splitlines()
    y, *columns = np.array([row.split() for row in rows], dtype=float).T
    formula = " ".join(formula.translate(str.maketrans("[]", "()")).replace("arctan", "atan").split())
    predictors = dict(zip(header.split()[2:], columns, strict=True))
    return Case(path.stem, formula, table[:, :2].T, table[:, 2], y if left == "y" else np.log(y), predictors)


def problem_of(case, start):
    problem = sa.Problem()
    for name, value in zip(case.names, start.tolist(), strict=True):
        problem.parameter(name, value)
    for i, y in enumerate(case.observed.tolist()):
        problem.observation(f"y_{i}", y)
        for name, column in case.predictors.items():
            problem.constant(f"{name}_{i}", float(column[i]))
        problem.equation(f"y_{i} = " + re.sub(r"\bx\d?\b", rf"\g<0>_{i}", case.formula))
    return problem


def by_symadj(case, start):
    try:
        solution = problem_of(case, start).solve()
    except sa.SymadjError:
        return start * np.nan
    return np.array([solution.value(name) for name in case.names])


def misfit_and_jacobian(case):
    formula, symbols = sympy.sympify(case.formula), sympy.symbols([*case.names, *case.predictors])
    value = sympy.lambdify(symbols, formula)
    slopes = sympy.lambdify(symbols, [formula.diff(name) for name in case.names])
    columns = list(case.predictors.values())
    return (
        lambda b: value(*b, *columns) - case.observed,
        lambda b: np.array(np.broadcast_arrays(*slopes(*b, *columns))).T,
    )


def by_minpack(misfit, jacobian, start):
    """Fit with MINPACK, using exact derivatives, the tightest tolerances and up to 10,000 evaluations."""
    tight = dict.fromkeys(("xtol", "ftol", "gtol"), 1e-15)
    try:
        return optimize.least_squares(
            misfit, start, jacobian, method="lm", x_scale="jac", max_nfev=10_000, **tight
        ).x
    except ValueError:
        return start * np.nan


def random_starts(case, count):
    return case.starts[np.arange(count) % 2] * np.random.default_rng(0).lognormal(
        0, 0.5, (count, len(case.names))
    )


def from_certified_starts(cases):
    for which in (0, 1):
        missed = {"symadj": [], "MINPACK": []}
        for case in cases:
            start = case.starts[which]
            found = by_symadj(case, start), by_minpack(*misfit_and_jacobian(case), start)
            for names, values in zip(missed.values(), found, strict=True):
                if not np.allclose(values, case.certified, rtol=1e-6, atol=0):
                    names.append(case.name)
        for solver, names in missed.items():
            print(f"start {which + 1}, {solver}: {len(cases) - len(names)} of {len(cases)}", *names)


def from_random_starts(cases, count):
    reached = {"symadj": 0, "MINPACK": 0}
    for case in cases:
        starts, (misfit, jacobian) = random_starts(case, count), misfit_and_jacobian(case)
        many = problem_of(case, starts[0]).solve_many(dict(zip(case.names, starts.T, strict=True)))
        ours = np.array([many.value(name) for name in case.names]).T
        least = np.linalg.norm(misfit(case.certified)) * (1 + 1e-6)
        for solver, ends in zip(
            reached, (ours, [by_minpack(misfit, jacobian, s) for s in starts]), strict=True
        ):
            reached[solver] += sum(np.linalg.norm(misfit(end)) <= least for end in ends)
    for solver, total in reached.items():
        print(f"random starts, {solver}: {total} of {count * len(cases)}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    every = [read_case(path) for path in sorted(Path(sys.argv[1]).glob("*.dat"))]
    from_certified_starts(every)
    if sys.argv[2:]:
        from_random_starts(every, int(sys.argv[2]))
