"""The functions of a formula. A row says how one is read, checked, differentiated, computed and printed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import mpmath
import numpy as np
import sympy as sp

from symadj.formulas.tree import Call, Node

Expr = Any  # SymPy ships no type information


@dataclass(frozen=True, eq=False)
class Function:
    name: str
    doubles: Callable[..., Any]  # on NumPy arrays
    symbolic: Callable[..., Expr]
    takes: Literal["angle", "number", "alike"] = "number"  # alike: of any one dimension
    gives: Literal["angle", "number", "same", "root"] = "number"
    arguments: int = 1
    takes_more: bool = False  # f(a, b, c) is f(f(a, b), c)
    aliases: tuple[str, ...] = ()
    latex: str = ""  # by default its name, upright
    parity: int = 0  # 1 if even, -1 if odd
    derivative: Callable[..., tuple[Expr, ...]] | None = None  # by each argument, where SymPy's will not do
    precise: Callable[..., Any] | None = None  # of an mpmath context and numbers; by default mpmath's own
    is_direction: bool = False  # its value counts modulo a full turn
    undefined: str = ""  # what a formula does where this has no value

    def accepts(self, count: int) -> bool:
        return count == self.arguments or (self.takes_more and count > self.arguments)


class bearing(sp.Function):  # type: ignore[misc]
    """The bearing of a line, as a SymPy function that can be differentiated and lambdified.

    It is ν = arctan(Δy / Δx) in the right quadrant: clockwise from north, in [0, 2π) radians.

    Parameters
    ----------
    dy : sympy.Expr
        The difference of the eastings, target minus station.
    dx : sympy.Expr
        The difference of the northings, in the same unit.

    Examples
    --------
    >>> import symadj as sa
    >>> sa.bearing(-10, 0)
    3*pi/2
    """

    nargs = 2

    @classmethod
    def eval(cls, dy: Expr, dx: Expr) -> Expr:
        if dy.is_comparable and dx.is_comparable and not (dy.is_zero and dx.is_zero):
            angle = sp.atan2(dy, dx)
            return None if angle.has(sp.I) else angle + (2 * sp.pi if dy.evalf() < 0 else 0)
        return None

    def fdiff(self, argindex: int = 1) -> Expr:
        return sp.atan2(*self.args, evaluate=False).fdiff(argindex)

    def _eval_evalf(self, precision: int) -> Expr:
        if not all(part.is_number for part in self.args):
            return None
        dy, dx = (part._eval_evalf(precision) for part in self.args)
        return None if dy is None or dx is None else (sp.atan2(dy, dx) % (2 * sp.pi))._eval_evalf(precision)

    @staticmethod
    def _imp_(dy: Any, dx: Any) -> Any:
        """What `sympy.lambdify` calls."""
        if isinstance(dy, mpmath.mpf) or isinstance(dx, mpmath.mpf):
            return mpmath.atan2(dy, dx) % (2 * mpmath.pi)
        return _bearing(dy, dx)[()]


def _direction(dy: Any, dx: Any) -> Any:
    return np.where((dy == 0) & (dx == 0), np.nan, np.arctan2(dy, dx))


def _bearing(dy: Any, dx: Any) -> Any:
    angle = _direction(dy, dx) % (2 * np.pi)
    return np.where(angle == 2 * np.pi, 0.0, angle)  # a tiny negative angle rounds up to the full turn


def _precise_direction(context: Any, dy: Any, dx: Any) -> Any:
    return context.atan2(dy, dx) if dy or dx else context.nan


def _sin(context: Any, x: Any) -> Any:
    return _exact_zero(context, context.sin(x), x)


def _cos(context: Any, x: Any) -> Any:
    return _exact_zero(context, context.cos(x), x)


def _exact_zero(context: Any, value: Any, angle: Any) -> Any:
    """cos 90° is 0, not the rounding of π, so that dividing by it fails wherever that is done."""
    return context.zero if abs(value) < 16 * context.eps * abs(angle) else value


def _own(name: str, *arguments: Expr) -> Expr:
    return differentiable(name)(*arguments)


_NO_DIRECTION = "asks for the direction between two coincident points"
_POLE = "is at a pole, like tan 90°"

# fmt: off
FUNCTIONS: dict[str, Function] = {row.name: row for row in (
    Function("sin", np.sin, sp.sin, "angle", parity=-1, precise=_sin),
    Function("cos", np.cos, sp.cos, "angle", parity=1, precise=_cos),
    # SymPy's derivative is tan² + 1, where the textbook has 1/cos².
    Function("tan", np.tan, sp.tan, "angle", aliases=("tg",), parity=-1, undefined=_POLE,
             derivative=lambda x: (sp.cos(x) ** -2,), precise=lambda mp, x: _sin(mp, x) / _cos(mp, x)),
    Function("cot", lambda x: np.cos(x) / np.sin(x), sp.cot, "angle", aliases=("ctg",), parity=-1,
             undefined=_POLE, derivative=lambda x: (-(sp.sin(x) ** -2),),
             precise=lambda mp, x: _cos(mp, x) / _sin(mp, x)),
    Function("asin", np.arcsin, sp.asin, gives="angle", aliases=("arcsin",), latex=r"\arcsin", parity=-1,
             undefined="takes the arcsine of a number outside -1 … 1"),
    Function("acos", np.arccos, sp.acos, gives="angle", aliases=("arccos",), latex=r"\arccos",
             undefined="takes the arccosine of a number outside -1 … 1"),
    Function("atan", np.arctan, sp.atan, gives="angle", aliases=("arctan", "arctg"), latex=r"\arctan",
             parity=-1),
    Function("sinh", np.sinh, sp.sinh, parity=-1),
    Function("cosh", np.cosh, sp.cosh, parity=1),
    Function("tanh", np.tanh, sp.tanh, parity=-1),
    Function("sqrt", np.sqrt, sp.sqrt, "alike", "root", undefined="takes the root of a negative number"),
    Function("exp", np.exp, sp.exp),
    Function("log", np.log, sp.log, aliases=("ln",), latex=r"\ln",
             undefined="takes the logarithm of a number that is not positive"),
    # SymPy's derivative hides that there is none at 0.
    Function("abs", np.abs, sp.Abs, "alike", "same", parity=1, precise=lambda mp, x: abs(x),
             derivative=lambda x: (x / _own("abs", x),)),
    # Of numbers whose signs it cannot tell, SymPy's atan2 would make a complex logarithm.
    Function("atan2", _direction, sp.atan2, "alike", "angle", 2, aliases=("arctan2",), is_direction=True,
             derivative=lambda y, x: (x / (x**2 + y**2), -y / (x**2 + y**2)), precise=_precise_direction,
             undefined=_NO_DIRECTION),
    Function("bearing", _bearing, bearing, "alike", "angle", 2, aliases=("smer",), is_direction=True,
             precise=lambda mp, dy, dx: _precise_direction(mp, dy, dx) % (2 * mp.pi),
             undefined=_NO_DIRECTION),
    Function("hypot", np.hypot, lambda *xs: sp.sqrt(sp.Add(*(x**2 for x in xs))), "alike", "same", 2, True),
)}
# fmt: on


def spellings() -> dict[str, Function]:
    """Each function under its name and its aliases."""
    return {spelling: row for row in FUNCTIONS.values() for spelling in (row.name, *row.aliases)}


@cache
def differentiable(name: str) -> Expr:
    """The SymPy function that is differentiated: SymPy's own, or one with the row's derivative."""
    row = FUNCTIONS[name]
    if (derivative := row.derivative) is None:
        return row.symbolic
    return type(f"{name}_", (sp.Function,), {"fdiff": lambda self, by=1: derivative(*self.args)[by - 1]})


def is_trigonometric(node: Node) -> bool:
    return isinstance(node, Call) and FUNCTIONS[node.function].takes == "angle"


def is_direction(node: Node) -> bool:
    return isinstance(node, Call) and FUNCTIONS[node.function].is_direction
