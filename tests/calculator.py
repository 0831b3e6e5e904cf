"""This module simulates a student with a pocket calculator, who takes nothing from symadj.

The student reads a problem file's text, differentiates with SymPy and works with NumPy. Lengths are carried
to millimetres, angles to seconds (or as finely as all were read), and other numbers to three to five digits.
Only some steps are handed in.
"""

import math
import random
import re
import tomllib
from functools import cache

import numpy as np
import sympy as sp

SECOND = math.pi / 648000
M, RAD = sp.symbols("metre radian", positive=True)
UNITS = {
    "km": 1000 * M,
    "m": M,
    "dm": M / 10,
    "cm": M / 100,
    "mm": M / 1000,
    "L": M**3 / 1000,
    "cL": M**3 / 10**5,
}
UNITS |= {"rad": RAD, "gon": sp.pi / 200 * RAD, "mgon": sp.pi / 200000 * RAD, "cc": sp.pi / 2000000 * RAD}
UNITS |= {"ft": M * sp.Rational(3048, 10000)}
UNITS |= {"ppm": sp.Rational(1, 10**6), "hPa": 100, "K": 1, "°C": 1}
NUMBER = r"(?<![\w.])(\d+\.?\d*(?:e[-+]?\d+)?)"
FUNCTIONS = {"bearing": sp.atan2, "abs": sp.Abs, "pi": sp.pi}
FUNCTIONS |= {name: getattr(sp, name) for name in ("sin", "cos", "tan", "atan", "asin", "acos", "sqrt")}
FUNCTIONS |= {"ln": sp.log, "log": sp.log, "log10": lambda x: sp.log(x, 10), "cot": lambda x: 1 / sp.tan(x)}


def parsed(text):
    """Return the text as a SymPy expression, with its units as the factors `metre` and `radian`."""

    def angle(found):
        parts = re.findall(r"([\d.]+)([°′″])", found[0])
        degrees = "+".join(f"{float(number)}/{60 ** '°′″'.index(mark)}" for number, mark in parts)
        return f"(({degrees})*pi/180*radian)"

    units = "|".join(sorted(UNITS, key=len, reverse=True))
    text = re.sub(
        rf"{NUMBER} ({units})\b(\^\d)?", lambda f: f"({f[1]}*({UNITS[f[2]]}){f[3] or ''})", str(text)
    )
    quadrants = {"NE": "0° + ", "SE": "180° - ", "SW": "180° + ", "NW": "360° - "}
    text = re.sub(r"^([NS]) ?([\d°′″]+) ?([EW])$", lambda f: quadrants[f[1] + f[3]] + f[2], text)
    text = re.sub(r"(?:[\d.]+[°′″])+", angle, text)
    names = {name: sp.Symbol(name, real=True) for name in re.findall(r"(?<![\d.])[^\W\d]\w*", text)}
    return sp.sympify(text, names | FUNCTIONS | {"metre": M, "radian": RAD})


def plain(text):
    return parsed(text).subs({M: 1, RAD: 1})


@cache
def function_of(formula):
    names = sorted(formula.free_symbols, key=str)
    return [str(name) for name in names], sp.lambdify(names, formula, "math", dummify=True)


def at(formula, values):
    names, function = function_of(formula)
    return float(function(*(values[name] for name in names)))


