"""This module lists the functions that a formula may call.

Each row says how one is read, checked, differentiated, computed and printed.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import mpmath
import numpy as np
import sympy as sp

from symadj.formulas import branches
from symadj.formulas.tree import Call, Node

Expr = Any  # SymPy ships no type information


@dataclass(frozen=True, eq=False)
class Function:
    name: str
    doubles: Callable[..., Any]  # on NumPy arrays
    symbolic: Callable[..., Expr]
    # alike: of any one dimension; branches: a condition, and then alike
    takes: Literal["angle", "number", "alike", "branches"] = "number"
    gives: Literal["angle", "number", "same", "root"] = "number"
    arguments: int = 1
    optional: int = 0  # arguments that may follow
    takes_more: bool = False  # f(a, b, c) is f(f(a, b), c)
    aliases: tuple[str, ...] = ()
    latex: str = ""  # by default its name, upright
    parity: int = 0  # 1 if even, -1 if odd
    derivative: Callable[..., tuple[Expr, ...]] | None = None  # by each argument, where SymPy's will not do
    # The whole derivative, of a symbol and the arguments: an idle branch must not enter it as 0·NaN.
    slope: Callable[..., Expr] | None = None
    precise: Callable[..., Any] | None = None  # of an mpmath context and numbers; by default mpmath's own
    is_direction: bool = False  # its value counts modulo a full turn
    undefined: str = ""  # what a formula does where this has no value
    kink: str = ""  # what this does where it has a value but no derivative
    sign: str = ""  # of a comparison or a word of logic, which is written between its arguments
    off_edge: str = ""  # the comparison that is the same, but has no result where both sides are equal
    is_inner: bool = False  # it stands only in derivatives

    def accepts(self, count: int) -> bool:
        return count >= self.arguments and (self.takes_more or count <= self.arguments + self.optional)


class bearing(sp.Function):  # type: ignore[misc]
    """This SymPy function gives the bearing of a line, and can be differentiated and lambdified.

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
        """Compute the bearing on NumPy or mpmath numbers. `sympy.lambdify` calls this."""
        if isinstance(dy, mpmath.mpf) or isinstance(dx, mpmath.mpf):
            return mpmath.atan2(dy, dx) % (2 * mpmath.pi)
        return _bearing(dy, dx)[()]


def _direction(dy: Any, dx: Any) -> Any:
    """Return atan2(dy, dx) on arrays, but NaN where both are zero."""
    return np.where((dy == 0) & (dx == 0), np.nan, np.arctan2(dy, dx))


def _bearing(dy: Any, dx: Any) -> Any:
    angle = _direction(dy, dx) % (2 * np.pi)
    return np.where(angle == 2 * np.pi, 0.0, angle)  # a tiny negative angle rounds up to the full turn


def _precise_direction(context: Any, dy: Any, dx: Any) -> Any:
    """Return atan2(dy, dx) in the mpmath context, but NaN if both are zero."""
    return context.atan2(dy, dx) if dy or dx else context.nan


def _sin(context: Any, x: Any) -> Any:
    return _exact_zero(context, context.sin(x), x)


def _cos(context: Any, x: Any) -> Any:
    return _exact_zero(context, context.cos(x), x)


def _exact_zero(context: Any, value: Any, angle: Any) -> Any:
    """Return `value`, the sine or cosine of `angle`, or an exact zero if it is only rounding.

    cos 90° is then 0 and not the rounding of π, so that dividing by it fails wherever that is done.
    """
    return context.zero if abs(value) < 16 * context.eps * abs(angle) else value


def _call(name: str, *arguments: Expr) -> Expr:
    """Return a SymPy call of the named function, in the form that has this table's derivative."""
    return differentiable(name)(*arguments)


def _slope_of_if(by: Expr, condition: Expr, *pieces: Expr) -> Expr:
    """Return the derivative of if(condition, *pieces) by the symbol `by`: an if of the pieces' derivatives.

    It has no value on the edge between the pieces, if that edge depends on `by`.
    """
    return _call("if", _off_edges(condition, by), *(piece.diff(by) for piece in pieces))


def _off_edges(condition: Expr, by: Expr) -> Expr:
    """Return the condition with each comparison that depends on `by` made undefined where its sides are
    equal.

    A choice has no derivative on the edge between its pieces.
    """
    row = row_of(condition)
    if row is None or not row.sign:  # marking puts a name in its place, when it looks for slips
        return condition
    if row.takes != "alike":
        return condition.func(*(_off_edges(part, by) for part in condition.args))
    moves = by in (condition.args[0] - condition.args[1]).free_symbols
    return _call(row.off_edge, *condition.args) if moves and row.off_edge else condition


def _slope_of_extreme(name: str, wins: str) -> Callable[..., Expr]:
    """Return the function that differentiates min or max (`name`).

    `wins` names the comparison that holds where the first argument is the result.
    """

    def slope(by: Expr, first: Expr, *others: Expr) -> Expr:
        rest = others[0] if len(others) == 1 else _call(name, *others)
        if by not in (first - rest).free_symbols:
            return first.diff(by)
        return _slope_of_if(by, _call(wins, first, rest), first, rest)

    return slope


