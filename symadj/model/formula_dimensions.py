"""This module reads the formulas of variables in the order in which their dimensions are needed.

Whether "2 m" holds a unit or the name m depends on dimensions, and those of computed quantities depend on how
their formulas are read.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from symadj.errors import SymadjError
from symadj.formulas.dimensions import Dimensions
from symadj.formulas.reader import FormulaReader
from symadj.formulas.tree import Node
from symadj.model.declarations import Declared
from symadj.units.dimension import Dimension
from symadj.units.quantity import Quantity, as_unit


class FormulaDimensions(Mapping[str, Dimension]):
    """This mapping finds the dimension of a variable when it is asked for.

    A variable with no value has none, and raises KeyError. A formula that needs itself raises SymadjError.
    """

    def __init__(
        self, declared: Mapping[str, Declared], values: Mapping[str, Quantity], reader: FormulaReader
    ) -> None:
        self._declared, self._reader = declared, reader
        self._known = {name: value.unit.dimension for name, value in values.items()}
        self._formulas: dict[str, Node] = {}
        self._open: set[str] = set()

    def formula(self, name: str) -> Node:
        """Return the variable's formula, in the reading that does not lead back to the variable.

        A formula that cannot be read is refused.
        """
        if name not in self._formulas:
            parts = self._declared[name].parts
            shown = None
            with suppress(SymadjError):  # the unit is refused in its own place
                shown = as_unit(parts["unit"]).dimension if "unit" in parts else None
            self._open.add(name)
            try:
                return self._reader.formula(parts["formula"], shown)
            finally:
                self._open.remove(name)
        return self._formulas[name]

    def __getitem__(self, name: str) -> Dimension:
        if name in self._open:
            raise SymadjError(f"{name} is computed from itself.")
        if name not in self._known:
            if "formula" not in self._declared[name].parts:
                raise KeyError(name)
            formula = self.formula(name)
            self._open.add(name)
            try:
                self._known[name] = Dimensions(self).of(formula)
            finally:
                self._open.remove(name)
            self._formulas[name] = formula
        return self._known[name]

    def __contains__(self, name: object) -> bool:
        with suppress(KeyError, SymadjError, RecursionError):
            return self[str(name)] is not None
        return False

    def __iter__(self) -> Iterator[str]:
        return (name for name in self._declared if name in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)
