"""This module puts findings into words, and writes the report on a paper."""

import math
from collections.abc import Iterator, Sequence

from symadj.document.blocks import Inline, Math, Paragraph
from symadj.document.matrices import bracket
from symadj.document.measure import width
from symadj.document.writer import Cell as TableCell
from symadj.formulas.printed_derivatives import total_derivatives
from symadj.formulas.symbols import symbol_of
from symadj.formulas.tree import negated
from symadj.marking.judging.entries import Cell
from symadj.marking.judging.findings import Finding
from symadj.marking.report.points import write_points
from symadj.page.page import Page
from symadj.page.question.tables import answer_to
from symadj.units.digits import showing

_MOST_CELLS = 4
_MOST_RIVALS = 3  # a longer list of slips helps nobody


def message(page: Page, finding: Finding, hints: bool) -> Inline:
    """Return what the student is told about one entry.

    With `hints`, it says where to look, and gives no right value or formula.
    """
    say = page.language.phrase
    if finding.verdict == "unreadable":
        return say("check_unreadable", reason=finding.reason)
    sentences = [
        *_verdict_sentences(page, finding, hints),
        *_cell_sentences(page, finding, hints),
        _coincidence_sentence(page, finding, hints),
        *_slip_sentences(page, finding, hints),
    ]
    if finding.is_trivial:
        sentences.append(say("check_trivial"))
    is_unexplained = finding.key == "matrices/A" and finding.verdict == "wrong" and not finding.slips
    if is_unexplained and finding.model is page.model and not page.model.parameters:
        sentences.append(say("check_own_conditions"))
    return tuple(part for sentence in sentences if sentence for part in (" ", *sentence))[1:]


def _verdict_sentences(page: Page, finding: Finding, hints: bool) -> Iterator[Inline]:
    """Yield the finding's remark, or else a sentence on any verdict but "wrong".

    Without `hints`, a single number that was accepted as rounded also gets its exact value.
    """
    say = page.language.phrase
    if finding.phrase:
        counts = {f"n{place}": count for place, count in enumerate(finding.counts)}
        has_hint = hints and f"hint_{finding.phrase}" in page.language.phrases
        names = [Math(symbol_of(name).latex) for name in finding.names]
        yield say(f"hint_{finding.phrase}" if has_hint else f"check_{finding.phrase}", names=names, **counts)
    elif finding.verdict != "wrong":
        yield say(f"check_{finding.verdict.replace('-', '_')}")
    is_rounded = finding.phrase in ("rounded", "within_tolerance")
    if is_rounded and finding.step and not (hints or finding.step.shape):
        yield say("check_exact_figure", right=Math(_right(page, finding, ())))


def _cell_sentences(page: Page, finding: Finding, hints: bool) -> Iterator[Inline]:
    """Yield a sentence on each of the first cells that are not right, and one that counts the rest.

    Only a wrong or following entry with no remark of its own gets any.
    """
    if finding.verdict in ("wrong", "follows") and not finding.phrase:
        yield from (_cell_sentence(page, finding, cell, hints) for cell in finding.cells[:_MOST_CELLS])
        if len(finding.cells) > _MOST_CELLS:
            yield page.language.phrase("check_more_cells", count=len(finding.cells) - _MOST_CELLS)


def _coincidence_sentence(page: Page, finding: Finding, hints: bool) -> Inline:
    """Return the sentence on a wrong formula that gives the right value at the data, or else nothing."""
    if not (example := finding.counterexample):
        return ()
    assert finding.step
    dimension = finding.step.dimension(finding.cells[0])
    typed = page.model.variables[example.name].given.notation
    notation = typed if typed.unit.pi_power else page.digits.value(example.name)
    at = Math(f"{page.name(example.name)} = {page.rounded(example.at, notation)}")
    written, right = (Math(page.working(value, dimension)) for value in (example.written, example.right))
    phrase = "hint_coincidence" if hints else "check_coincidence"
    return page.language.phrase(phrase, at=at, written=written, right=right)


