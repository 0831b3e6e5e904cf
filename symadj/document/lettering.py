"""This module sets a figure's label as runs of letters, and measures the room that it takes on paper."""

import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache

from symadj.document.blocks import Inline, LineBreak, unstyled
from symadj.document.glyphs import LETTERS, OPERATORS, RELATIONS
from symadj.document.latex_syntax import ACCENTS, FRACTIONS, SIZES, SPACES, Atom, parse_latex
from symadj.document.render.unicode_math import one_line

EM = 3.16  # mm: the 9 pt of TeX's \footnotesize
_SCRIPT_SIZE = 0.7
_SCRIPT_SPREAD = 1.1  # small letters are cut wider
_RAISED, _LOWERED = 0.42, -0.2  # em
_TOO_HIGH = (*FRACTIONS, r"\sqrt", r"\begin")  # to be set in runs


def _by_letter(letters: dict[float, str]) -> dict[str, float]:
    """Turn a table of widths, each with its letters, into a map from each letter to its width."""
    return {letter: width for width, alike in letters.items() for letter in alike}


# In em, as TeX sets Latin Modern, to the next twentieth.
_ITALIC = _by_letter(
    {
        0.35: "il",
        0.45: "tιbcℓ",
        0.5: "ejoqrsδεθξ",
        0.55: "adgpvyzIζηρ",
        0.6: "fhkuxγκλντυϑ",
        0.65: "nαβμπσχ",
        0.75: "JLSTφψω",
        0.8: "wACFGPRUZ",
        0.9: "BEOQVYmD",
        0.95: "HKNX",
        1.15: "MW",
    }
)
_UPRIGHT = _by_letter(
    {
        0.3: "il[].,:;′'|",
        0.35: "j -",
        0.45: "frstI()cez°",
        0.52: "0123456789/agkovxyJ″",
        0.6: "bdhnpquS_",
        0.7: "LZEFPΓΞ",
        0.8: "wBCTADGHKNOQRUVXYΛΣΦΩΘΠΥΨ+−=×±",
        0.9: "mΔ%",
        1.1: "MW",
    }
)
_WIDEST = 1.1  # for a letter that neither table has
_SHORT, _DESCENDING = "acegmnopqrsuvwxyzαγεηικμνπρστυφχω., ", "fgjpqyQβγζημξρφχψ()[],;/_|"


@dataclass(frozen=True)
class Run:
    """A run is a piece of a label in one font, size and height."""

    text: str
    is_italic: bool
    size: float  # of the label's own
    start: float  # em from the label's left end
    rise: float  # em above its baseline

    @property
    def end(self) -> float:
        """Return where the run ends, in em from the label's left end."""
        widths = _ITALIC if self.is_italic else _UPRIGHT
        spread = _SCRIPT_SPREAD if self.size < 1 else 1.0
        return self.start + self.size * spread * sum(widths.get(c, _WIDEST) for c in _bare(self.text))

    @property
    def top(self) -> float:
        """Return the height of the run's top, in em above the label's baseline."""
        bare = _bare(self.text)
        accent = 0.22 if bare != self.text else 0.0
        return self.rise + self.size * (accent + (0.72 if bare.strip(_SHORT) else 0.45))

    @property
    def bottom(self) -> float:
        """Return the height of the run's bottom, in em above the label's baseline."""
        return self.rise - (0.22 * self.size if set(self.text) & set(_DESCENDING) else 0.0)


@dataclass(frozen=True)
class Lettering:
    runs: tuple[Run, ...]
    width: float  # mm
    height: float
    baseline: float  # mm below the middle


def _bare(text: str) -> str:
    """Return the text without its accents."""
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))


@lru_cache(maxsize=4096)
def lettering(content: Inline) -> Lettering:
    """Set a label's text and mathematics as runs of letters, and measure its width and height in mm."""
    runs: list[Run] = []
    end = 0.0
    for part in unstyled(content):
        if isinstance(part, LineBreak):
            continue
        if isinstance(part, str) or any(command in part.latex for command in _TOO_HIGH):
            runs.append(Run(part if isinstance(part, str) else one_line(part.latex), False, 1.0, end, 0.0))
            end = runs[-1].end
        else:
            end = _set(parse_latex(part.latex), Run("", True, 1.0, end, 0.0), runs)
    top = max((run.top for run in runs), default=0.0)
    bottom = min((run.bottom for run in runs), default=0.0)
    return Lettering(tuple(runs), end * EM, (top - bottom) * EM, (top + bottom) / 2 * EM)


def _set(atoms: list[Atom], style: Run, runs: list[Run]) -> float:
    """Append the runs of these atoms to `runs`, in the font and from the start of `style`.

    Return their end.
    """
    end = style.start
    for place, atom in enumerate(atoms):
        is_spaced = place and style.size == 1 and (atom.head in RELATIONS or atom.head in OPERATORS)
        space = 0.25 if is_spaced else 0.0
        end = _set_nucleus(atom, Run("", style.is_italic, style.size, end + space, style.rise), runs) + space
        ends = [
            _set(script, _script_style(script, style, end, shift), runs) + 0.06
            for script, shift in ((atom.below, _LOWERED), (atom.above, _RAISED))
            if script
        ]
        end = max(ends, default=end) + (0.17 if atom.head == "," and style.size == 1 else 0.0)
    return end


def _script_style(script: list[Atom], base: Run, start: float, shift: float) -> Run:
    """Return an empty run with the font, size and place of a script that lies `shift` em above its `base`.

    A degree sign or a prime keeps the size and the height of its base.
    """
    if script[0].head in (r"\circ", r"\prime"):  # their signs stand high already
        return Run("", False, base.size, start, base.rise)
    return Run("", True, max(base.size * _SCRIPT_SIZE, 0.55), start, base.rise + shift * base.size)


def _set_nucleus(atom: Atom, style: Run, runs: list[Run]) -> float:
    """Append the runs of one atom, without its scripts, to `runs`, and return where they end.

    Of a command's arguments, only the first is set. An upright sign that continues the last run is merged
    into it.
    """
    head = atom.head
    if head in SIZES or head in SPACES:
        return style.start + SPACES.get(head, 0.0)
    if head == "{" and [part.head for part in atom.arguments[0]] == [","]:  # a decimal comma
        head = ","
    elif atom.arguments:
        is_italic = style.is_italic and (head in ("{", r"\mathit") or head in ACCENTS)
        count = len(runs)
        end = _set(atom.arguments[0], Run("", is_italic, style.size, style.start, style.rise), runs)
        if head in ACCENTS and len(runs) > count:
            first = runs[count]
            runs[count] = Run(
                first.text + ACCENTS[head], first.is_italic, first.size, first.start, first.rise
            )
        return end
    text = LETTERS.get(head) or OPERATORS.get(head) or RELATIONS.get(head) or head.lstrip("\\")
    text = text.replace("'", "′")
    run = Run(text, style.is_italic and text in _ITALIC, style.size, style.start, style.rise)
    if runs and not run.is_italic and run == replace(runs[-1], text=text, start=runs[-1].end):
        last = runs.pop()  # a number or a unit stays in one piece
        run = replace(last, text=last.text + text)
    runs.append(run)
    return runs[-1].end
