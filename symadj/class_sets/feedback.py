"""This module writes a page for each student, and one for the teacher on what the class got wrong."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from symadj.class_sets.marks import Marks, StudentMarks
from symadj.class_sets.record import file_stem
from symadj.document.blocks import Document
from symadj.document.language import Language
from symadj.document.render.html import as_html
from symadj.document.writer import Writer
from symadj.marking.judging.findings import Finding
from symadj.marking.marking import findings_of, report_of, teacher_of
from symadj.model.parts import part_letter
from symadj.page.question.parts import asked_points, points_number

_VERDICTS = ("correct", "follows", "wrong")


def feedback_files(marks: Marks, language: Language) -> dict[str, bytes]:
    """Return summary.html and a report for each student who has a marked paper, by file name."""
    pages = {"summary": [_summary(marks, language)]}
    for row in (row for row in marks.rows if row.markings):
        name = stem = file_stem(row.id)
        copies = 1
        while name.casefold() in map(str.casefold, pages):
            name = f"{stem}_{(copies := copies + 1)}"
        label = f"{row.student} ({row.id})" if row.student else row.id
        pages[name] = [
            replace(report_of(marking, language), subtitle=label) for marking in row.markings.values()
        ]
    return {f"{name}.html": as_html(documents).encode() for name, documents in pages.items()}


def _summary(marks: Marks, language: Language) -> Document:
    """Return the teacher's page, with each problem's mean points by part, its verdicts and its slips."""
    writer, word = Writer(language, {}, ""), language.word
    for number in range(1, marks.problem_count + 1):
        marked = [row for row in marks.rows if number in row.markings]
        papers = [findings_of(row.markings[number]) for row in marked]
        teachers = [teacher_of(row.markings[number]) for row in marked]
        key = "summary_of_problem" if marks.problem_count > 1 else "summary_papers"
        writer.say(key, problem=number, count=len(papers))
        if rows := _part_rows(writer, marked, number):
            writer.table([*map(word, ("part", "summary_mean", "points_possible", "marked_by_hand"))], rows)
        if rows := _verdict_rows(papers, [key for teacher in teachers for key in asked_points(teacher)]):
            columns = [f"summary_{column}" for column in (*_VERDICTS, "first", "other")]
            writer.table([word("check_entry"), *map(word, columns)], rows)
        if rows := _slip_rows(papers, language):
            writer.table([word("summary_slip"), word("summary_students")], rows)
    return writer.document(word("summary_title"))


def _part_rows(writer: Writer, marked: Sequence[StudentMarks], number: int) -> list[list[str]]:
    """Return a row for each part of a problem: the mean points, the possible ones, and those by hand."""
    parts = teacher_of(marked[0].markings[number]).model.parts if marked else ()
    rows = []
    for place, part in enumerate(parts):
        letter = part_letter(place)
        mean = fmean(row.parts[number, letter][0] for row in marked if (number, letter) in row.parts)
        figures = (mean, part.points - part.by_hand, part.by_hand)
        rows.append([f"{letter})", *(points_number(writer, figure) for figure in figures)])
    return rows


def _verdict_rows(papers: Sequence[Sequence[Finding]], asked: Sequence[str]) -> list[list[str]]:
    """Return a row of counts for each entry, in the order of the calculation.

    It counts the papers in which the entry is correct, follows, is wrong, is the first mistake, and has
    another verdict or is missing. Each `asked` entry that no paper has comes last, except for equations,
    which students name freely.
    """
    entries: dict[str, list[Finding]] = {}
    for found in sorted((found for paper in papers for found in paper), key=lambda found: found.stage):
        entries.setdefault(found.key, []).append(found)
    entries |= {key: [] for key in asked if key not in entries and not key.startswith("equations/")}
    firsts = Counter(next((found.key for found in paper if found.verdict == "wrong"), "") for paper in papers)
    rows = []
    for entry, findings in entries.items():
        verdicts = Counter(found.verdict for found in findings)
        counts = [verdicts[verdict] for verdict in _VERDICTS]
        rows.append([entry, *map(str, [*counts, firsts[entry], len(papers) - sum(counts)])])
    return rows


def _slip_rows(papers: Sequence[Sequence[Finding]], language: Language) -> list[list[str]]:
    """Return a row for each slip, with its name and the number of papers that have it, commonest first."""
    slips = Counter(
        slip for paper in papers for slip in sorted({found.slip for found in paper if found.slip})
    )
    phrases = {slip: f"slip_{slip.replace('-', '_')}" for slip in slips}
    return [
        [language.word(phrases[slip]) if phrases[slip] in language.phrases else slip, str(count)]
        for slip, count in slips.most_common()
    ]