def _slip_sentences(page: Page, finding: Finding, hints: bool) -> Iterator[Inline]:
    """Yield the sentences that name the slip and where it was made, or that list a few rival slips."""
    say = page.language.phrase
    if (
        finding.slip
        and (key := f"slip_{finding.slip.replace('-', '_')}") in page.language.phrases
        and finding.phrase != "transposed"
    ):
        yield say("hint_slip" if hints else "check_slip", slip=say(key))
        if finding.slip_place:
            yield say("check_slip_place", name=Math(finding.slip_place))
    if 0 < len(finding.rival_slips) <= _MOST_RIVALS:
        yield say("hint_slips" if hints else "check_slips")
        for place, name in enumerate(finding.rival_slips, 1):
            end = "." if place == len(finding.rival_slips) else ";"
            yield (*say(f"slip_{name.replace('-', '_')}"), end)


def _choice(page: Page, word: str) -> str:
    """Return a verdict's choice in LaTeX: an observation's symbol, or words of the page's language."""
    phrase = page.language.phrases.get(f"choice_{word}")
    return rf"\text{{{phrase}}}" if phrase else page.name(word)


def _written(page: Page, finding: Finding, cell: Cell) -> str:
    """Return, in LaTeX, what the student wrote in a cell, or "" if it is blank."""
    assert finding.entry
    entry = finding.entry
    if finding.step and finding.step.choices:
        return _choice(page, finding.step.choices[int(entry.numbers)])
    if cell in entry.formulas:
        return page.plain(entry.formulas[cell])
    return (
        page.typed(entry.typed[cell])
        if cell in entry.typed
        else page.number(entry.numbers[cell])
        if cell in entry.cells
        else ""
    )


def _right(page: Page, finding: Finding, cell: Cell) -> str:
    """Return a cell's right value in LaTeX: in the student's unit, with more digits than were written.

    If the student wrote a formula, the right formula stands before the value. A direction is reduced to one
    turn.
    """
    assert finding.entry and finding.step and finding.expected is not None
    entry, step, value = finding.entry, finding.step, float(finding.expected[cell])
    if step.choices:
        return _choice(page, step.choices[round(value)])
    dimension, quantity = step.dimension(cell), entry.typed.get(cell)
    units = (finding.model or page.model).options.units
    si = value * units.of(dimension).size if step.is_in_working_units else value
    if step.value_in(cell) in page.model.directions:
        si, value = (
            si % math.tau,
            si % math.tau / (units.of(dimension).size if step.is_in_working_units else 1),
        )
    if quantity and quantity.unit.symbols and quantity.unit.dimension.matches(dimension):
        notation = quantity.notation
        return page.rounded(
            si,
            notation.with_decimals(
                max(notation.decimals + 1, showing(notation, si, 3).decimals) if si else 0
            ),
        )
    if quantity:
        digits = len(str(abs(quantity.count)))
        return page.number(value, digits=min(max(digits + 1, 4), 15))
    return " = ".join(filter(None, [_right_formula(page, finding, cell), page.working(si, dimension)]))


def _right_formula(page: Page, finding: Finding, cell: Cell) -> str:
    """Return the right formula of a cell in LaTeX, or "" if it has none or that is long."""
    assert finding.step and finding.model
    program, meaning = finding.model.program, finding.step.meaning and finding.step.meaning(cell)
    if not meaning or meaning.of not in program.formulas:
        return ""
    formula = program.formulas[meaning.of] if meaning.by is None else None
    if meaning.by:
        formula = next(
            (
                derivative.formula
                for derivative in total_derivatives(program, (meaning.of,))
                if derivative.by == meaning.by
            ),
            None,
        )
    text = page.plain(formula if meaning.sign > 0 else negated(formula)) if formula else ""
    return text if width(text) < 25 else ""


