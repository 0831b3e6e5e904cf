"""This module works out SymPy's finite sums and products, derivatives and integrals, within bounds."""

import inspect
import sys
import threading
import time
from collections.abc import Callable
from functools import lru_cache
from types import FrameType

import sympy as sp

from symadj.errors import SymadjError, quoted
from symadj.formulas.bounds import bounded_power
from symadj.formulas.functions import Expr

UNEVALUATED = (sp.Sum, sp.Product, sp.Derivative, sp.Integral, sp.Subs)
MOST_TERMS = 2000  # of the sums and products of one formula
SECONDS = 10.0  # for one derivative or integral


class _OutOfTime(BaseException):
    """The time for SymPy's work ran out.

    This is no `Exception`, since SymPy catches those and tries again.
    """


@lru_cache(maxsize=256)
def worked_out(expression: Expr) -> Expr:
    """Return the expression with its sums, products, derivatives and integrals evaluated. It is cached.

    It is refused if it has too many terms or no closed form, or if SymPy takes too long.
    """
    return _Work().done(expression, {})


class _Work:
    """This class works out one expression, and counts the terms of all its series against the limit."""

    def __init__(self) -> None:
        self.terms = 0

    def done(self, expression: Expr, indices: dict[Expr, Expr]) -> Expr:
        """Return the expression with its sums, products, derivatives and integrals evaluated.

        The values in `indices` are put in for the indices of series, and the terms are added to the running
        count. Refuse too many terms, limits that are not rising whole numbers, a huge power, and what SymPy
        cannot work out in closed form or in time.
        """
        if expression in indices or not expression.args:
            return indices.get(expression, expression)
        if isinstance(expression, sp.Sum | sp.Product):
            return self._series(expression, list(expression.limits), indices)
        parts = tuple(self.done(part, indices) for part in expression.args)
        if expression.is_Pow:
            return bounded_power(*parts)
        changed = expression if parts == expression.args else expression.func(*parts)
        return _evaluated(changed) if isinstance(changed, UNEVALUATED) else changed

    def _series(self, series: Expr, limits: list[Expr], indices: dict[Expr, Expr]) -> Expr:
        """Write out a Sum or a Product term by term over its `limits`, of which the last is the outermost.

        The terms are added to the running count. Limits that are not whole numbers in rising order are
        refused, and so are too many terms.
        """
        if not limits:
            return self.done(series.function, indices)
        index, *ends = limits[-1]
        first, last = (self.done(end, indices) for end in ends)
        if not (first.is_Integer and last.is_Integer and last >= first - 1):
            raise SymadjError(
                f"{quoted(series)} must run from a whole number up to another, not from {first} to {last}. "
                "Put numbers in for its limits."
            )
        self.terms += int(last - first) + 1
        if self.terms > MOST_TERMS:
            raise SymadjError(
                f"{quoted(series)} has more than the limit of {MOST_TERMS} terms. "
                "Name its parts as auxiliary quantities."
            )
        terms = [
            self._series(series, limits[:-1], indices | {index: sp.Integer(value)})
            for value in range(first, last + 1)
        ]
        return sp.Add(*terms) if isinstance(series, sp.Sum) else sp.Mul(*terms)


def _evaluated(expression: Expr) -> Expr:
    """Have SymPy evaluate a derivative, an integral or a substitution, and refuse one that fails or takes too
    long.
    """
    # All quantities are real. Unless it is told, SymPy differentiates |x| as a complex function.
    real = {
        symbol: sp.Dummy(real=True)
        for symbol in sp.ordered(expression.atoms(sp.Indexed) | expression.free_symbols)
        if symbol.is_real is None
    }
    result = _within_time(lambda: expression.xreplace(real).doit())
    if result is None or result.has(*UNEVALUATED):
        cause = f"in {SECONDS:g} seconds" if result is None else "in closed form"
        raise SymadjError(
            f"SymPy could not work out {quoted(expression)} {cause}. "
            "Write its result, or a series or a quadrature rule for it."
        )
    return result.xreplace({dummy: symbol for symbol, dummy in real.items()})


def _within_time(work: Callable[[], Expr]) -> Expr | None:
    """Run `work()` in another thread, and return its result, or None if the time runs out.

    An exception gives an unevaluated integral. Alarms exist only on Unix, so each call that the work makes is
    watched.
    """
    deadline = time.monotonic() + SECONDS
    outcome: list[Expr] = []

    def watch(frame: FrameType, event: str, _: object) -> None:
        # A generator that is being closed would swallow the exception.
        if (
            event == "call"
            and time.monotonic() > deadline
            and not frame.f_code.co_flags & inspect.CO_GENERATOR
        ):
            raise _OutOfTime

    def run() -> None:
        sys.setprofile(watch)
        try:
            outcome.append(work())
        except _OutOfTime:
            pass
        except Exception:  # SymPy gives up with many kinds
            outcome.append(sp.Integral(sp.Dummy()))
        finally:
            sys.setprofile(None)

    worker = threading.Thread(target=run, daemon=True)
    worker.start()
    worker.join(SECONDS + 1)
    return outcome[0] if outcome else None
