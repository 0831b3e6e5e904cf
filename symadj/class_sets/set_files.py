"""This module writes the files of a class set."""

import re
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from symadj.class_sets.class_set import ClassSet
from symadj.class_sets.drawing import Draw, Template
from symadj.class_sets.key import Asked, answers_text, asked_of, input_cells, key_cells
from symadj.class_sets.moodle import Question, quiz_xml
from symadj.class_sets.quiz_slips import slipped_results
from symadj.class_sets.record import RECORD, SetRecord, file_ending, file_stem, read_record
from symadj.class_sets.roster import Student
from symadj.document.blocks import Block, Document, Math, Paragraph
from symadj.document.captions import numbered
from symadj.document.language import Language, Wording
from symadj.document.render.latex import as_latex, pictures_of
from symadj.document.render.pdf import as_pdf, tex_engine
from symadj.files.output import replace_together
from symadj.files.spreadsheet import csv_text
from symadj.marking.forms.asking import write_request
from symadj.marking.forms.blank import blank_text
from symadj.marking.forms.form import Owner, fields_of, form_page
from symadj.methods.results import Result
from symadj.page.page import Page
from symadj.page.plots.placement import sketch
from symadj.page.sections.answer import write_results
from symadj.page.sections.statement import data, statement
from symadj.page.solution import solution_page, write_steps
from symadj.problem.toml_writer import problem_text

_MOST_GAPS = 24
_SET_FILE = re.compile(r"((problems|keys|forms)/)?[\w-][\w.-]*")


@dataclass(frozen=True)
class SetOptions:
    """SetOptions holds the teacher's choices for writing a class set."""

    language: Language
    results_only: bool
    pdf: bool
    preamble: str | None
    headings: Mapping[str, Wording]
    progress: Callable[[int, int], None] | None

    def report(self, done: int, total: int) -> None:
        """Pass the steps done and their total to `progress`, if there is one."""
        if self.progress:
            self.progress(done, total)


@dataclass(frozen=True)
class _Worked:
    """A _Worked holds one student's problem, solved: its sheet, its solution and its cells of the key."""

    result: Result  # in the problem's own units, which its page may change
    exercise: Document
    solution: Document
    steps: Sequence[Block]
    asked: list[Asked]
    key: dict[str, Any]


def _is_nameless(student: Student) -> bool:
    """Tell whether the student is known only by a number."""
    return student.name in ("", student.id) and student.id.isdigit()


def _label(student: Student, language: Language) -> str:
    """Return how a sheet names its student: by name and id, as a numbered variant, or by the id alone."""
    if student.name and student.name != student.id:
        return f"{student.name} ({student.id})"
    return f"{language.word('variant')} {student.id}" if _is_nameless(student) else student.id


def _worked(
    student: Student, result: Result, draw: Draw, number: int, layout: SetOptions, units: list[Asked]
) -> _Worked:
    """Write the exercise, the solution and the key's cells for one student's `result`.

    `number` is the problem's on a sheet of several, or 0. `units` are the original's results, whose units the
    key uses.
    """
    language, prefix = layout.language, f"{number}." if number else ""
    page = solution_page(result, language, layout.headings, prefix)
    statement(page)
    sketch(page)
    text = page.take()
    write_steps(page)
    steps = page.take()
    data(page)
    write_request(page)
    given = page.take()
    if layout.results_only:
        write_results(page)
    asked = asked_of(page)
    key: dict[str, Any] = dict(key_cells(asked, units))
    note = []
    if blunder := draw.blunder:
        unit = result.model.variables[blunder.observation].given.notation
        note = [
            Paragraph(
                language.phrase(
                    "planted_blunder",
                    name=Math(page.name(blunder.observation)),
                    size=Math(page.sigma(blunder.observation, blunder.size)),
                ),
                language.word("note"),
            )
        ]
        key |= {
            "blunder": blunder.observation,
            "blunder size": float(f"{blunder.size / unit.unit.size:.10g}"),
            "blunder unit": unit.unit.text,
        }
    title = f"{prefix} {language.choose(result.model.title)}".strip()
    is_first = number < 2
    label = _label(student, language) if is_first else ""
    derivation = numbered((*text, *note, *steps), language, prefix)
    blocks = numbered((*text, *note, *page.take()), language, prefix) if layout.results_only else derivation
    solution = Document(title, blocks, language.code, label, starts_page=is_first)
    sheet = replace(
        solution,
        blocks=numbered((*text, *given), language, prefix),
        name_line=language.word("student_name") if _is_nameless(student) else "",
    )
    return _Worked(result, sheet, solution, derivation[len(text) :], asked, key)


def _questions(template: Template, students: Sequence[Student], worked: Sequence[_Worked]) -> list[Question]:
    """Return each student's quiz question on one problem, with the results that typical slips would give."""
    keys = [asked.key for asked in worked[0].asked]
    keys = [key for key in keys if key in template.model.marking.ask] or keys
    if len(keys) > _MOST_GAPS:  # the results matter more than each of many observations
        keys = [key for key in keys if not key.startswith(("residuals/", "adjusted/"))][:_MOST_GAPS] or keys[
            :_MOST_GAPS
        ]
    slips = slipped_results(template.original, [variant.result for variant in worked], keys)
    return [
        Question(
            " ".join(filter(None, [variant.exercise.title, "–", student.id, student.name])),
            variant.exercise.blocks,
            variant.steps,
            [
                (asked, [(name, asked.value + float(moves[place])) for name, moves in slips[asked.key]])
                for asked in variant.asked
                if asked.key in slips
            ],
        )
        for place, (student, variant) in enumerate(zip(students, worked, strict=True))
    ]