def _slope_of_mod(by: Expr, a: Expr, b: Expr) -> Expr:
    """Return the derivative of mod(a, b) by the symbol `by`. It has no value at the jumps."""
    rest = _call("mod", a, b)
    return a.diff(by) - (a - rest) / b * b.diff(by) + _call("flat", rest)


def _piecewise(condition: Expr, then: Expr, *otherwise: Expr) -> Expr:
    """Return if(condition, then, otherwise) as one flat SymPy Piecewise."""
    rest = [pair for other in otherwise for pair in (other.args if other.is_Piecewise else [(other, True)])]
    return sp.Piecewise((then, condition), *rest)


def _comparison(
    name: str, symbolic: Expr, sign: str, latex: str, truths: Any, off_edge: str = ""
) -> Function:
    """Return the table's row for a comparison.

    `truths` are its results where the left side is less than, equal to and greater than the right.
    """
    return Function(
        name,
        symbolic=symbolic,
        takes="alike",
        arguments=2,
        latex=latex,
        sign=sign,
        off_edge=off_edge,
        is_inner=not off_edge,
        kink="is on the edge between two pieces",
        **branches.comparison(truths),
    )


_NO_LOGARITHM = "takes the logarithm of a number that is not positive"
_TIE = "has a kink where its arguments are equal"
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
    Function("sec", lambda x: 1 / np.cos(x), sp.sec, "angle", parity=1, undefined=_POLE,
             derivative=lambda x: (sp.sin(x) / sp.cos(x) ** 2,), precise=lambda mp, x: 1 / _cos(mp, x)),
    Function("csc", lambda x: 1 / np.sin(x), sp.csc, "angle", aliases=("cosec",), parity=-1, undefined=_POLE,
             derivative=lambda x: (-sp.cos(x) / sp.sin(x) ** 2,), precise=lambda mp, x: 1 / _sin(mp, x)),
    Function("asin", np.arcsin, sp.asin, gives="angle", aliases=("arcsin",), latex=r"\arcsin", parity=-1,
             undefined="takes the arcsine of a number outside -1 … 1"),
    Function("acos", np.arccos, sp.acos, gives="angle", aliases=("arccos",), latex=r"\arccos",
             undefined="takes the arccosine of a number outside -1 … 1"),
    Function("atan", np.arctan, sp.atan, gives="angle", aliases=("arctan", "arctg"), latex=r"\arctan",
             parity=-1),
    Function("sinh", np.sinh, sp.sinh, parity=-1),
    Function("cosh", np.cosh, sp.cosh, parity=1),
    Function("tanh", np.tanh, sp.tanh, parity=-1),
    Function("asinh", np.arcsinh, sp.asinh, aliases=("arsinh", "arcsinh"), latex=r"\arsinh", parity=-1),
    # SymPy's derivative has two roots, for the sake of complex numbers.
    Function("acosh", np.arccosh, sp.acosh, aliases=("arcosh", "arccosh"), latex=r"\arcosh",
             derivative=lambda x: (1 / sp.sqrt(x**2 - 1),), undefined="takes the arcosh of a number below 1"),
    Function("atanh", np.arctanh, sp.atanh, aliases=("artanh", "arctanh"), latex=r"\artanh", parity=-1,
             undefined="takes the artanh of a number that is not between -1 and 1"),
    Function("erf", np.vectorize(math.erf, otypes=[float]), sp.erf, parity=-1),
    Function("sqrt", np.sqrt, sp.sqrt, "alike", "root", undefined="takes the root of a negative number"),
    Function("exp", np.exp, sp.exp),
    Function("log", np.log, sp.log, aliases=("ln",), latex=r"\ln", undefined=_NO_LOGARITHM),
    Function("log10", np.log10, lambda x: sp.log(x, 10), aliases=("lg",), latex=r"\log_{10}",
             derivative=lambda x: (1 / (x * sp.log(10)),), undefined=_NO_LOGARITHM),
    # SymPy's derivative hides that there is none at 0.
    Function("abs", np.abs, sp.Abs, "alike", "same", parity=1, precise=lambda mp, x: abs(x),
             derivative=lambda x: (x / _call("abs", x),), kink="has a kink at zero"),
    Function("sign", np.sign, sp.sign, "alike", aliases=("sgn",), latex=r"\sgn", parity=-1,
             slope=lambda by, x: _call("flat", x), kink="jumps at zero"),
    Function("min", np.minimum, sp.Min, "alike", "same", 2, takes_more=True, kink=_TIE,
             slope=_slope_of_extreme("min", "less"), precise=branches.precise_extreme(min)),
    Function("max", np.maximum, sp.Max, "alike", "same", 2, takes_more=True, kink=_TIE,
             slope=_slope_of_extreme("max", "greater"), precise=branches.precise_extreme(max)),
    Function("mod", branches.remainder, sp.Mod, "alike", "same", 2, slope=_slope_of_mod,
             precise=branches.precise_remainder, undefined="divides by zero",
             kink="jumps at a whole multiple of its divisor"),
    # Of numbers whose signs it cannot tell, SymPy's atan2 would make a complex logarithm.
    Function("atan2", _direction, sp.atan2, "alike", "angle", 2, aliases=("arctan2",), is_direction=True,
             derivative=lambda y, x: (x / (x**2 + y**2), -y / (x**2 + y**2)), precise=_precise_direction,
             undefined=_NO_DIRECTION),
    Function("bearing", _bearing, bearing, "alike", "angle", 2, aliases=("smer",), is_direction=True,
             precise=lambda mp, dy, dx: _precise_direction(mp, dy, dx) % (2 * mp.pi),
             undefined=_NO_DIRECTION),
    Function("hypot", np.hypot, lambda *xs: sp.sqrt(sp.Add(*(x**2 for x in xs))), "alike", "same", 2,
             takes_more=True),
    Function("if", branches.chosen, _piecewise, "branches", "same", 2, optional=1, slope=_slope_of_if,
             precise=branches.precise_chosen, undefined="has no piece for these values"),
    _comparison("less", sp.Lt, "<", "<", (1, 0, 0), off_edge="below"),
    _comparison("at_most", sp.Le, "≤", r"\le", (1, 1, 0), off_edge="below"),
    _comparison("greater", sp.Gt, ">", ">", (0, 0, 1), off_edge="above"),
    _comparison("at_least", sp.Ge, "≥", r"\ge", (0, 1, 1), off_edge="above"),
    _comparison("equal", sp.Eq, "==", "=", (0, 1, 0), off_edge="meets"),
    _comparison("below", sp.Lt, "<", "<", (1, np.nan, 0)),
    _comparison("above", sp.Gt, ">", ">", (0, np.nan, 1)),
    _comparison("meets", sp.Eq, "==", "=", (0, np.nan, 0)),
    Function("and", symbolic=sp.And, arguments=2, takes_more=True, sign="and",
             **branches.logic(branches.both)),
    Function("or", symbolic=sp.Or, arguments=2, takes_more=True, sign="or",
             **branches.logic(branches.either)),
    Function("not", symbolic=sp.Not, sign="not", **branches.logic(lambda truth: 1 - truth)),
    Function("flat", branches.flat, lambda x: sp.S.Zero, "alike", is_inner=True,
             slope=lambda by, x: _call("flat", x),
             precise=lambda mp, x: mp.zero if abs(x) > 0 else mp.nan),
)}
# fmt: on


