"""The general page writes a problem in symbols, and so needs no values."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import sympy as sp

from symadj.document.blocks import Math
from symadj.document.language import Language, Wording
from symadj.document.matrices import bracket
from symadj.document.measure import LINE, width
from symadj.document.writer import Writer
from symadj.formulas.from_sympy import NaturalOrder
from symadj.formulas.functions import Expr
from symadj.formulas.matrix_algebra import TooLarge, shortened, tree_size
from symadj.formulas.printed_derivatives import total_derivatives
from symadj.formulas.printer import Printer
from symadj.formulas.symbols import Symbol, script
from symadj.formulas.to_sympy import to_sympy
from symadj.formulas.tree import Literal, Node, size, walk
from symadj.methods.symbolic.matrices import SymbolicMatrices, error_name, sigma_name, unused_name
from symadj.model.model import Model
from symadj.page.prose import write_prose
from symadj.page.symbols import symbols_of
from symadj.procedure.latex import LawPrinter

_LONGEST = 400  # nodes; about a third of a page


class _Named(SymbolicMatrices):
    """In these matrices intermediates keep their names, derivatives are tidied, and a misclosure is w."""

    def __init__(self, model: Model) -> None:
        self.literals: dict[str, Node] = {}
        super().__init__(model, {name: sp.Symbol(name) for name in model.variables})
        keys = model.equation_keys
        self.misclosure_names = {
            key: unused_name(model, "w" if len(keys) == 1 else f"w_{place}")
            for place, key in enumerate(keys, 1)
        }

    def expression(self, node: Node) -> Expr:
        return to_sympy(node, self.literals)

    def value(self, name: str) -> Expr:
        formula = self.model.program.formulas.get(name)
        return sp.Symbol(name) if formula is None else self.expression(formula)

    def slopes(self, name: str) -> dict[str, Expr]:
        is_formula = name in self.model.program.formulas
        tidied = total_derivatives(self.model.program, (name,)) if is_formula else ()
        return {slope.by: self.expression(slope.formula) for slope in tidied} or super().slopes(name)

    def declared(self, part: str, name: str) -> Expr:
        node = getattr(self.model.variables[name], part)
        if isinstance(node, Literal) and node.quantity.unit.symbols and not self.form.is_adjustment:
            return sp.Symbol((sigma_name if part == "sigma" else error_name)(self.model, name))
        return super().declared(part, name)

    def misclosure(self, key: str) -> Expr:
        return sp.Symbol(self.misclosure_names[key])


class GeneralPage(Writer):
    def __init__(
        self, model: Model, language: Language, headings: Mapping[str, Wording], prefix: str
    ) -> None:
        super().__init__(language, {**model.headings, **headings}, prefix)
        self.model, symbols = model, dict(symbols_of(model))
        self.generated = {}
        for name in model.observations:
            self.generated[sigma_name(model, name)] = Symbol(r"\sigma", script("_", symbols[name].latex))
            self.generated[error_name(model, name)] = Symbol(symbols[name].error)
        angles = frozenset(
            name
            for name, variable in model.variables.items()
            if variable.dimension.is_angle or (variable.value and variable.value.unit.dimension.is_angle)
        )
        self.plain = Printer(language, self.generated | symbols, angles)
        hats = {
            name: symbols[name].accented(r"\hat") for name in model.variables if name in self.adjusted_names
        }
        self.hatted = Printer(language, self.generated | symbols | hats, angles)
        self.written: list[list[str]] = []  # the rows of the answer

    @cached_property
    def adjusted_names(self) -> set[str]:
        model = self.model
        names = (name for name in model.variables if model.variables[name].role != "derived")
        return {name for name in names if model.program.entries[name]}

    @cached_property
    def steps(self) -> _Named:
        return _Named(self.model)

    @cached_property
    def has_only_cofactors(self) -> bool:
        """Tell whether weights are propagated with no σ₀, so that each Σ of the procedure is a Q."""
        return self.model.has_weights and not self.model.options.sigma0 and not self.steps.form.is_adjustment

    @cached_property
    def laws(self) -> LawPrinter:
        laws = self.steps.procedure.laws
        return laws.for_cofactors() if self.has_only_cofactors else laws

    def inline_names(self, names: Sequence[str]) -> list[Math]:
        return [Math(self.name(name)) for name in names]

    def name(self, name: str) -> str:
        return self.plain.symbol(name).latex

    def formula(self, name: str, printer: Printer | None = None) -> str:
        node = self.model.program.formulas[name]
        has_angles = any(
            isinstance(part, Literal) and part.quantity.unit.dimension.is_angle for part in walk(node)
        )
        return (printer or self.plain)(node, has_angles or self.model.dimensions[name].is_angle)

    def tex(self, expression: Expr) -> str:
        """Return an expression in LaTeX, with its terms in natural order. Raise TooLarge if too long."""
        if tree_size([expression]) > 4 * _LONGEST:
            raise TooLarge("too long to print")
        names = (*self.model.variables, *self.generated)
        node = NaturalOrder(
            {name: place for place, name in enumerate(names)}, literals=self.steps.literals
        ).tree(expression)
        if size(node) > _LONGEST:
            raise TooLarge("too long to print")
        return self.plain(node)

    def show_step(self, key: str, law: str | None = None) -> None:
        """Add the equation symbol = law = matrix, in symbols, for the step with this key.

        `law` replaces the usual law's LaTeX. A matrix too large for a line is listed by its nonzero entries.
        If an entry is too long to print, only the law is added, with a sentence that says so.
        """
        symbol, usual_law = self.laws.sides(key)
        law, step = usual_law if law is None else law, self.steps.procedure.steps[key]
        try:
            cells = [[self.tex(entry) for entry in row] for row in self.steps.matrix(key).tolist()]
        except TooLarge:
            self.equations([[symbol, law]] if law else [])
            self.say("too_long_in_symbols", name=Math(symbol))
            return
        if not step.sides:
            self.equations([[symbol, law, cells[0][0]]])
            return
        if len(cells) <= 12 and len(cells[0]) <= 10 and width(whole := bracket(cells)) < LINE - 6:
            self.equations([[symbol, law, whole]])
            return
        self.equations([[symbol, law]] if law else [])
        self.say("matrix_by_entries", name=Math(symbol))
        self.equations(
            [f"({symbol})_{{{i}}}" if step.is_vector else f"({symbol})_{{{i},{j}}}", cell]
            for i, row in enumerate(cells, 1)
            for j, cell in enumerate(row, 1)
            if cell != "0"
        )

    def results(self, rows: Sequence[tuple[str, Callable[[], Expr]]]) -> None:
        """Add symbol = expression for each row, and keep it in `written` for the answer.

        A row holds a symbol and a function that gives its expression. If that has unitless constants, a
        further side has them put in. Expressions that are too long are left out, and a sentence names them.
        """
        shown, left_out = [], []
        for symbol, entry in rows:
            try:
                shown.append([symbol, self.tex(expression := entry()), self._with_given(expression)])
            except TooLarge:
                left_out.append(Math(symbol))
        self.equations(shown)
        self.written += shown
        if left_out:
            self.say("general_formula_too_long", names=left_out)

    def _with_given(self, expression: Expr) -> str:
        """Return the LaTeX of the expression with the unitless constants put in, or "" if it has none."""
        given = (
            variable
            for variable in self.model.variables.values()
            if variable.role == "constant" and variable.value
        )
        numbers = {
            sp.Symbol(variable.name): sp.Rational(variable.given.magnitude)
            for variable in given
            if not variable.given.unit.symbols
        }
        return self.tex(shortened(expression.xreplace(numbers))) if expression.has(*numbers) else ""

    def sides(self, name: str, part: str | None) -> tuple[str, ...]:
        """Return the symbol of a quantity or of its σ or error, and its value if that is declared.

        Any other part gives nothing, and so do the σ and the error of what is no observation.
        """
        variable = self.model.variables[name]
        if part is None and variable.value:
            return self.name(name), self.typed(variable.given)
        if part in ("sigma", "error") and name in self.model.observations:
            symbol = self.generated[(sigma_name if part == "sigma" else error_name)(self.model, name)].latex
            return (symbol, self.plain(node)) if (node := getattr(variable, part)) else (symbol,)
        return (self.name(name),) if part in (None, "symbol") else ()

    def text(self, wording: Wording) -> None:
        write_prose(self, self.language.choose(wording), self.model, self.sides, self.plain)