def write_set(folder: Path, drawn: ClassSet, layout: SetOptions) -> None:
    """Write the set's sheets, keys, forms and quizzes into `folder`, all or none.

    Files that only an earlier set there had are removed.
    """
    students, problems = drawn.students, drawn.problems
    by_problem: list[list[_Worked]] = []
    total = len(students) * len(problems) + 1
    for place, problem in enumerate(problems):
        template, number = problem.template, _number(place, drawn)
        units = asked_of(Page(template.original, layout.language, {}, ""))
        by_problem.append([])
        draws = [problem.draws[student.id] for student in students]
        for student, draw, result in zip(students, draws, template.results(draws), strict=True):
            by_problem[-1].append(_worked(student, result, draw, number, layout, units))
            layout.report(sum(map(len, by_problem)), total)
    by_student = list(zip(*by_problem, strict=True))
    exercises = [worked.exercise for row in by_student for worked in row]
    sheets = {"exercises": exercises, "solutions": [worked.solution for row in by_student for worked in row]}
    sources = {name: as_latex(documents, False, layout.preamble) for name, documents in sheets.items()}
    pictures = pictures_of(exercises)
    with ThreadPoolExecutor() as pool:  # TeX takes longest, and the other files are made meanwhile
        compiled = sources if layout.pdf and tex_engine() else {}
        pdfs = {f"{name}.pdf": pool.submit(as_pdf, source, pictures) for name, source in compiled.items()}
        files = _answer_and_problem_files(drawn, by_problem, layout.language)
        key, quizzes = _key(drawn, by_student), _quizzes(drawn, by_problem, layout.language)
    files |= {f"{name}.tex": source.encode() for name, source in sources.items()}
    files |= pictures | {f"problems/{name}": content for name, content in pictures.items()}
    files |= {name: pdf.result() for name, pdf in pdfs.items()} | {"key.csv": key} | quizzes
    files[RECORD] = SetRecord(
        drawn.seed, drawn.order, list(files), [problem.setup for problem in problems]
    ).content()
    earlier = read_record(folder)
    outdated = dict.fromkeys(filter(_SET_FILE.fullmatch, earlier.files if earlier else ()))
    replace_together(folder, {**outdated, **files}, drawn.sources)
    layout.report(total, total)


def _number(place: int, drawn: ClassSet) -> int:
    """Return the number of the problem at `place` on the sheet, or 0 if it is the only one."""
    return place + 1 if len(drawn.problems) > 1 else 0


def _answer_and_problem_files(
    drawn: ClassSet, by_problem: Sequence[Sequence[_Worked]], language: Language
) -> dict[str, bytes]:
    """Return each student's problem, key and form, and each problem's blank answers, by file name."""
    files = {}
    for place, problem in enumerate(drawn.problems):
        original, ending = problem.template.original, file_ending(place, len(drawn.problems))
        fields = fields_of(original)
        for student, worked in zip(drawn.students, by_problem[place], strict=True):
            name = f"{file_stem(student.id)}{ending}"
            owner = Owner(student.id, student.name, _number(place, drawn), name)
            files[f"problems/{name}"] = problem_text(worked.result.model)
            files[f"keys/{name}"] = answers_text(worked.asked, student.name, worked.result)
            files[f"forms/{name.removesuffix('.toml')}.html"] = form_page(
                worked.exercise, fields, original, language, owner
            )
        files[f"blank-answers{ending}"] = blank_text(original, language.code)
    return {name: text.encode() for name, text in files.items()}


def _key(drawn: ClassSet, by_student: Sequence[Sequence[_Worked]]) -> bytes:
    """Return key.csv, which has a row of varied inputs and results for each student."""
    students, problems = drawn.students, drawn.problems
    varied = [
        dict.fromkeys(key for draw in problem.draws.values() for key in draw.inputs) for problem in problems
    ]
    keys = [
        {
            (f"{place + 1}: {name}" if len(row) > 1 else name): cell
            for place, worked in enumerate(row)
            for name, cell in (
                input_cells(worked.result.model, problems[place].template.model, varied[place]) | worked.key
            ).items()
        }
        for row in by_student
    ]
    if any(file_stem(student.id) != student.id for student in students):  # marks go by the file's name
        keys = [key | {"file id": file_stem(student.id)} for student, key in zip(students, keys, strict=True)]
    rows = ([student.id, student.name, *key.values()] for student, key in zip(students, keys, strict=True))
    return csv_text(["id", "name", *keys[0]], rows).encode("utf-8-sig")


def _quizzes(
    drawn: ClassSet, by_problem: Sequence[Sequence[_Worked]], language: Language
) -> dict[str, bytes]:
    """Return moodle.xml, and moodle-new.xml with only the new students' questions if others kept theirs."""
    students, problems = drawn.students, drawn.problems
    categories = [
        (worked[0].exercise.title or "symadj", _questions(problem.template, students, worked))
        for problem, worked in zip(problems, by_problem, strict=True)
    ]
    files = {"moodle.xml": quiz_xml(categories, language)}
    if 0 < len(drawn.kept) < len(students):  # importing a question twice would double it
        new = [
            (
                title,
                [
                    question
                    for question, student in zip(questions, students, strict=True)
                    if student.id not in drawn.kept
                ],
            )
            for title, questions in categories
        ]
        files["moodle-new.xml"] = quiz_xml(new, language)
    return files
