"""This module simulates a student, who works with plain NumPy, rounds as people do, and may make one slip."""

import math
from dataclasses import dataclass, field

import numpy as np
import sympy as sp

SECOND = math.pi / 648000


def _swapped(value):
    """Return the value with its first two different neighbouring digits swapped."""
    mantissa, exponent = f"{value:.4e}".split("e")
    digits = list(mantissa.replace(".", "").lstrip("-"))
    place = next((i for i in range(4) if digits[i] != digits[i + 1] and "0" not in digits[: i + 2]), None)
    if place is not None:
        digits[place : place + 2] = digits[place + 1], digits[place]
    return math.copysign(float(f"{digits[0]}.{''.join(digits[1:])}e{exponent}"), value)


def _in_largest_cell(change):
    def changed(value):
        value = np.array(value, dtype=float)
        place = np.unravel_index(np.argmax(np.abs(value)), value.shape)
        value[place] = change(float(value[place]))
        return value

    return changed


ANYWHERE = {
    "sign": _in_largest_cell(lambda x: -x),
    "decimal-point": _in_largest_cell(lambda x: 10 * x),
    "swapped-digits": _in_largest_cell(_swapped),
}


@dataclass
class Student:
    digits: int = 5
    carries_rounded: bool = True
    slip: tuple | None = None  # the entry's key, and the slip's name
    answers: dict = field(default_factory=dict)
    possible: list = field(default_factory=list)  # the slips that the written digits would show

    def rounded(self, value, digits):
        return np.vectorize(lambda x: f"{x:.{digits - 1}e}" if x else "0")(value)

    def write(self, key, value, digits=None, **slips):
        """Write an entry down, and return the value that later steps go on with.

        `slips` gives the value that the entry would have with each slip.
        """
        value, digits = np.array(value, dtype=float), digits or self.digits
        if key != "matrices/Sigma_xx":  # computed zeros carry noise
            value = np.where(np.abs(value) < 1e-12 * np.abs(value).max(), 0, value)
        slips = {name: change(value) for name, change in ANYWHERE.items()} | {
            name.replace("_", "-"): slipped for name, slipped in slips.items()
        }
        shown = {
            name: slipped
            for name, slipped in slips.items()
            if slipped is not None and _shows(key, np.array(slipped), value)
        }
        self.possible += [(key, name) for name in shown]
        if self.slip and self.slip[0] == key:
            value = np.array(shown[self.slip[1]])
        text = self.rounded(value, digits)
        table, name = key.split("/", 1)
        self.answers.setdefault(table, {})[name] = text.tolist()
        return text.astype(float) if self.carries_rounded else value


def _shows(key, slipped, right):
    """Tell whether a slip can be seen. One within the rounding cannot, and a multiple of Q is no mistake."""
    if key in ("matrices/Q", "matrices/P") and slipped.size > 1:
        slipped = slipped * np.abs(right).sum() / np.abs(slipped).sum()
    elif key == "matrices/Q":
        return False
    return slipped.shape != right.shape or bool(
        (np.abs(slipped - right) > 0.02 * np.abs(right) + 1e-13).any()
    )


def work(solution, student):
    tree = solution.to_dict()
    model = solution._result.model
    (_adjust if "statistics" in tree else _propagate)(student, solution, tree, model)
    return student


def _propagate(student, solution, tree, model):
    x, y = list(tree["observations"]), list(tree.get("derived", {}))
    is_angle = [model.dimensions[name].is_angle for name in x]
    values = {}
    for name in y:
        value = tree["derived"][name]["value"]
        quadrant = value + math.pi if name in model.periodic else None
        values[name] = student.write(f"values/{name}", value, 13, quadrant=quadrant, swapped_digits=None)
    rows = []
    for i, name in enumerate(y):
        right = tree["matrices"]["J"][i]
        slips = _derivative_slips(solution, model, i, x)
        rows.append(
            [
                student.write(
                    f"derivatives/{name}/{by}", right[j], other_variable=right[j - 1] or None, **slips[j]
                )
                for j, by in enumerate(x)
            ]
        )
    jacobian = np.array(rows)
    if y:
        jacobian = student.write(
            "matrices/J", jacobian, transposed=jacobian.T.copy() if jacobian.size > 1 else None
        )
        jacobian = jacobian if jacobian.shape == (len(y), len(x)) else jacobian.T
    for i, name in enumerate(y if "error" in tree["observations"][x[0]] else ()):
        parts = []
        for j, by in enumerate(x):
            part = jacobian[i, j] * tree["observations"][by]["error"]
            unit = {"angle_unit": part / SECOND} if is_angle[j] else {}
            if model.dimensions[by].length_power:  # a plain number has no unit to get wrong
                unit = {"length_unit": part * 1000}
            parts.append(student.write(f"contributions/{name}/{by}", part, **unit))
        is_telling = abs(sum(parts)) > 0.05 * max(map(abs, parts))
        error = student.write(f"errors/{name}", sum(parts), **({} if is_telling else dict.fromkeys(ANYWHERE)))
        student.write(f"true_values/{name}", values[name] + error, 13, swapped_digits=None)
    if "Sigma_xx" in tree["matrices"]:
        right = np.array(tree["matrices"]["Sigma_xx"])
        unsquared = np.where(np.eye(len(x)), np.sqrt(np.abs(right)), right)
        covariance = student.write(
            "matrices/Sigma_xx",
            right,
            sigma_not_squared=unsquared,
            correlation_left_out=np.diag(np.diag(right)),
        )
        full = np.vstack([np.eye(len(x)), *jacobian]) @ covariance @ np.vstack([np.eye(len(x)), *jacobian]).T
        if y:
            full[len(x) :, len(x) :] = student.write("matrices/Sigma_yy", full[len(x) :, len(x) :])
        _precision(student, model, x + y, y, full)


