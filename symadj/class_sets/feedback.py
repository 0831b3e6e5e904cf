"""A page for each student, and one for the teacher on what the class got wrong."""

from collections import Counter
from dataclasses import replace

from symadj.class_sets.marks import Marks
from symadj.class_sets.record import file_stem
from symadj.document.blocks import Document
from symadj.document.language import Language
from symadj.document.render.html import as_html
from symadj.document.writer import Writer
from symadj.marking.judging.findings import Finding
from symadj.marking.marking import findings_of, report_of

_VERDICTS = ("correct", "follows", "wrong")


def feedback_files(marks: Marks, language: Language) -> dict[str, bytes]:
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
    writer, word = Writer(language, {}, ""), language.word
    for number in range(1, marks.problem_count + 1):
        papers = [findings_of(row.markings[number]) for row in marks.rows if number in row.markings]
        key = "summary_of_problem" if marks.problem_count > 1 else "summary_papers"
        writer.say(key, problem=number, count=len(papers))
        entries: dict[str, list[Finding]] = {}
        for found in sorted((found for paper in papers for found in paper), key=lambda own: own.stage):
            entries.setdefault(found.key, []).append(found)
        firsts = Counter(next((own.key for own in paper if own.verdict == "wrong"), "") for paper in papers)
        rows = []
        for entry, findings in entries.items():
            counts = Counter(found.verdict for found in findings)
            figures = [counts[verdict] for verdict in _VERDICTS]
            rows.append([entry, *map(str, [*figures, firsts[entry], len(papers) - sum(figures)])])
        columns = [f"summary_{own}" for own in (*_VERDICTS, "first", "other")]
        if rows:
            writer.table([word("check_entry"), *map(word, columns)], rows)
        slips = Counter(slip for paper in papers for slip in sorted({own.slip for own in paper if own.slip}))
        if slips:
            words = {slip: f"slip_{slip.replace('-', '_')}" for slip in slips}
            named = (
                [word(words[slip]) if words[slip] in language.phrases else slip, str(count)]
                for slip, count in slips.most_common()
            )
            writer.table([word("summary_slip"), word("summary_students")], named)
    return writer.document(word("summary_title"))
