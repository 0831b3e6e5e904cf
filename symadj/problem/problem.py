"""This module defines `Problem`, through which a user declares a problem and solves it."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray

from symadj.document.blocks import Document
from symadj.document.language import Wording, language, wording
from symadj.document.printable import FilePath, Headings
from symadj.document.render.html import as_html
from symadj.document.render.text import as_text
from symadj.errors import SymadjError, SymadjWarning, at
from symadj.files.output import refuse_overwriting, write_whole
from symadj.formulas.names import latex_of
from symadj.formulas.reader import Formula, SymbolOrName
from symadj.formulas.sympy_units import without_sympy_units
from symadj.methods.chaining import Handover, taken_parts
from symadj.methods.solve import solve
from symadj.methods.symbolic.matrices import InSigmas
from symadj.model.changes import change_value
from symadj.model.declarations import Declarations, Declared
from symadj.model.inputs import entries_of, equation_rows, known_name, label_of, name_of
from symadj.model.marking_scheme import read_scheme
from symadj.model.model import Model
from symadj.model.options import Option, read_options
from symadj.model.parts import part_letter, read_part
from symadj.model.series import member_name, members, with_sums
from symadj.model.texts import linked_picture, picture_files, read_markup, read_texts
from symadj.model.validation import given_quantity, place_of, validated_model, with_stand_ins
from symadj.page.general.declarations import write_declarations
from symadj.page.general.writer import GeneralPage
from symadj.page.question.parts import asked_parts
from symadj.problem.functions import lambdified
from symadj.problem.general import GeneralSolution
from symadj.problem.many import Solutions, solve_many
from symadj.problem.solution import Solution, declarations_behind, result_of, symbols_of_solution
from symadj.problem.toml_writer import problem_text, varies_by_functions, vary_table
from symadj.procedure.method import Method
from symadj.units.arrays import as_list, series
from symadj.units.numbers import AmbiguousNumber
from symadj.units.plus_minus import with_sigma
from symadj.units.quantity import PintUnit, Value, as_unit
from symadj.units.uncertain import Uncertain, as_uncertain


class Problem:
    """A Problem holds observations, constants and relations, to be propagated or adjusted.

    Parameters
    ----------
    title, text : str or dict, optional
        Plain text, or a text for each language: {"en": …, "sl": …}. In `text`, {a} stands for a's value.
    markup : str, optional
        With "markdown", the text, the parts and the notes are Markdown with LaTeX between $ signs.
    picture : path, optional
        A PDF, SVG, PNG, JPEG or TikZ file, shown under the text.
    headings : dict, optional
        Other words for the page's headings, by their keys.
    notes : dict, optional
        Your own words after a section, by its key. They take placeholders, as `text` does.
    **options
        The defaults for `solve`.

    Examples
    --------
    >>> import symadj as sa
    >>> problem = sa.Problem("A trigonometric height")
    >>> d = problem.observation("d", "85.40 m", sigma="5 mm")
    >>> alpha = problem.observation("alpha", "12°30′", sigma="20″")
    >>> h = problem.derived("h", "d*tan(alpha)")
    >>> solution = problem.solve()
    >>> round(solution.value(h), 3), round(solution.sigma(h), 4)  # metres
    (18.933, 0.0088)
    """

    def __init__(
        self,
        title: Wording = "",
        text: Wording = "",
        *,
        markup: str | None = None,
        picture: FilePath | None = None,
        headings: Headings = None,
        notes: Mapping[str, Wording] | None = None,
        **options: Option,
    ) -> None:
        read_options(options)
        self._declared = Declarations(wording(title, "title"), wording(text, "text"), options=options)
        self._declared.headings = {
            key: wording(words, f"heading {key}") for key, words in (headings or {}).items()
        }
        self._declared.notes = {key: wording(words, f"note {key}") for key, words in (notes or {}).items()}
        if picture is not None:
            self._declared.picture = linked_picture(self._declared, str(picture), None)
        self._declared.markup = read_markup(markup)
        read_texts(self._declared)

    def _declare(self, role: str, quantity: SymbolOrName, **parts: Any) -> sp.Symbol:
        """Declare a variable, or each member of a series or a matrix, and return its symbol.

        The same declaration again changes nothing; another one under a name in use is refused.
        """
        if getattr(formula := parts.get("formula"), "is_Matrix", False):
            return self._declare_matrix(role, quantity, entries_of(formula), parts)
        name = name_of(quantity)
        with at(place_of(role, name)):
            if "formula" in parts:
                parts["formula"] = with_sums(parts["formula"], self._declared.variables)
            formulas = (
                list(members(parts.get("formula"), self._declared.variables)) if name.endswith("_i") else []
            )
        for index, formula in enumerate(formulas, 1):
            self._declare(role, member_name(name, index), **{**parts, "formula": formula, "latex": None})
        if formulas:
            return sp.Symbol(name)
        with at(place_of(role, name)):
            parts, uncertain = _prepared_parts(role, quantity, parts)
            given = {key: part for key, part in parts.items() if part is not None}
            if earlier := self._declared.variables.get(name):
                if (earlier.role, repr(earlier.parts)) == (role, repr(given)):  # a cell that is run again
                    return earlier.symbol
                raise SymadjError(
                    f"the name is already declared, as {place_of(earlier.role, name)}. "
                    "Give each quantity its own; with_values() changes a value."
                )
            if parts.get("value") is not None:
                with suppress(AmbiguousNumber):  # the problem's other numbers may yet settle it
                    given_quantity(parts["value"], "")
            if "formula" in parts and parts["formula"] is None:
                raise SymadjError("it has no formula. Give one.")
        symbol = quantity if isinstance(quantity, sp.Symbol | sp.Indexed) else sp.Symbol(name)
        self._declared.variables[name] = Declared(role, symbol, given)
        if uncertain:
            self._declared.uncertain[name] = uncertain
        return symbol

    def _declare_matrix(self, role: str, names: Any, matrix: sp.Matrix, parts: dict[str, Any]) -> sp.Matrix:
        """Declare each entry of a matrix of formulas, and return the matrix of their symbols.

        The entries are called name_1, name_2, … or name_1_2, unless `names` gives each a name. A wrong number
        of names is refused.
        """
        if isinstance(names, str | sp.Symbol):
            places = np.ndindex(*matrix.shape) if 1 not in matrix.shape else np.ndindex(len(matrix))
            names = ["_".join([name_of(names), *(str(index + 1) for index in place)]) for place in places]
        if len(names) != len(matrix):
            raise SymadjError(
                f"{len(names)} names were given for a matrix of {len(matrix)} entries. Give one each."
            )
        pairs = zip(names, matrix, strict=True)
        symbols = [
            self._declare(role, name, **{**parts, "formula": entry, "latex": None}) for name, entry in pairs
        ]
        return sp.Matrix(*matrix.shape, symbols)

    def constant(
        self,
        name: SymbolOrName,
        value: Value | None = None,
        *,
        latex: str | None = None,
        unit: str | PintUnit | None = None,
        decimals: int | None = None,
    ) -> sp.Symbol:
        """Declare a given quantity with no error.

        Parameters
        ----------
        name : str or sympy.Symbol
            Its name, such as "alpha" or "y_T".
        value : str, number or pint.Quantity
            Such as "6378 km". A bare number has no unit, and is radians as an angle.
        latex, unit, decimals : optional
            How it is shown: its symbol in LaTeX, its unit, and its number of decimals.

        Returns
        -------
        sympy.Symbol
            For use in formulas.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> problem.constant("R", "6378 km")
        R
        """
        return self._declare("constant", name, value=value, latex=latex, unit=unit, decimals=decimals)

    def observation(
        self,
        name: SymbolOrName,
        value: Value | None = None,
        error: Value | None = None,
        sigma: Value | None = None,
        cofactor: Value | None = None,
        weight: Value | None = None,
        *,
        limit: Value | None = None,
        distribution: str | None = None,
        latex: str | None = None,
        unit: str | PintUnit | None = None,
        decimals: int | None = None,
    ) -> sp.Symbol:
        """Declare a measured quantity.

        Parameters
        ----------
        name : str or sympy.Symbol
            Its name, such as "alpha" or "y_T".
        value : str, number or pint.Quantity
            Such as "40.10 m", "45°30′15″" or, with its σ, "40.00 ± 0.05 m". A bare angle is in radians.
        error : value or formula, optional
            The true error, true minus measured, in a unit of the same kind.
        sigma : value or formula, optional
            The standard deviation σ, such as "3 mm" or "2 mm + 2 ppm".
        cofactor, weight : number or formula, optional
            q = σ²/σ₀² or p = 1/q in working units, in place of `sigma`.
        limit : value or formula, optional
            The largest error. Alone, it gives the largest error of each result.
        distribution : str, optional
            "rectangular" or "triangular" within the limit: σ is limit/√3 or limit/√6.
        latex, unit, decimals : optional
            How it is shown: its symbol in LaTeX, its unit, and its number of decimals.

        Returns
        -------
        sympy.Symbol
            For use in formulas.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> problem.observation("alpha", "45°30′", sigma="10″")
        alpha
        """
        precision = {"error": error, "sigma": sigma, "cofactor": cofactor, "weight": weight}
        precision |= {"limit": limit, "distribution": distribution}
        return self._declare(
            "observation", name, value=value, **precision, latex=latex, unit=unit, decimals=decimals
        )

    def parameter(
        self,
        name: SymbolOrName,
        start: Value | None = None,
        *,
        latex: str | None = None,
        unit: str | PintUnit | None = None,
        decimals: int | None = None,
    ) -> sp.Symbol:
        """Declare an unknown of an adjustment.

        Parameters
        ----------
        name : str or sympy.Symbol
            Its name, such as "alpha" or "y_T".
        start : str, number or pint.Quantity
            Its starting value, with its unit.
        latex, unit, decimals : optional
            How it is shown: its symbol in LaTeX, its unit, and its number of decimals.

        Returns
        -------
        sympy.Symbol
            For use in formulas.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> problem.parameter("H_B", "100 m")
        H_B
        """
        return self._declare("parameter", name, value=start, latex=latex, unit=unit, decimals=decimals)

    def auxiliary(
        self,
        name: SymbolOrName,
        expr: Formula,
        *,
        latex: str | None = None,
        unit: str | PintUnit | None = None,
        decimals: int | None = None,
    ) -> sp.Symbol:
        """Declare a named intermediate. The page uses its name, and derivatives chain through it.

        Parameters
        ----------
        name : str or sympy.Symbol
            Its name, such as "alpha" or "y_T".
        expr : sympy.Expr or str
            Its formula, in declared quantities.
        latex, unit, decimals : optional
            How it is shown: its symbol in LaTeX, its unit, and its number of decimals.

        Returns
        -------
        sympy.Symbol
            For use in formulas.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> d = problem.observation("d", "4 m", sigma="1 mm")
        >>> problem.auxiliary("r", d / 2)
        r
        """
        return self._declare("auxiliary", name, formula=expr, latex=latex, unit=unit, decimals=decimals)

    def derived(
        self,
        name: SymbolOrName,
        expr: Formula,
        *,
        wanted_sigma: Value | None = None,
        latex: str | None = None,
        unit: str | PintUnit | None = None,
        decimals: int | None = None,
    ) -> sp.Symbol:
        """Declare a wanted quantity. After an adjustment it is computed from the adjusted values.

        Parameters
        ----------
        name : str or sympy.Symbol
            Its name, such as "alpha" or "y_T".
        expr : sympy.Expr or str
            Its formula, in declared quantities.
        wanted_sigma : value, optional
            The page then says which σ each observation needs for it.
        latex, unit, decimals : optional
            How it is shown: its symbol in LaTeX, its unit, and its number of decimals.

        Returns
        -------
        sympy.Symbol
            For use in formulas.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> s = problem.observation("s", "152.40 m", sigma="2 mm + 2 ppm")
        >>> z = problem.observation("z", "84°15′", sigma="10″")
        >>> D = problem.derived("D", "s*sin(z)")
        >>> round(problem.solve().value(D), 3)  # the horizontal distance
        151.633
        """
        return self._declare(
            "derived",
            name,
            formula=expr,
            wanted_sigma=wanted_sigma,
            latex=latex,
            unit=unit,
            decimals=decimals,
        )

    def equation(self, expr: Formula, name: str | None = None) -> sp.Symbol:
        """Declare a condition, an observation equation or a constraint, which the adjusted values meet.

        Parameters
        ----------
        expr : sympy.Eq, sympy.Expr or str
            Such as "a + b = c"; a bare expression equals zero. With y_i of a series y, one for each member.
        name : str, optional
            By default F_1, F_2, …

        Returns
        -------
        sympy.Symbol
            Its name.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> h = problem.observations("h", [1.234, 2.345, -3.573], unit="m", sigma="2 mm")
        >>> loop = problem.equation("h_1 + h_2 + h_3 = 0")
        >>> solution = problem.solve()  # the levelling loop misses by 6 mm
        >>> [round(solution.value(difference), 3) for difference in h]
        [1.232, 2.343, -3.575]
        """
        equations = self._declared.equations
        if rows := equation_rows(expr):
            return sp.Matrix(
                [self.equation(row, name and member_name(name, i)) for i, row in enumerate(rows, 1)]
            )
        again = (
            known for known, earlier in equations.items() if type(earlier) is type(expr) and earlier == expr
        )
        if same := next(
            (known for known in again if name is None or known == label_of(name, "an equation")), None
        ):
            return sp.Symbol(same)
        with at(f"equation {name or len(equations) + 1}"):
            formulas = list(members(expr, self._declared.variables))
        labels = [
            self.equation(member, name and member_name(str(name), i)) for i, member in enumerate(formulas, 1)
        ]
        if labels:
            return sp.Symbol(name) if name else labels[0]
        numbered = (f"F_{number}" for number in range(len(equations) + 1, 2 * len(equations) + 2))
        label = (
            next(free for free in numbered if free not in equations)
            if name is None
            else label_of(name, "an equation")
        )
        if label in equations:
            raise SymadjError(f"equation {label}: the name is already declared. Give each equation its own.")
        equations[label] = expr
        return sp.Symbol(label)

    def constants(self, name: str, values: Iterable[Value], *, unit: str | PintUnit = "") -> list[sp.Symbol]:
        """Declare a series of constants.

        Parameters
        ----------
        name : str
            The members are name_1, name_2, …
        values : list or array
            Numbers, texts or quantities.
        unit : str or pint.Unit, optional
            The unit of the bare numbers.

        Returns
        -------
        list of sympy.Symbol

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> problem.constants("t", [0, 30], unit="s")
        [t_1, t_2]
        """
        with at(f"constants {name}"):
            given = series(as_list(values), as_unit(unit))
        return [self.constant(f"{name}_{i}", value) for i, value in enumerate(given, 1)]

    def observations(
        self,
        name: str,
        values: Iterable[Value],
        *,
        unit: str | PintUnit = "",
        error: Value | Iterable[Value] | None = None,
        sigma: Value | Iterable[Value] | None = None,
        cofactor: Value | Iterable[Value] | None = None,
        weight: Value | Iterable[Value] | None = None,
        limit: Value | Iterable[Value] | None = None,
        distribution: str | None = None,
    ) -> list[sp.Symbol]:
        """Declare a series of observations.

        Parameters
        ----------
        name : str
            The members are name_1, name_2, …
        values : list or array
            Numbers, texts or quantities.
        unit : str or pint.Unit, optional
            The unit of the bare numbers among the values, errors and sigmas.
        error, sigma, cofactor, weight, limit, distribution : optional
            As for `observation`: one for all, or one for each.

        Returns
        -------
        list of sympy.Symbol

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> problem.observations("d", [10.00, 10.02], unit="m", sigma="1 cm")
        [d_1, d_2]
        """
        given = {"error": error, "sigma": sigma, "limit": limit, "cofactor": cofactor, "weight": weight}
        with at(f"observations {name}"):
            columns: dict[str, list[Any]] = {"value": as_list(values)}
            count = len(columns["value"])
            for what, setting in given.items():
                is_array = isinstance(setting, list | tuple) or getattr(setting, "ndim", None)
                formulas = (
                    []
                    if is_array
                    else list(members(setting, [*self._declared.variables, *_series(name, count)]))
                )
                columns[what] = as_list(setting) if is_array else formulas or [setting] * count
                if len(columns[what]) != count:
                    raise SymadjError(f"{what} has {len(columns[what])} entries for {count} values.")
            for what in ("value", "error", "sigma", "limit"):
                columns[what] = series(columns[what], as_unit(unit))
        rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
        pairs = zip(_series(name, count), rows, strict=True)
        return [self.observation(member, **row, distribution=distribution) for member, row in pairs]

    def take(self, solution: Solution, *quantities: SymbolOrName) -> sp.Symbol | tuple[sp.Symbol, ...]:
        """Declare quantities of an earlier solution as observations, with their errors and covariances.

        Two steps give what one does. A further adjustment weighs them a priori, and its σ̂₀ comes from the
        residuals of both steps.

        Parameters
        ----------
        solution : Solution
            The earlier step.
        *quantities : str or sympy.Symbol
            What to take from it.

        Returns
        -------
        sympy.Symbol, or a tuple of several

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> d = problem.observation("d", "85.40 m", sigma="5 mm")
        >>> alpha = problem.observation("alpha", "12°30′", sigma="20″")
        >>> h = problem.derived("h", "d*tan(alpha)")
        >>> later = sa.Problem()
        >>> H_A = later.observation("H_A", "312.450 m", sigma="5 mm")
        >>> H_B = later.derived("H_B", H_A + later.take(problem.solve(), h))
        >>> round(later.solve().value(H_B), 3), round(later.solve().sigma(H_B), 4)
        (331.383, 0.0101)
        """
        if not isinstance(solution, Solution):
            raise SymadjError(
                "take needs the solution of a problem. Call solve() on the earlier problem, or "
                'as_problem("parametric").solve() on a network.'
            )
        result, earlier_symbols, symbols = result_of(solution), symbols_of_solution(solution), []
        for name in (known_name(quantity, earlier_symbols) for quantity in quantities):
            role = "constant" if result.model.variables[name].role == "constant" else "observation"
            symbols.append(self._declare(role, earlier_symbols[name], **taken_parts(result, name)))
            if role == "observation":
                self._declared.taken[name] = Handover(result)
        if step := declarations_behind(solution):  # a class set takes them again, from each student's variant
            self._declared.steps |= {
                name: (step, self._declared.variables[name]) for name in map(name_of, symbols)
            }
        return symbols[0] if len(symbols) == 1 else tuple(symbols)

    def correlation(self, a: SymbolOrName, b: SymbolOrName, rho: Value) -> None:
        """Correlate two observations: σ_ab = ρ σ_a σ_b.

        Parameters
        ----------
        a, b : str or sympy.Symbol
            The observations.
        rho : number
            From −1 to 1.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> a, b = problem.observations("d", [10, 20], unit="m", sigma="1 cm")
        >>> s = problem.derived("s", a + b)
        >>> problem.correlation(a, b, 1)
        >>> round(problem.solve().sigma(s), 3)
        0.02
        """
        self._declared.correlations.append((name_of(a), name_of(b), rho))

    def covariance(self, symbols: Sequence[SymbolOrName], matrix: ArrayLike) -> None:
        """Give the covariance matrix of some observations, in place of their sigmas.

        Parameters
        ----------
        symbols : list
            The observations, in the order of the rows.
        matrix : array, nested list or DataFrame
            Bare numbers are in SI units and radians; an entry may be a text such as "4 mm^2".

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> a, b = problem.observations("d", [10, 20], unit="m")
        >>> s = problem.derived("s", a + b)
        >>> problem.covariance([a, b], [["9 mm^2", 0], [0, "16 mm^2"]])
        >>> round(problem.solve().sigma(s), 4)
        0.005
        """
        self._declared.add_matrix("covariance", [name_of(symbol) for symbol in symbols], matrix)

    def cofactors(self, symbols: Sequence[SymbolOrName], matrix: ArrayLike) -> None:
        """Give the cofactor matrix Q = Σ/σ₀² of some observations.

        Parameters
        ----------
        symbols : list
            The observations, in the order of the rows.
        matrix : array, nested list or DataFrame
            Plain numbers, for working units.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> a, b = problem.observations("d", [10, 20], unit="m")
        >>> problem.cofactors([a, b], [[2, -1], [-1, 2]])
        >>> s = problem.derived("s", a + b)
        >>> round(problem.solve().to_dict()["derived"]["s"]["weight"], 3)
        0.5
        """
        self._declared.add_matrix("cofactor", [name_of(symbol) for symbol in symbols], matrix)

    def weights(self, symbols: Sequence[SymbolOrName], matrix: ArrayLike) -> None:
        """Give the weight matrix P = Q⁻¹ of some observations.

        Parameters
        ----------
        symbols : list
            The observations, in the order of the rows.
        matrix : array, nested list or DataFrame
            Plain numbers, for working units.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> a, b = problem.observations("d", [10, 20], unit="m")
        >>> problem.weights([a, b], [[2, 1], [1, 2]])
        >>> s = problem.derived("s", a + b)
        >>> round(problem.solve().to_dict()["derived"]["s"]["weight"], 3)
        1.5
        """
        self._declared.add_matrix("weight", [name_of(symbol) for symbol in symbols], matrix)

    def point(self, name: str, y: SymbolOrName, x: SymbolOrName, H: SymbolOrName | None = None) -> sp.Symbol:
        """Name the coordinates of a point, which gets an error ellipse.

        Parameters
        ----------
        name : str
            The point's name.
        y, x : str or sympy.Symbol
            Its easting and northing: declared quantities of one kind.
        H : str or sympy.Symbol, optional
            Its height, for an ellipsoid too.

        Returns
        -------
        sympy.Symbol
            Its name.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> d = problem.observation("d", "250 m", sigma="3 mm")
        >>> nu = problem.observation("nu", "60°", sigma="10″")
        >>> y, x = problem.derived("y", "d*sin(nu)"), problem.derived("x", "d*cos(nu)")
        >>> T = problem.point("T", y, x)
        >>> ellipse = problem.solve().to_dict()["ellipses"]["T"]
        >>> round(ellipse["a"], 4), round(ellipse["b"], 4)  # across the line of sight, and along it
        (0.0121, 0.003)
        """
        label = label_of(name, "a point")
        axes = tuple(name_of(axis) for axis in (y, x, H) if axis is not None)
        if self._declared.points.get(label, axes) != axes:
            raise SymadjError(f"point {label}: the name is already declared. Give each point its own.")
        self._declared.points[label] = axes
        return sp.Symbol(label)

    def sketch(
        self,
        points: Mapping[str, Sequence[Formula | Value]],
        lines: Mapping[SymbolOrName, str] | None = None,
        angles: Mapping[SymbolOrName, str] | None = None,
        **more: object,
    ) -> None:
        """Declare a sketch of the problem's geometry, which is drawn to scale under the statement.

        Parameters
        ----------
        points : dict
            Each point's two coordinates, to the right and up, as values or formulas.
        lines : dict, optional
            The two ends of each line, by the quantity that labels it.
        angles : dict, optional
            The three points of each angle, with its vertex in the middle.
        **more
            The further keys of a problem file's [sketch].

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> a = problem.observation("a", "10.00 m", sigma="2 cm")
        >>> problem.sketch({"A": ["0 m", "0 m"], "B": [a, "0 m"]}, lines={a: "A B"})
        """
        parts = {"points": points, "lines": lines, "angles": angles, **more}
        self._declared.sketch = {key: part for key, part in parts.items() if part is not None}

    def part(
        self,
        text: Wording,
        ask: Mapping[str, float] | Sequence[str] = (),
        *,
        by_hand: float = 0,
        note: Wording = "",
        room: Value | None = None,
    ) -> None:
        """Add a part a), b), … to the exercise. The solution, the form, the key and the marks follow it.

        Parameters
        ----------
        text : str or mapping
            The question, with the placeholders of the statement.
        ask : mapping or list
            The points of each entry, by its key in `check`; in a list, each is worth one. A table's name
            alone asks for all its entries, which share the points.
        by_hand : float
            Further points, for what only you can mark, such as a drawing or an explanation.
        note : str or mapping
            Your own words after the part's answer, whose placeholders may be results.
        room : value, optional
            The height that a student's sheet leaves free under the part, such as "6 cm".

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem("A levelling loop")
        >>> h = problem.observations("h", ["1.204 m", "0.873 m", "-2.071 m"], sigma="2 mm")
        >>> F = problem.equation(sum(h))
        >>> problem.part("Set up the condition.", {"equations": 1})
        >>> problem.part("Find the residuals.", {"residuals": 3})
        >>> sa.check(problem, {"residuals": {"h_1": "-2 mm", "h_2": "-2 mm"}}).to_dict()["parts"]
        [{'points': 0, 'possible': 1}, {'points': 2, 'possible': 3}]
        """
        parts = self._declared.parts
        with at(f"part {part_letter(len(parts))})"):
            part = read_part({"text": text, "ask": ask, "by_hand": by_hand, "note": note, "room": room})
        if part not in parts:  # A notebook's cell may be run again.
            read_texts(replace(self._declared, parts=[*parts, part]))
            parts.append(part)

    def marking(self, ask: Mapping[str, float] | Sequence[str] = (), tolerance: str = "hand") -> None:
        """Say what a student is asked for, what it is worth, and how near an answer must be.

        Parameters
        ----------
        ask : mapping or list
            The points of each entry, by its key in `check`; in a list, each is worth one. By default the
            results are asked.
        tolerance : str
            "hand" accepts what rounding on the way explains, and "strict" only the digits written. A
            percentage, such as "1 %", is of the right figure.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> S = problem.derived("S", problem.observation("a", "20.0 m", error="0.1 m") ** 2)
        >>> problem.marking({"derivatives/S/a": 1, "errors/S": 3})
        >>> marks = sa.check(problem, {"errors": {"S": "4.0 m^2"}}).to_dict()
        >>> marks["points"], marks["possible"]
        (3, 4)
        """
        self._declared.marking = read_scheme({"ask": ask, "tolerance": tolerance})

    def vary(
        self,
        key: SymbolOrName,
        low: Value | None = None,
        high: Value | None = None,
        step: Value | None = None,
        *,
        choose: Sequence[Value] | None = None,
        function: Callable[[np.random.Generator], Value] | None = None,
    ) -> None:
        """Say how an input differs between variants.

        Parameters
        ----------
        key : str or sympy.Symbol
            "a", "a.error" or "a.sigma".
        low, high, step : value, optional
            A range, with units.
        choose : list, optional
            Values to choose among.
        function : callable, optional
            Draws a value from a `numpy.random.Generator`.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> d = problem.observation("d", "85.40 m", sigma="5 mm")
        >>> alpha = problem.observation("alpha", "12°30′", sigma="20″")
        >>> h = problem.derived("h", "d*tan(alpha)")
        >>> problem.vary(d, "60 m", "120 m", "0.1 m")
        >>> [round(variant.solutions[0].value(d), 1) for variant in sa.variants(problem, 3)]
        [82.6, 92.0, 110.7]
        """
        rule = {"from": low, "to": high, "step": step, "choose": choose, "function": function}
        self._declared.vary[key if isinstance(key, str) else name_of(key)] = {
            k: v for k, v in rule.items() if v is not None
        }

    def require(self, condition: str | sp.Basic | Callable[[Solution], bool]) -> None:
        """Keep only the variants that meet a condition.

        Parameters
        ----------
        condition : str, SymPy inequality or callable
            Such as "D > 20 m", or a function of the variant's `Solution`.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> d = problem.observation("d", "85.40 m", sigma="5 mm")
        >>> alpha = problem.observation("alpha", "12°30′", sigma="20″")
        >>> h = problem.derived("h", "d*tan(alpha)")
        >>> problem.vary(d, "60 m", "120 m", "0.1 m")
        >>> problem.require("h > 20 m")
        >>> [round(variant.solutions[0].value(h), 2) for variant in sa.variants(problem, 3)]
        [25.49, 20.4, 24.54]
        """
        self._declared.requirements.append(condition)

    def solve(self, method: str | None = None, **options: Option) -> Solution:
        """Propagate true errors (Δy = J Δx) or covariances (Σ_yy = J Σ_xx Jᵀ), or adjust (vᵀPv least).

        Parameters
        ----------
        method : str, optional
            "true-error", "covariance", "conditional", "parametric" or "combined". By default the
            declarations tell.
        **options
            Those of a problem file's [options].

        Returns
        -------
        Solution

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> h = problem.observations("h", [1.234, 2.345, -3.573], unit="m", sigma="2 mm")
        >>> loop = problem.equation("h_1 + h_2 + h_3 = 0")
        >>> solution = problem.solve(variance="apriori")
        >>> solution.method, round(solution.value(h[0]), 3), round(solution.sigma(h[0]), 4)
        ('conditional', 1.232, 0.0016)
        """
        with self._declared.in_file():
            chosen = {**options, "method": method} if method else options
            solution = solution_of(self, model_of(self, chosen), chosen)
        for message in solution.warnings:
            warnings.warn(message, SymadjWarning, stacklevel=2)
        return solution

    def solve_many(self, inputs: Mapping[SymbolOrName, ArrayLike | Value], **options: Option) -> Solutions:
        """Solve many input sets at once.

        Parameters
        ----------
        inputs : dict
            Maps "a", "a.error" or "a.sigma" to an array in SI units and radians, or to one value for all.
        **options
            As for `solve`.

        Returns
        -------
        Solutions

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> d = problem.observation("d", "85.40 m", sigma="5 mm")
        >>> alpha = problem.observation("alpha", "12°30′", sigma="20″")
        >>> h = problem.derived("h", "d*tan(alpha)")
        >>> problem.solve_many({d: [50, 100, 200]}).sigma(h).round(4).tolist()  # σ grows with the sight
        [0.0052, 0.0102, 0.0204]
        """
        with self._declared.in_file():
            return solve_many(model_of(self, options), inputs)

    def variance_formula(self, quantity: SymbolOrName) -> sp.Expr:
        """Return the a-priori variance of a quantity in symbols: σ² = J Σ Jᵀ. It needs no numbers.

        Parameters
        ----------
        quantity : str or sympy.Symbol
            A derived quantity, a parameter or an observation.

        Returns
        -------
        sympy.Expr
            In the quantities, sigma_a, … and rho_a_b. Such a name ends in _ if you have declared it too.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> a, b = problem.observation("a"), problem.observation("b")
        >>> S = problem.derived("S", a * b)
        >>> problem.variance_formula(S)
        a**2*sigma_b**2 + b**2*sigma_a**2
        """
        with self._declared.in_file():
            name = known_name(quantity, self._declared.symbols)
            return InSigmas(model_of(self), with_stand_ins(self._declared).symbols).variance(name)

    def derive(self, method: str | None = None, **options: Option) -> GeneralSolution:
        """Return the general solution, which is the same page in symbols. It needs no values, or only some.

        Parameters
        ----------
        method : str, optional
            As for `solve`. With no errors and no sigmas declared, a propagation gives both laws.
        **options
            As for `solve`.

        Returns
        -------
        GeneralSolution

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> a, b = problem.observation("a", weight=1), problem.observation("b", weight=3)
        >>> F = problem.equation(a - b)
        >>> problem.derive().symbolic("Pe")
        Matrix([[3/4]])
        """
        with self._declared.in_file():
            model = model_of(self, {**options, "method": method} if method else options)
            return GeneralSolution(model, with_stand_ins(self._declared).symbols, self._declared.sources)

    def lambdify(
        self, what: Formula | Sequence[Formula] | sp.Matrix, arguments: Sequence[SymbolOrName] | None = None
    ) -> Callable[..., NDArray[np.float64]]:
        """Return a plain NumPy function, made by `sympy.lambdify`, in SI units and radians. It broadcasts.

        Where there are conditions, a function of named quantities or their sigmas adjusts its arguments
        first, and so gives what `solve` does. Any other function warns of what it holds fixed.

        Parameters
        ----------
        what : quantity, expression, list or str
            A quantity, a formula in them, or a list of those; "D.sigma" or "D.error"; or a matrix's name,
            unless a quantity has it. The axes of a list or a matrix come first in the result.
        arguments : list, optional
            By default the observations in their order; "a.sigma" and "a.error" may be among them. Whatever
            else is needed is bound to its value: a parameter to its adjusted one, in a matrix to its
            starting one.

        Returns
        -------
        callable

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> d = problem.observation("d", "85.40 m", sigma="5 mm")
        >>> alpha = problem.observation("alpha", "12°30′", sigma="20″")
        >>> h = problem.derived("h", "d*tan(alpha)")
        >>> height_and_sigma = problem.lambdify([h, "h.sigma"])
        >>> height_and_sigma([50, 100], 0.2).round(4).tolist()  # two distances, at 0.2 rad
        [[10.1355, 20.271], [0.0051, 0.0101]]
        """
        with self._declared.in_file():
            return lambdified(model_of(self), with_stand_ins(self._declared).symbols, what, arguments)

    def with_values(self, values: Mapping[SymbolOrName, Value]) -> "Problem":
        """Return a copy of the problem with other numbers.

        Parameters
        ----------
        values : dict
            Maps "a", "a.error", "a.sigma", "a.limit", "a.cofactor" or "a.weight" to its new value. A bare
            number is in SI units or radians.

        Returns
        -------
        Problem

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> d = problem.observation("d", "85.40 m", sigma="5 mm")
        >>> alpha = problem.observation("alpha", "12°30′", sigma="20″")
        >>> h = problem.derived("h", "d*tan(alpha)")
        >>> finer = problem.with_values({"alpha.sigma": "5″"})
        >>> round(problem.solve().sigma(h), 4), round(finer.solve().sigma(h), 4)
        (0.0088, 0.0024)
        """
        twin = self.__copy__()
        for key, value in values.items():
            with at(key):
                change_value(twin._declared, key, value)
        return twin

    def save(self, path: FilePath) -> None:
        """Write a problem file that loads to the same problem, with its pictures beside it.

        Parameters
        ----------
        path : path
            A .toml file.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> d = problem.observation("d", "85.40 m", sigma="5 mm")
        >>> alpha = problem.observation("alpha", "12°30′", sigma="20″")
        >>> h = problem.derived("h", "d*tan(alpha)")
        >>> problem.save("height.toml")
        >>> round(sa.load("height.toml").solve().value(h), 3)
        18.933
        """
        target = Path(path)
        with at(target):
            if target.suffix.lower() != ".toml":
                raise SymadjError("a problem is saved as .toml. For its page, save the solution.")
            method = read_options(self._declared.options).method
            model = model_of(self, {"method": None} if method is Method.CONDITIONAL else {})
            model = model.with_options(method=method or model.options.method)  # Its parameters are kept.
            has_functions = varies_by_functions(self._declared)
            text = problem_text(model, None if has_functions else vary_table(self._declared, model))
        refuse_overwriting(target, self._declared.sources)
        if has_functions:
            message = f"{target} has no [vary]: a file cannot hold the Python functions among its rules."
            warnings.warn(f"{message} Make variants from the Python file.", SymadjWarning, stacklevel=2)
        for name, content in picture_files(model).items():
            write_whole(target.with_name(name), content)
        write_whole(target, text)

    def _document(self) -> Document:
        """Return the document that lists the declarations, which is how a problem prints.

        Declarations that are not valid are refused.
        """
        page = GeneralPage(model_of(self, {"method": None}), language("en"), {}, "")
        write_declarations(page)
        return page.document(page.language.choose(page.model.title))

    def __str__(self) -> str:
        try:
            return as_text([self._document()])
        except SymadjError:  # a formula may still wait for its names
            return repr(self)

    def _repr_html_(self) -> str | None:
        try:
            return as_html([self._document()], fragment=True)
        except SymadjError:
            return None

    def __repr__(self) -> str:
        counts = Counter(declared.role for declared in self._declared.variables.values())
        counts["equation"] = len(self._declared.equations)
        parts = ", ".join(f"{role} {count}" for role, count in counts.items() if count)
        return f"<symadj.Problem {language('en').choose(self._declared.title)!r}: {parts or 'empty'}>"

    def __copy__(self) -> "Problem":
        return problem_of(self._declared.copy())

    def __deepcopy__(self, memo: dict[int, object]) -> "Problem":
        """Return a shallow copy: declared values never change, and taken solutions must stay the same."""
        return self.__copy__()


def _prepared_parts(
    role: str, quantity: SymbolOrName, parts: Mapping[str, Any]
) -> tuple[dict[str, Any], Uncertain | None]:
    """Return the parts of a declaration as they are stored, and its value from `uncertainties`, if any.

    SymPy's units are converted, a symbol gives its LaTeX, and a value that comes with its σ is split in two.
    Such a value is refused unless it is of an observation with no other σ.
    """
    parts = {key: part if key == "formula" else without_sympy_units(part) for key, part in parts.items()}
    if isinstance(quantity, sp.Symbol | sp.Indexed) and parts.get("latex") is None:
        parts["latex"] = latex_of(quantity)
    if isinstance(parts.get("value"), str) and (halves := with_sigma(parts["value"])):
        if role != "observation" or parts["sigma"] is not None:
            raise SymadjError(
                "± or a bracket gives the sigma of an observation. Give it once, and only to an observation."
            )
        parts["value"], parts["sigma"] = halves
    if uncertain := as_uncertain(parts.get("value")):
        if role != "observation" or parts.get("sigma") is not None:
            raise SymadjError("a value with an uncertainty is an observation, and needs no other sigma.")
        parts["value"], parts["sigma"] = uncertain.value, uncertain.sigma
    return parts, uncertain


def _series(name: str, count: int) -> list[str]:
    """Return the names name_1, name_2, … of a series with `count` members."""
    return [f"{name_of(name)}_{index}" for index in range(1, count + 1)]


def declarations_of(problem: Problem) -> Declarations:
    return problem._declared


def problem_of(declarations: Declarations) -> Problem:
    problem = Problem()
    problem._declared = declarations
    return problem


def model_of(problem: Problem, options: Mapping[str, object] | None = None) -> Model:
    """Return the problem's checked model, with `options` in place of the declared ones.

    Declarations that are not valid are refused.
    """
    return validated_model(declarations_of(problem), options or {})


def solution_of(problem: Problem, model: Model, options: Mapping[str, object] | None = None) -> Solution:
    """Solve `model`, which is the problem's model under `options`, and return the public solution.

    A model that cannot be solved is refused, and so is a part that asks for what the result lacks.
    """
    declarations = declarations_of(problem)
    result = solve(model)
    if model.parts:
        asked_parts(result)  # A key that means nothing is refused at once.
    return Solution(
        result, declarations.symbols, declarations.sources, declarations.as_solved(dict(options or {}))
    )