class Sheet:
    """A Sheet holds the statement of a problem, as the student reads it."""

    def __init__(self, text):
        self.tables = tables = tomllib.loads(text)
        self.given, self.formulas, self.units, self.observations = {}, {}, {}, {}
        for table in ("constants", "observations", "parameters"):
            for name, entry in tables.get(table, {}).items():
                entry = entry if isinstance(entry, dict) else {"value": entry}
                self.given[name] = float(plain(entry["value"]))
                self.units[name] = parsed(entry["value"]).as_independent(M, RAD, as_Add=False)[1] or 1
                self.units[name] = M if str(entry["value"]).endswith(" m") else self.units[name]
                self.units[name] = RAD if str(entry["value"]).endswith("″") else self.units[name]
                if table == "observations":
                    self.observations[name] = entry
        decimals = [
            re.search(r"\.(\d+)″$", str(observation["value"])) for observation in self.observations.values()
        ]
        self.second = SECOND / 10 ** min(
            len(match[1]) if match else 0 for match in decimals
        )  # as the readings have it
        waiting = {
            name: parsed(entry["formula"] if isinstance(entry, dict) else entry)
            for table in ("auxiliary", "derived")
            for name, entry in tables.get(table, {}).items()
        }
        while waiting:
            name = next(
                candidate
                for candidate in waiting
                if not {*map(str, waiting[candidate].free_symbols)} & {*waiting}
            )
            self.units[name] = self.unit_of(waiting[name])
            self.formulas[name] = waiting.pop(name).subs({M: 1, RAD: 1})
        self.derived, self.parameters = list(tables.get("derived", {})), list(tables.get("parameters", {}))
        self.equations = [
            [parsed(side) for side in equation.split("=")]
            for equation in tables.get("equations", {}).values()
        ]
        self.equation_units = [self.unit_of(left - right) for left, right in self.equations]
        self.equations = [[side.subs({M: 1, RAD: 1}) for side in sides] for sides in self.equations]

    def unit_of(self, formula):
        if formula in (M, RAD):
            return formula
        if formula.is_Symbol:
            return self.units[str(formula)]
        if formula.is_Add:
            return next((unit for unit in map(self.unit_of, formula.args) if unit != 1), sp.S.One)
        if formula.is_Mul:
            return sp.Mul(*map(self.unit_of, formula.args))
        if formula.is_Pow:
            return self.unit_of(formula.base) ** formula.exp
        return RAD if isinstance(formula, sp.atan | sp.atan2) else sp.S.One

    @cache  # noqa: B019
    def partials(self, formula):
        return {str(name): formula.diff(name) for name in formula.free_symbols}


