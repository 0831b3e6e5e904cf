"""The shortest of a few equal forms of a derivative. Each rewrite is bounded; `simplify` is not."""

from collections.abc import Iterator, Mapping

import sympy as sp
from sympy.simplify.fu import TR10i

from symadj.formulas.from_sympy import NaturalOrder
from symadj.formulas.functions import Expr
from symadj.formulas.to_sympy import to_sympy
from symadj.formulas.tree import Name, Node, Sum, names_in, size, walk

_LARGEST_REWRITTEN = 90  # nodes


class Tidier:
    """Tidies derivatives of the last of `relations`; the others are the names that it rests on."""

    def __init__(self, relations: Mapping[str, Node], literals: dict[str, Node]) -> None:
        expressions = {name: to_sympy(formula, literals) for name, formula in relations.items()}
        # A name is put back for a root or a product. Sums and single names are clearer as they are.
        self._named = [
            (expression, sp.Symbol(name))
            for name, expression in expressions.items()
            if expression.free_symbols and not (expression.is_Add or expression.as_coeff_Mul()[1].is_Atom)
        ]
        sums = (part for formula in relations.values() for part in walk(formula) if isinstance(part, Sum))
        written: dict[Expr, Node] = {}
        for part in sums:
            if len(part.terms) > 1 and len(sp.Add.make_args(key := to_sympy(part, literals))) >= len(
                part.terms
            ):
                written.setdefault(key, part)
        names = dict.fromkeys(name for formula in relations.values() for name in names_in(formula))
        self._order = NaturalOrder({name: place for place, name in enumerate(names)}, written, literals)

    def tidy(self, expression: Expr) -> Node:
        plain = self._order.tree(self._with_names(expression))
        if isinstance(plain, Name) or size(plain) < 3 or size(plain) > _LARGEST_REWRITTEN:
            return plain
        forms = dict.fromkeys(map(self._with_names, self._forms(expression)))
        return min([plain, *map(self._order.tree, forms)], key=size)

    def _with_names(self, expression: Expr) -> Expr:
        for definition, symbol in self._named:
            if definition.free_symbols <= expression.free_symbols:
                if definition.is_Mul:  # `subs` would also force it into products that hold only a part of it
                    candidate = expression.subs(definition, symbol)
                    if sp.count_ops(candidate) < sp.count_ops(expression):
                        expression = candidate
                else:
                    expression = expression.subs(definition, symbol)
        return expression

    def _forms(self, expression: Expr) -> Iterator[Expr]:
        expression = self._with_names(expression)
        yield sp.factor_terms(expression)
        top, bottom = sp.fraction(sp.together(expression))
        yield top / bottom
        if sum(len(part.args) for part in top.atoms(sp.Add)) <= 14:
            top = sp.factor_terms(sp.expand_mul(top))
            yield top / bottom
            if top.has(sp.sin) and top.has(sp.cos):
                yield TR10i(top) / bottom