def _cell_sentence(page: Page, finding: Finding, cell: Cell, hints: bool) -> Inline:
    """Return the sentence on one wrong cell: its written and right value, or with `hints` its place.

    With `hints`, a single number that only follows from a mistake gets none. A long written value is shown as
    dots.
    """
    say = page.language.phrase
    indices = dict(zip(("row", "column"), (index + 1 for index in cell), strict=False))
    place = say(("check_here", "check_in_row", "check_in_cell")[len(cell)], **indices)
    if hints:
        return say("hint_cell", place=place) if cell or finding.verdict == "wrong" else ()
    written = _written(page, finding, cell)
    return say(
        "check_cell",
        place=place,
        written=Math(written if width(written) < 25 else r"\ldots"),
        right=Math(_right(page, finding, cell)),
    )


def _label(page: Page, finding: Finding) -> Inline:
    """Return an entry's label in the report: its symbol, with its points for an ellipse, or else its key."""
    table, *names = finding.key.split("/")
    if finding.step and finding.step.choices and (answer := answer_to(page, finding.key)):
        return answer.label
    if not finding.symbol:
        return (finding.key,)
    return (
        (Math(finding.symbol), f" ({' – '.join(names[:-1])})")
        if table.endswith("ellipses")
        else (Math(finding.symbol),)
    )


def _as_written(page: Page, finding: Finding) -> TableCell:
    """Return the entry as the report's table shows it: a matrix by its size, and anything long as dots."""
    text = page.plain(finding.formula) + " = 0" if finding.formula else ""
    if finding.entry and finding.step:
        shape = finding.step.shape
        text = rf"[{shape[0]} \times {(*shape, 1)[1]}]" if shape else _written(page, finding, ())
    return Math(text if width(text) < 24 else r"\ldots") if text else ""


def as_read(page: Page, finding: Finding) -> Inline:
    """Return the entry as it was understood; a matrix is shown with all its cells.

    An entry that could not be read gives nothing.
    """
    if finding.step and finding.step.shape and finding.entry:
        return (Math(_marked_matrix(page, finding)),)
    written = _written(page, finding, ()) if finding.entry else ""
    text = page.plain(finding.formula) + " = 0" if finding.formula else written
    return (Math(text),) if text else ()


def write_report(page: Page, findings: Sequence[Finding], hints: bool) -> None:
    """Write on the page the first mistake if any, the points, a table of all verdicts, and the remarks.

    With `hints`, the remarks give no right values. A small wrong matrix is shown with its wrong cells marked.
    """
    word = page.language.word
    first = next((finding for finding in findings if finding.verdict == "wrong"), None)
    if first:
        page.say("check_first_mistake", name=_label(page, first))
    else:
        page.say(
            "check_nothing"
            if not findings
            else "check_all_right"
            if all(finding.verdict == "correct" for finding in findings)
            else "check_no_mistake"
        )
    write_points(page, findings)
    rows = (
        [
            _label(page, finding),
            _as_written(page, finding),
            word(f"verdict_{finding.verdict.replace('-', '_')}"),
        ]
        for finding in findings
    )
    page.table([word("check_entry"), word("check_written"), word("check_verdict")], rows, text_columns=3)
    remarks = [finding for finding in findings if finding.verdict != "correct" or finding.phrase]
    if remarks:
        page.heading("remarks")
    for finding in remarks:
        page.blocks.append(Paragraph((*_label(page, finding), ": ", *message(page, finding, hints))))
        if (
            finding.verdict == "wrong"
            and finding.step
            and finding.step.shape
            and finding.cells
            and finding.entry
            and finding.entry.numbers.size <= 64
            and max(finding.step.shape) <= 12
        ):
            page.equations([[finding.symbol, _marked_matrix(page, finding)]])


def _marked_matrix(page: Page, finding: Finding) -> str:
    """Return the student's matrix in LaTeX, with a triangle at each wrong cell."""
    assert finding.step
    rows, *columns = finding.step.shape
    cells = [[(i, j) for j in range(columns[0])] if columns else [(i,)] for i in range(rows)]
    return bracket(
        [
            [
                (r"\triangleright\,{%s}" if cell in finding.cells else "%s") % _written(page, finding, cell)
                for cell in row
            ]
            for row in cells
        ]
    )
