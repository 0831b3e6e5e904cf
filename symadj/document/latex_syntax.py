"""This module parses LaTeX mathematics, so that it can be measured, printed as text and read as a formula."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from symadj import limits
from symadj.document.math_commands import MORE_ACCENTS, MORE_FONTS, STACKS, WRAPPERS
from symadj.errors import SymadjError, quoted

ACCENTS = {r"\hat": "\u0302", r"\widehat": "\u0302", r"\bar": "\u0304", r"\overline": "\u0304"}
ACCENTS |= {r"\tilde": "\u0303", r"\dot": "\u0307", r"\vec": "\u20d7"}
FONTS = (
    r"\mathbf",
    r"\mathrm",
    r"\mathit",
    r"\mathsf",
    r"\mathcal",
    r"\boldsymbol",
    r"\text",
    r"\operatorname",
)
FRACTIONS = (r"\frac", r"\dfrac", r"\tfrac")
SIZES = (r"\left", r"\right", r"\bigl", r"\bigr", r"\Bigl", r"\Bigr", r"\big", r"\Big", r"\displaystyle")
SPACES = {
    r"\,": 0.17,
    r"\;": 0.28,
    r"\:": 0.22,
    "\\ ": 0.33,
    "~": 0.33,
    r"\!": -0.17,
    r"\quad": 1.0,
    r"\qquad": 2.0,
}
ARGUMENTS = dict.fromkeys([*ACCENTS, *MORE_ACCENTS, *FONTS, *MORE_FONTS, *WRAPPERS, r"\sqrt"], 1)
ARGUMENTS |= dict.fromkeys([*FRACTIONS, *STACKS], 2)
TOKEN = re.compile(r"\\(?:begin|end)\{[A-Za-z]+\}|\\[A-Za-z]+|\\.|\S", re.DOTALL)


@dataclass(slots=True)
class Atom:
    """An atom is one character, command or group of LaTeX, with its arguments and its scripts."""

    head: str  # a character, a command, "{" for a group, or "\begin" for a matrix
    arguments: list[list[Atom]] = field(default_factory=list)  # a root's index comes after its radicand
    below: list[Atom] | None = None
    above: list[Atom] | None = None
    environment: str = ""  # of a \begin

    @property
    def is_cases(self) -> bool:
        return "cases" in self.environment


def parse_latex(text: str) -> list[Atom]:
    """Return the atoms of LaTeX mathematics. Refuse unpaired braces, and nesting that is too deep."""
    tokens = TOKEN.findall(text)[::-1]

    def sequence(closing: str | None, depth: int) -> list[Atom]:
        atoms: list[Atom] = []
        while tokens and tokens[-1] != closing:
            if tokens[-1] not in ("_", "^"):
                atoms.append(atom(depth))
                continue
            side = "below" if tokens.pop() == "_" else "above"
            if not atoms or getattr(atoms[-1], side) is not None:
                atoms.append(Atom("{", [[]]))
            setattr(atoms[-1], side, argument(depth))
        if closing:
            take()
        return atoms

    def argument(depth: int) -> list[Atom]:
        first = atom(depth + 1)
        return first.arguments[0] if first.head == "{" else [first]

    def atom(depth: int) -> Atom:
        if depth > 5 * limits.FORMULA_NESTING:
            raise SymadjError(f"{quoted(text)} is nested too deeply. Write it in parts.")
        head = take()
        if head == "{":
            return Atom(head, [sequence("}", depth + 1)])
        if head.startswith(r"\begin"):
            name, body = head[len(r"\begin{") : -1], sequence(head.replace("begin", "end", 1), depth + 1)
            return Atom(r"\begin", [body[1:] if name == "array" else body], environment=name)
        if head == "}":
            raise SymadjError(f"{quoted(text)} has a '}}' with no '{{'. Check the braces.")
        index = [sequence("]", depth + 1)] if head == r"\sqrt" and tokens[-1:] == ["["] and take() else []
        return Atom(head, [argument(depth) for _ in range(ARGUMENTS.get(head, 0))] + index)

    def take() -> str:
        if not tokens:
            raise SymadjError(f"{quoted(text)} ends too soon. Check the braces.")
        return str(tokens.pop())

    return sequence(None, 0)


def matrix_cells(atom: Atom) -> list[list[list[Atom]]]:
    """Split the body of a matrix or of cases into rows of cells, of which each is a list of atoms.

    Horizontal rules are dropped, and so is an empty last row.
    """
    rows: list[list[list[Atom]]] = [[[]]]
    for part in atom.arguments[0]:
        if part.head == r"\\":
            rows.append([[]])
        elif part.head == "&":
            rows[-1].append([])
        elif part.head != r"\hline":
            rows[-1][-1].append(part)
    return rows[:-1] if len(rows) > 1 and rows[-1] == [[]] else rows