def spellings() -> dict[str, Function]:
    """Map the name and each alias of every function that a formula may call to the function's row."""
    rows = (row for row in FUNCTIONS.values() if not row.sign and not row.is_inner)
    return {spelling: row for row in rows for spelling in (row.name, *row.aliases)}


@cache
def differentiable(name: str) -> Expr:
    """Return the SymPy function to differentiate for `name`. It is cached, so that its calls compare equal.

    That is SymPy's function, or a new class where the table has another derivative or `name` is a condition.
    """
    row = FUNCTIONS[name]
    derivative, slope = row.derivative, row.slope
    methods: dict[str, Any] = {"row": row}
    if slope:
        methods["_eval_derivative"] = lambda self, by: slope(by, *self.args) if self.has(by) else sp.S.Zero
    elif derivative:
        methods["fdiff"] = lambda self, by=1: derivative(*self.args)[by - 1]
    elif row.sign:
        methods["_eval_derivative"] = lambda self, by: sp.S.Zero
    else:
        return row.symbolic
    return type(f"{name}_", (sp.Function,), methods)


def row_of(call: Expr) -> Function | None:
    """Return the table's row for a call of a SymPy function or a `differentiable` one, or None if it has
    none.
    """
    found: Function | None = getattr(type(call), "row", None)
    if isinstance(call, sp.logic.boolalg.Boolean):
        found = next((row for row in FUNCTIONS.values() if row.symbolic is type(call)), None)
    return found or spellings().get(type(call).__name__.lower())


def is_condition(node: Node) -> bool:
    """Tell whether the node is a comparison, or an and, or or not."""
    return isinstance(node, Call) and bool(FUNCTIONS[node.function].sign)


def has_kink(node: Node) -> bool:
    """Tell whether the node calls a function that has a kink or a jump somewhere, such as abs."""
    return isinstance(node, Call) and bool(FUNCTIONS[node.function].kink)


def is_trigonometric(node: Node) -> bool:
    return isinstance(node, Call) and FUNCTIONS[node.function].takes == "angle"


def is_direction(node: Node) -> bool:
    """Tell whether the node calls a function whose value counts modulo a full turn, such as bearing."""
    return isinstance(node, Call) and FUNCTIONS[node.function].is_direction
