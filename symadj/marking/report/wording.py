"""Findings in words, and as a report."""

from collections.abc import Sequence

from symadj.document.blocks import Inline, Math, Paragraph
from symadj.document.matrices import bracket
from symadj.document.measure import width
from symadj.document.writer import Cell as TableCell
from symadj.formulas.printed_derivatives import total_derivatives
from symadj.formulas.symbols import symbol_of
from symadj.formulas.tree import negated
from symadj.marking.judging.entries import Cell
from symadj.marking.judging.findings import Finding
from symadj.page.page import Page
from symadj.units.digits import showing

_MOST_CELLS = 4
_MOST_RIVALS = 3  # a longer list of slips helps nobody


def message(page: Page, finding: Finding, hints: bool) -> Inline:
    """With `hints`, it says where to look, and gives no right figure or formula."""
    say = page.language.phrase
    if finding.verdict == "unreadable":
        return say("check_unreadable", reason=finding.reason)
    sentences: list[Inline] = []
    if finding.phrase:
        counts = {f"n{place}": count for place, count in enumerate(finding.counts)}
        phrase = (
            f"hint_{finding.phrase}"
            if hints and f"hint_{finding.phrase}" in page.language.phrases
            else f"check_{finding.phrase}"
        )
        sentences.append(say(phrase, names=[Math(symbol_of(name).latex) for name in finding.names], **counts))
    elif finding.verdict != "wrong":
        sentences.append(say(f"check_{finding.verdict.replace('-', '_')}"))
    if (
        finding.phrase in ("rounded", "within_tolerance")
        and finding.step
        and not (hints or finding.step.shape)
    ):
        sentences.append(say("check_exact_figure", right=Math(_right(page, finding, ()))))
    if finding.verdict in ("wrong", "follows") and not finding.phrase:
        sentences += [_cell_sentence(page, finding, cell, hints) for cell in finding.cells[:_MOST_CELLS]]
        if len(finding.cells) > _MOST_CELLS:
            sentences.append(say("check_more_cells", count=len(finding.cells) - _MOST_CELLS))
    if example := finding.counterexample:
        assert finding.step
        dimension = finding.step.dimension(finding.cells[0])
        typed = page.model.variables[example.name].given.notation
        notation = typed if typed.unit.pi_power else page.digits.value(example.name)
        at = Math(f"{page.name(example.name)} = {page.rounded(example.at, notation)}")
        written, right = (Math(page.working(value, dimension)) for value in (example.written, example.right))
        sentences.append(
            say("hint_coincidence" if hints else "check_coincidence", at=at, written=written, right=right)
        )
    if (
        finding.slip
        and (key := f"slip_{finding.slip.replace('-', '_')}") in page.language.phrases
        and finding.phrase != "transposed"
    ):
        sentences.append(say("hint_slip" if hints else "check_slip", slip=say(key)))
        if finding.slip_place:
            sentences.append(say("check_slip_place", name=Math(finding.slip_place)))
    if 0 < len(finding.rival_slips) <= _MOST_RIVALS:
        sentences.append(say("hint_slips" if hints else "check_slips"))
        for place, name in enumerate(finding.rival_slips, 1):
            end = "." if place == len(finding.rival_slips) else ";"
            sentences.append((*say(f"slip_{name.replace('-', '_')}"), end))
    if finding.is_trivial:
        sentences.append(say("check_trivial"))
    is_unexplained = finding.key == "matrices/A" and finding.verdict == "wrong" and not finding.slips
    if is_unexplained and finding.model is page.model and not page.model.parameters:
        sentences.append(say("check_own_conditions"))
    return tuple(part for sentence in sentences if sentence for part in (" ", *sentence))[1:]


def _written(page: Page, finding: Finding, cell: Cell) -> str:
    assert finding.entry
    entry = finding.entry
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
    """In the student's own unit, with a digit more than was written."""
    assert finding.entry and finding.step and finding.expected is not None
    entry, step, value = finding.entry, finding.step, float(finding.expected[cell])
    dimension, quantity = step.dimension(cell), entry.typed.get(cell)
    units = (finding.model or page.model).options.units
    si = value * units.of(dimension).size if step.is_in_working_units else value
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
    assert finding.step and finding.model
    program, meaning = finding.model.program, finding.step.meaning and finding.step.meaning(cell)
    if not meaning or meaning.of not in program.formulas:
        return ""
    formula = program.formulas[meaning.of] if meaning.by is None else None
    if meaning.by:
        formula = next(
            (own.formula for own in total_derivatives(program, (meaning.of,)) if own.by == meaning.by), None
        )
    text = page.plain(formula if meaning.sign > 0 else negated(formula)) if formula else ""
    return text if width(text) < 25 else ""


def _cell_sentence(page: Page, finding: Finding, cell: Cell, hints: bool) -> Inline:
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


def _label(finding: Finding) -> Inline:
    table, *names = finding.key.split("/")
    if not finding.symbol:
        return (finding.key,)
    return (
        (Math(finding.symbol), f" ({' – '.join(names[:-1])})")
        if table.endswith("ellipses")
        else (Math(finding.symbol),)
    )


def _as_written(page: Page, finding: Finding) -> TableCell:
    text = page.plain(finding.formula) + " = 0" if finding.formula else ""
    if finding.entry and finding.step:
        shape = finding.step.shape
        text = rf"[{shape[0]} \times {(*shape, 1)[1]}]" if shape else _written(page, finding, ())
    return Math(text if width(text) < 24 else r"\ldots") if text else ""


def as_read(page: Page, finding: Finding) -> Inline:
    """The entry as it was understood, a matrix with all its cells."""
    if finding.step and finding.step.shape and finding.entry:
        return (Math(_marked_matrix(page, finding)),)
    written = _written(page, finding, ()) if finding.entry else ""
    text = page.plain(finding.formula) + " = 0" if finding.formula else written
    return (Math(text),) if text else ()


def write_report(page: Page, findings: Sequence[Finding], hints: bool) -> None:
    word = page.language.word
    first = next((finding for finding in findings if finding.verdict == "wrong"), None)
    if first:
        page.say("check_first_mistake", name=_label(first))
    else:
        page.say(
            "check_nothing"
            if not findings
            else "check_all_right"
            if all(f.verdict == "correct" for f in findings)
            else "check_no_mistake"
        )
    rows = (
        [_label(f), _as_written(page, f), word(f"verdict_{f.verdict.replace('-', '_')}")] for f in findings
    )
    page.table([word("check_entry"), word("check_written"), word("check_verdict")], rows, text_columns=3)
    remarks = [finding for finding in findings if finding.verdict != "correct" or finding.phrase]
    if remarks:
        page.heading("remarks")
    for finding in remarks:
        page.blocks.append(Paragraph((*_label(finding), ": ", *message(page, finding, hints))))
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
    """The student's matrix, with a triangle at each wrong cell."""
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