def _derivative_slips(solution, model, row, x):
    """Return a row's derivatives with each slip: with degrees for radians, and without a root's 1/2."""
    values = {sp.Symbol(name): solution.value(name) for name in model.program.inputs}
    slips = []
    for j in range(len(x) if len(model.computed) < 4 else 0):
        formula = solution.jacobian[row, j]
        in_degrees = formula.replace(
            lambda part: isinstance(part, sp.sin | sp.cos), lambda part: part.func(part.args[0] * 180 / sp.pi)
        )
        has_root = any(power.exp == -sp.S.Half for power in formula.atoms(sp.Pow))
        is_direct = len(model.computed) == len(model.derived)
        slips.append(
            {
                "angle_unit": float(in_degrees.subs(values)) if is_direct else None,
                "chain_rule": 2 * float(formula.subs(values)) if has_root else None,
            }
        )
    return slips or [{}] * len(x)


def _precision(student, model, names, wanted, covariance):
    with np.errstate(invalid="ignore"):
        for name in wanted:
            if (variance := covariance[names.index(name), names.index(name)]) > 0:
                student.write(f"sigmas/{name}", math.sqrt(variance), variance_for_sigma=variance)
    for point, axes in model.points.items():
        rows = [names.index(name) for name in axes[:2]]
        (yy, yx), (_, xx) = covariance[np.ix_(rows, rows)]
        smaller, larger = np.linalg.eigvalsh([[yy, yx], [yx, xx]])
        if min(yy, xx, smaller) > 0:
            (
                student.write(f"ellipses/{point}/a", math.sqrt(larger)),
                student.write(f"ellipses/{point}/b", math.sqrt(smaller)),
            )
            theta = math.atan2(2 * yx, yy - xx) / 2
            student.write(
                f"ellipses/{point}/theta",
                theta,
                theta_axis=math.pi / 2 - theta,
                quadrant=theta - math.copysign(math.pi / 2, theta),
            )


def _adjust(student, solution, tree, model):
    given = {name: np.array(matrix) for name, matrix in tree["matrices"].items()}
    q, method = given["Q"], tree["method"]
    has_sigmas = "sigma" in next(iter(tree["observations"].values()))
    name, correction = ("P", given["P"]) if method == "parametric" else ("Q", q)
    unsquared = np.sqrt(correction) if has_sigmas else None
    q = weights = student.write(
        f"matrices/{name}",
        correction,
        weight_for_cofactor=np.linalg.inv(correction),
        sigma_not_squared=unsquared,
    )
    a = student.write("matrices/A", given["A"], transposed=given["A"].T)
    a = a if a.shape == given["A"].shape else a.T
    b = student.write("matrices/B", given["B"]) if method == "combined" else a
    in_seconds = (
        given["f"] / SECOND if all(model.dimensions[key].is_angle for key in model.equation_keys) else None
    )
    f = student.write("matrices/f", given["f"], sign=-given["f"], angle_unit=in_seconds)
    if method != "parametric":
        qe = student.write("matrices/Qe", a @ q @ a.T)
        weights = student.write("matrices/Pe", np.linalg.pinv(qe, 1e-15), weight_for_cofactor=qe)
    if method != "conditional":
        normal = student.write("matrices/N", b.T @ weights @ b)
        right = (
            -student.write("matrices/n", b.T @ weights @ f)
            if method == "parametric"
            else student.write("matrices/t", b.T @ weights @ f)
        )
        if "C" in given:
            normal, right = (
                np.block([[normal, given["C"].T], [given["C"], np.zeros((1, 1))]]),
                np.append(right, given["w"]),
            )
        dx = student.write("matrices/dx", np.linalg.solve(normal, right)[: b.shape[1]])
    if method == "parametric":
        v = a @ dx + f
    else:
        v = q @ a.T @ student.write("matrices/k", weights @ (f - (b @ dx if method == "combined" else 0)))
    v = student.write("matrices/v", v)
    for name, correction in zip(model.observations, v, strict=True):
        unit = (
            {"length_unit": 1000 * correction * model.working_unit(name).size}
            if model.dimensions[name].length_power == 1
            else {}
        )
        residual = student.write(f"residuals/{name}", correction * model.working_unit(name).size, **unit)
        student.write(
            f"adjusted/{name}", tree["observations"][name]["value"] + residual, 13, swapped_digits=None
        )
