"""This module compiles formulas to a list of array operations, which computes each repeated part once."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from symadj.formulas.arithmetic import DOUBLES, Arithmetic
from symadj.formulas.functions import FUNCTIONS
from symadj.formulas.tree import Call, Literal, Name, Node, Pi, Power, Product, Sum, children


class Compiled:
    """A Compiled is called with the values of names, and returns the value of each of its formulas."""

    def __init__(self, formulas: Sequence[Node]) -> None:
        self._places: dict[object, int] = {}
        self._steps: list[tuple[str, tuple[int, ...], Node]] = []
        self._outputs = [self._compile(formula) for formula in formulas]
        # Results are freed after their last use, so that their memory is used again while it is cached.
        last_use = {used: place for place, (_, operands, _) in enumerate(self._steps) for used in operands}
        self._spent: list[list[int]] = [[] for _ in self._steps]
        for used in last_use.keys() - self._outputs:
            self._spent[last_use[used]].append(used)

    def _step(self, operation: str, operands: tuple[int, ...], node: Node) -> int:
        """Return the place of an operation on the results at `operands`, and add it first if it is new."""
        key = (operation, operands) if operands else node
        if key not in self._places:
            self._places[key] = len(self._steps)
            self._steps.append((operation, operands, node))
        return self._places[key]

    def _compile(self, node: Node) -> int:
        """Add the operations that compute the node, and return the place of its result."""
        parts = [self._compile(child) for child in children(node)]
        match node:
            case Sum(_, signs):
                operations = ["+" if sign > 0 else "-" for sign in signs[1:]]
                parts[0] = parts[0] if signs[0] > 0 else self._step("negate", (parts[0],), node)
            case Product(_, powers):
                operations = ["*" if power > 0 else "/" for power in powers[1:]]
            case Power():
                operations = ["^"]
            case Call(function, _) if FUNCTIONS[function].takes_more:
                operations = [function] * (len(parts) - 1)
            case Call(function, _):
                return self._step(function, tuple(parts), node)
            case _:
                return self._step("", (), node)
        result = parts[0]
        for operation, part in zip(operations, parts[1:], strict=True):
            result = self._step(operation, (result, part), node)
        return result

    def _run(self, values: Mapping[str, Any], arithmetic: Arithmetic, keeps_all: bool) -> list[Any]:
        """Run all operations, and return their results. Unless it `keeps_all`, used-up ones become None."""
        results: list[Any] = []
        with np.errstate(all="ignore"):
            for (operation, operands, node), spent in zip(self._steps, self._spent, strict=True):
                if operands:
                    results.append(arithmetic.operation(operation)(*[results[place] for place in operands]))
                elif isinstance(node, Pi):
                    results.append(arithmetic.pi)
                else:
                    value = _leaf(node, values, arithmetic)
                    # Python's own floats raise, or turn complex, where NumPy's give NaN.
                    results.append(np.float64(value) if type(value) is float else value)
                for place in () if keeps_all else spent:
                    results[place] = None
        return results

    def __call__(self, values: Mapping[str, Any], arithmetic: Arithmetic = DOUBLES) -> list[Any]:
        results = self._run(values, arithmetic, keeps_all=False)
        return [results[place] for place in self._outputs]

    def first_fault(self, values: Mapping[str, float]) -> tuple[str, list[float], Node] | None:
        """Return the first operation with no finite result at `values`, its operands, and the node that it is
        in.

        Branches that are not taken do not count. None means that all results are finite.
        """
        results = self._run(values, DOUBLES, keeps_all=True)
        counted = set(self._outputs)  # not what is only in a branch that is not taken
        for place in reversed(range(len(self._steps))):
            operation, operands, _ = self._steps[place]
            if operation == "if":
                operands = (operands[0], *(operands[1:2] if results[operands[0]] == 1 else operands[2:]))
            if place in counted:
                counted.update(operands)
        for place in sorted(counted):
            if not np.isfinite(results[place]):
                operation, operands, node = self._steps[place]
                return operation, [float(results[operand]) for operand in operands], node
        return None


def _leaf(node: Node, values: Mapping[str, Any], arithmetic: Arithmetic) -> Any:
    """Return the value of a name or a literal."""
    if isinstance(node, Name):
        return values[node.name]
    assert isinstance(node, Literal)
    return arithmetic.number(node.quantity)


def evaluate(node: Node, values: Mapping[str, Any], arithmetic: Arithmetic = DOUBLES) -> Any:
    return Compiled([node])(values, arithmetic)[0]


def constant_value(node: Node) -> float:
    """Return the value, in SI, of a formula that has no names."""
    return float(evaluate(node, {}))