class Paper:
    """A Paper is the student's work on a sheet. `slip` gives a step's number and the factor it is off by."""

    def __init__(self, sheet, seed, slip=None):
        self.sheet, self.slip, self.rng = sheet, slip, random.Random(seed)
        self.digits, self.share = self.rng.choice([3, 4, 5]), self.rng.choice([0, 0.3, 0.7])
        self.cuts_off = self.rng.random() < 0.15
        self.small = self.rng.choice([1e-3, 1e-4])  # the last digit of errors and residuals, in metres
        self.answers, self.figures, self.steps = {}, {}, 0
        (self.adjust if sheet.equations else self.propagate)()

    def to(self, value, last):
        count = round(value / last, 5)
        return (math.trunc(count) if self.cuts_off else round(count)) * last

    def last_digit(self, value):
        return 10.0 ** (math.floor(math.log10(abs(value))) + 1 - self.digits) if value else 1.0

    def slipped(self, value):
        self.steps += 1
        if not self.slip or self.slip[0] != self.steps:
            return value
        value = np.array(value, dtype=float)
        value[np.unravel_index(np.argmax(np.abs(value)), value.shape)] *= self.slip[1]
        return value[()]

    def hand_in(self, key, text, figure, is_result):
        if key and (self.rng.random() < self.share or is_result):
            table, name = key.split("/", 1)
            self.answers.setdefault(table, {})[name] = text
            self.figures[key] = np.array(figure)

    def short(self, key, value):
        """Round a derivative or a matrix to a few digits, hand it in, and return it."""
        value = np.array(self.slipped(value), dtype=float)
        if key and "Sigma" not in key:
            value[np.abs(value) < max(1e-12 * np.abs(value).max(), 1e-15)] = 0
        value = np.vectorize(lambda cell: self.to(cell, self.last_digit(cell)))(value)
        text = np.vectorize(lambda cell: f"{cell:.{self.digits - 1}e}" if cell else "0")(value)
        self.hand_in(key, text.tolist(), value, False)
        return value[()]

    def place(self, unit, value, is_small):
        if unit == RAD:
            return min(SECOND / (10 if is_small and self.small < 1e-3 else 1), self.sheet.second)
        if unit == M:
            return self.small if is_small else 1e-3
        if is_small:
            return self.last_digit(value)
        return min(1e-3, self.last_digit(value)) if unit != 1 else 1e-8 if abs(value - 1) < 1e-3 else 1e-5

    def fixed(self, key, value, unit, is_small=False, is_result=True):
        """Round a value, an error or a residual to a decimal place, hand it in, and return it."""
        last = self.place(unit, value, is_small)
        value = self.to(float(self.slipped(value)), last)
        decimals = round(math.log10(SECOND / last))
        if unit == RAD and is_small:
            text = f"{value / SECOND:.{decimals}f}″"
        elif unit == RAD:
            minutes, seconds = divmod(round(abs(value) / SECOND, decimals), 60)
            text = (
                f"{'-' if value < 0 else ''}{minutes // 60:.0f}°{minutes % 60:02.0f}′{seconds:.{decimals}f}″"
            )
        else:
            text = f"{value:.{max(0, round(-math.log10(last)))}f}" + (" m" if unit == M else "")
        self.hand_in(key, text, value, is_result)
        return value

    def evaluated(self, formula, values, unit):
        """Return the formula's value. In a sum of lengths or areas, each computed term is rounded first."""
        terms = [(at(term, values), term) for term in sp.Add.make_args(formula)]
        if len(terms) == 1 or unit not in (M, M**2):
            return sum(value for value, _ in terms)
        return sum(
            value if (-term).is_Atom or term.is_Atom else self.to(value, 1e-3) for value, term in terms
        )

    def computed(self, given, are_results):
        sheet, values = self.sheet, dict(given)
        for name, formula in sheet.formulas.items():
            value = self.evaluated(formula, values, sheet.units[name])
            value = value % (2 * math.pi) if formula.has(sp.atan2) else value
            key = f"values/{name}" if are_results and name in sheet.derived else None
            values[name] = self.fixed(key, value, sheet.units[name])
        return values

    def slope(self, formula, by, values):
        return sum(
            at(partial, values) * (1 if name == by else self.slope(self.sheet.formulas[name], by, values))
            for name, partial in self.sheet.partials(formula).items()
            if name == by or name in self.sheet.formulas
        )

    def declared(self, part, values):
        return np.array(
            [at(plain(observation.get(part, 0)), values) for observation in self.sheet.observations.values()]
        )

    def covariances(self, values):
        names, sigmas = list(self.sheet.observations), self.declared("sigma", values)
        correlations = np.eye(len(names))
        for pair, rho in self.sheet.tables.get("correlations", {}).items():
            i, j = map(names.index, pair.split(", "))
            correlations[i, j] = correlations[j, i] = rho
        return correlations * np.outer(sigmas, sigmas)

    def propagate(self):
        sheet, x = self.sheet, list(self.sheet.observations)
        values = self.computed(sheet.given, True)
        parts = {part for observation in sheet.observations.values() for part in observation}
        jacobian = np.array(
            [
                [
                    self.short(f"derivatives/{name}/{by}", self.slope(sheet.formulas[name], by, values))
                    for by in x
                ]
                for name in sheet.derived
            ]
        ).reshape(-1, len(x))
        for name, row in zip(sheet.derived, jacobian, strict=True) if "error" in parts else ():
            unit = sheet.units[name]
            terms = [
                self.fixed(f"contributions/{name}/{by}", slope * error, unit, True, False)
                for by, slope, error in zip(x, row, self.declared("error", values), strict=True)
            ]
            error = self.fixed(f"errors/{name}", sum(terms), unit, True)
            self.fixed(f"true_values/{name}", values[name] + error, unit)
        if "sigma" in parts:
            covariances = self.short("matrices/Sigma_xx", self.covariances(values))
            if sheet.derived:
                self.precision(
                    sheet.derived, self.short("matrices/Sigma_yy", jacobian @ covariances @ jacobian.T)
                )
            self.ellipses(x, covariances)

    def precision(self, names, covariances):
        for name, variance in zip(names, np.diag(covariances), strict=True):
            self.fixed(f"sigmas/{name}", math.sqrt(abs(variance)), self.sheet.units[name], True)
        self.ellipses(names, covariances)

    def ellipses(self, names, covariances):
        for point, (y, x, *_) in self.sheet.tables.get("points", {}).items():
            if y in names and x in names:
                rows = [names.index(y), names.index(x)]
                for axis, square in zip(
                    "ba", np.linalg.eigvalsh(covariances[np.ix_(rows, rows)]), strict=True
                ):
                    self.fixed(f"ellipses/{point}/{axis}", math.sqrt(abs(square)), self.sheet.units[y], True)

    def adjust(self):
        sheet, l, x = self.sheet, list(self.sheet.observations), self.sheet.parameters
        values = self.computed(sheet.given, False)
        # Matrices of a problem that is set in decimetres are worked in metres all the same.
        if all("sigma" in observation for observation in sheet.observations.values()):
            q = self.covariances(values)
            q = q / np.diag(q).min()
        else:
            q = np.diag(
                [
                    at(plain(observation.get("cofactor", 1)), values)
                    / at(plain(observation.get("weight", 1)), values)
                    for observation in sheet.observations.values()
                ]
            )
        formulas = [left - right for left, right in sheet.equations]
        gaps = np.array(
            [
                self.evaluated(formula, values, unit)
                for formula, unit in zip(formulas, sheet.equation_units, strict=True)
            ]
        )
        is_angle = np.array([unit == RAD for unit in sheet.equation_units])
        gaps = np.where(is_angle, (gaps + math.pi) % (2 * math.pi) - math.pi, gaps).round(13)
        a, b = (
            np.array([[self.slope(formula, by, values) for by in names] for formula in formulas])
            for names in (l, x)
        )
        is_observed = a.any(axis=1)
        if x and all(
            left.is_Symbol
            for (left, _), has_observation in zip(sheet.equations, is_observed, strict=True)
            if has_observation
        ):
            p = self.short("matrices/P", np.linalg.inv(q))
            design, f = (
                self.short("matrices/A", -b[is_observed]),
                self.short("matrices/f", -gaps[is_observed]),
            )
            normal, n = (
                self.short("matrices/N", design.T @ p @ design),
                self.short("matrices/n", design.T @ p @ f),
            )
            bound = b[~is_observed]
            normal = np.block([[normal, bound.T], [bound, np.zeros((len(bound), len(bound)))]])
            dx = self.short(
                "matrices/dx", np.linalg.solve(normal, -np.append(n, gaps[~is_observed]))[: len(x)]
            )
            v = design @ dx + f
        else:
            q, a, f = (
                self.short("matrices/Q", q),
                self.short("matrices/A", a),
                self.short("matrices/f", -gaps),
            )
            pe = self.short("matrices/Pe", np.linalg.pinv(self.short("matrices/Qe", a @ q @ a.T), 1e-15))
            dx = np.zeros(0)
            if x:
                b = self.short("matrices/B", b)
                normal, t = self.short("matrices/N", b.T @ pe @ b), self.short("matrices/t", b.T @ pe @ f)
                dx = self.short("matrices/dx", np.linalg.solve(normal, t))
            v = q @ a.T @ self.short("matrices/k", pe @ (f - b @ dx))
        adjusted = dict(sheet.given)
        for name, correction in zip(l, v, strict=True):
            residual = self.fixed(f"residuals/{name}", correction, sheet.units[name], True)
            adjusted[name] = self.fixed(f"adjusted/{name}", values[name] + residual, sheet.units[name])
        for name, correction in zip(x, dx, strict=True):
            adjusted[name] = self.fixed(f"values/{name}", values[name] + correction, sheet.units[name])
        self.computed(adjusted, True)


class Unrounded(Paper):
    """An Unrounded paper has every step, with all the calculator's digits."""

    def to(self, value, last):
        return value

    def hand_in(self, key, text, figure, is_result):
        super().hand_in(key, text, figure, True)


def with_a_slip(sheet, seed):
    """Return a paper with one slip, which puts a written number off by 3 % or more.

    The slip may be in a step that is not handed in. The number must be off both the right paper's and the
    unrounded one: a slip that only mends a cut-off last digit leaves nothing wrong on the paper.
    """
    right, exact, rng = Paper(sheet, seed), Unrounded(sheet, seed), random.Random(f"slip {seed}")

    def is_off(paper, other, key):
        return abs(paper.figures[key] - other.figures[key]) > 0.0299 * abs(other.figures[key])

    for _ in range(50):
        slip = rng.randint(1, right.steps), rng.choice([1.03, 0.97, 1.05, 0.9, 1.2, 2, 10, -1])
        try:
            paper = Paper(sheet, seed, slip)
        except (ValueError, ZeroDivisionError):  # the calculator says "Error", and the student starts again
            continue
        if any((is_off(paper, right, key) & is_off(paper, exact, key)).any() for key in right.figures):
            return paper
    raise AssertionError("no slip shows")
