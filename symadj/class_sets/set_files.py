"""This module writes the files of a class set."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from symadj.class_sets.absent import with_absent
from symadj.class_sets.class_set import ClassSet, DrawnProblem
from symadj.class_sets.drawing import Draw
from symadj.class_sets.groups import draw_id, group_heading, one_per_variant
from symadj.class_sets.key import Asked, answers_text, asked_of, input_cells, key_cells
from symadj.class_sets.moodle import Question, quiz_xml
from symadj.class_sets.quiz_slips import slipped_results
from symadj.class_sets.record import file_ending, file_stem, student_files
from symadj.class_sets.rerun import is_stored, write_over
from symadj.class_sets.roster import Student
from symadj.class_sets.stored_set import StoredSet
from symadj.document.blocks import Block, Document, Math, Paragraph, PartOpening
from symadj.document.captions import numbered
from symadj.document.language import Language, Wording
from symadj.document.render.latex import as_latex, pictures_of
from symadj.document.render.pdf import as_pdf, tex_engine
from symadj.files.spreadsheet import csv_text
from symadj.marking.forms.blank import blank_text
from symadj.marking.forms.fields import fields_of
from symadj.marking.forms.form import Owner, form_page
from symadj.methods.results import Result
from symadj.model.model import Model
from symadj.model.texts import picture_files
from symadj.page.page import Page
from symadj.page.plots.placement import sketch
from symadj.page.question.exercise import write_task
from symadj.page.question.parts import asked_points
from symadj.page.sections.answer import write_results
from symadj.page.sections.statement import statement
from symadj.page.solution import solution_page, write_steps
from symadj.problem.toml_writer import problem_text

_MOST_GAPS = 24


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
class Written:
    """Written tells what became of the set that was in the folder."""

    absent: int  # the students who are not on the roster, and stay
    set_aside: Path | None  # the folder with the earlier files, if any had to be kept


@dataclass(frozen=True)
class _Worked:
    """A _Worked holds one student's problem, solved: its sheet, its solution and its cells of the key."""

    result: Result  # in the problem's own units, which its page may change
    exercise: Document
    above_form: Document  # This is the exercise without its parts, which the form has.
    solution: Document
    steps: Sequence[Block]
    asked: list[Asked]
    key: dict[str, Any]


def _is_nameless(student: Student) -> bool:
    """Tell whether the student is known only by a number."""
    return student.name in ("", student.id) and student.id.isdigit()


def _label(student: Student, language: Language) -> str:
    """Return how a sheet names its student: by the group, by name and id, as a numbered variant, or by id."""
    if student.group:
        return group_heading(student.group, language)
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
    write_task(page)
    given = page.take()
    first_part = next(
        (place for place, block in enumerate(given) if isinstance(block, PartOpening)), len(given)
    )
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
        name_line=language.word("student_name") if student.group or _is_nameless(student) else "",
    )
    above_form = replace(sheet, blocks=sheet.blocks[: len(text) + first_part])
    return _Worked(result, sheet, above_form, solution, derivation[len(text) :], asked, key)


def _questions(original: Result, variants: Sequence[tuple[Student, _Worked]]) -> dict[str, Question]:
    """Return each student's quiz question on one problem, with the results that typical slips would give."""
    worked = [variant for _, variant in variants]
    keys = [asked.key for asked in worked[0].asked]
    keys = [key for key in keys if key in asked_points(original)] or keys
    if len(keys) > _MOST_GAPS:  # the results matter more than each of many observations
        keys = [key for key in keys if not key.startswith(("residuals/", "adjusted/"))][:_MOST_GAPS] or keys[
            :_MOST_GAPS
        ]
    slips = slipped_results(original, [variant.result for variant in worked], keys)
    return {
        student.id: Question(
            " ".join(
                filter(
                    None,
                    [
                        variant.exercise.title,
                        "–",
                        student.group or student.id,
                        "" if student.group else student.name,
                    ],
                )
            ),
            variant.exercise.blocks,
            variant.steps,
            [
                (asked, [(name, asked.value + float(moves[place])) for name, moves in slips[asked.key]])
                for asked in variant.asked
                if asked.key in slips
            ],
        )
        for place, (student, variant) in enumerate(variants)
    }


def _solved(problem: DrawnProblem, students: Sequence[Student]) -> Iterator[Result]:
    """Yield each student's result. Those who share the class's template are solved together."""
    shared = [problem.draws[student.id] for student in students if student.id not in problem.templates]
    results = problem.template.results(shared)
    for student in students:
        template = problem.templates.get(student.id)
        yield template.result(problem.draws[student.id]) if template else next(results)


def _compared(
    stored: StoredSet, drawn: ClassSet, by_student: Sequence[Sequence[_Worked]], absent: Collection[str]
) -> tuple[list[str], set[str]]:
    """Return the stored students who lose a variant, and the students who have no new one."""
    intact, kept = set(absent), {*drawn.kept, *absent}
    for student, row in zip(drawn.students, by_student, strict=True):
        same = sum(
            is_stored(stored, student.id, place, [_variant(problem, student), worked.result.model])
            for place, (problem, worked) in enumerate(zip(drawn.problems, row, strict=True))
        )
        intact |= {student.id} if same == stored.problem_count else set()
        kept |= {student.id} if same == len(row) else set()
    return [student for student in stored.ids if student not in intact], kept


def _variant(problem: DrawnProblem, student: Student) -> Model:
    """Return the student's problem as it is set. Solving may write whole turns into its equations."""
    return problem.template_of(student.id).variant(problem.draws[student.id])


def write_set(stored: StoredSet, roster: ClassSet, layout: SetOptions) -> Written:
    """Write the sheets, keys, forms and quizzes of the `roster`'s class over the `stored` set, all or none.

    The stored students who are not on the roster stay in the set.
    """
    drawn = with_absent(roster, stored)
    students, problems = drawn.students, drawn.problems
    absent = set(drawn.order).difference(roster.order)
    by_problem: list[list[_Worked]] = []
    different, done = one_per_variant(students), 0
    total = len(different) * len(problems) + 1
    for place, problem in enumerate(problems):
        number, units = (
            _number(place, drawn),
            asked_of(Page(problem.template.original, layout.language, {}, "")),
        )
        shared: dict[str, _Worked] = {}
        for student, result in zip(different, _solved(problem, different), strict=True):
            shared[draw_id(student)] = _worked(
                student, result, problem.draws[student.id], number, layout, units
            )
            layout.report(done := done + 1, total)
        by_problem.append([shared[draw_id(student)] for student in students])
    by_student = list(zip(*by_problem, strict=True))
    rows = dict(zip(students, by_student, strict=True))
    printed = [worked for student in different for worked in rows[student]]
    exercises = [worked.exercise for worked in printed]
    sheets = {"exercises": exercises, "solutions": [worked.solution for worked in printed]}
    sources = {name: as_latex(documents, False, layout.preamble) for name, documents in sheets.items()}
    pictures = pictures_of([*exercises, *sheets["solutions"]])
    with ThreadPoolExecutor() as pool:  # TeX takes longest, and the other files are made meanwhile
        compiled = sources if layout.pdf and tex_engine() else {}
        pdfs = {f"{name}.pdf": pool.submit(as_pdf, source, pictures) for name, source in compiled.items()}
        files = _answer_and_problem_files(drawn, by_problem, layout.language)
        changed, kept = _compared(stored, drawn, by_student, absent)
        key, quizzes = _key(drawn, by_student), _quizzes(drawn, by_problem, kept, layout.language)
    files |= {f"{name}.tex": source.encode() for name, source in sources.items()}
    files |= pictures
    for problem in problems:
        files |= {
            f"problems/{name}": content for name, content in picture_files(problem.template.model).items()
        }
    files |= {name: pdf.result() for name, pdf in pdfs.items()} | {"key.csv": key} | quizzes
    untouched = {
        name
        for student in absent
        for place in range(len(problems))
        for name in student_files(student, place, len(problems))
    }
    set_aside = write_over(stored, drawn, files, untouched, changed, layout.language.code)
    layout.report(total, total)
    return Written(len(absent), set_aside)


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
        fields = fields_of(original, language)
        for student, worked in zip(drawn.students, by_problem[place], strict=True):
            problem_file, key_file, form_file = student_files(student.id, place, len(drawn.problems))
            owner = Owner(student.id, student.name, _number(place, drawn), f"{file_stem(student.id)}{ending}")
            behind = problem.template_of(student.id).original
            files[problem_file] = problem_text(_variant(problem, student))
            files[key_file] = answers_text(worked.asked, student.name, worked.result)
            files[form_file] = form_page(
                worked.above_form,
                fields if behind is original else fields_of(behind, language),
                behind,
                language,
                owner,
            )
        files[f"blank-answers{ending}"] = blank_text(original, language.code)
    return {name: text.encode() for name, text in files.items()}


def _key(drawn: ClassSet, by_student: Sequence[Sequence[_Worked]]) -> bytes:
    """Return key.csv, which has a row of varied inputs and results for each student."""
    students, problems = drawn.students, drawn.problems
    varied = [
        dict.fromkeys(key for draw in problem.draws.values() for key in draw.inputs) for problem in problems
    ]
    keys: list[dict[str, Any]] = [{} for _ in students]
    columns: dict[str, None] = {}  # a student who keeps an earlier problem may have others
    for place, problem in enumerate(problems):
        for key, row in zip(keys, by_student, strict=True):
            cells = (
                input_cells(row[place].result.model, problem.template.model, varied[place]) | row[place].key
            )
            named = {(f"{place + 1}: {name}" if len(row) > 1 else name): cell for name, cell in cells.items()}
            key |= named
            columns |= dict.fromkeys(named)
    keys = [{column: key.get(column, "") for column in columns} for key in keys]
    if any(file_stem(student.id) != student.id for student in students):  # marks go by the file's name
        keys = [key | {"file id": file_stem(student.id)} for student, key in zip(students, keys, strict=True)]
    if any(student.group for student in students):
        keys = [{"group": student.group} | key for student, key in zip(students, keys, strict=True)]
    rows = ([student.id, student.name, *key.values()] for student, key in zip(students, keys, strict=True))
    return csv_text(["id", "name", *keys[0]], rows).encode("utf-8-sig")


def _quizzes(
    drawn: ClassSet, by_problem: Sequence[Sequence[_Worked]], kept: Collection[str], language: Language
) -> dict[str, bytes]:
    """Return moodle.xml, and moodle-new.xml with only the new students' questions if others are `kept`."""
    categories: list[tuple[str, dict[str, Question]]] = []
    for problem, worked in zip(drawn.problems, by_problem, strict=True):
        by_student = dict(zip(drawn.students, worked, strict=True))
        pairs = [(student, by_student[student]) for student in one_per_variant(drawn.students)]
        shared = [pair for pair in pairs if pair[0].id not in problem.templates]
        questions = _questions(problem.template.original, shared) if shared else {}
        for student, variant in pairs:
            if student.id in problem.templates:  # its correlations or its formulas differ from the others'
                questions |= _questions(variant.result, [(student, variant)])
        by_title: dict[str, dict[str, Question]] = {}
        for student, variant in pairs:
            by_title.setdefault(variant.exercise.title or "symadj", {})[student.id] = questions[student.id]
        categories += by_title.items()

    def quiz(but: Collection[str]) -> bytes:
        chosen = (
            (title, [question for student, question in questions.items() if student not in but])
            for title, questions in categories
        )
        return quiz_xml([category for category in chosen if category[1]], language)

    files = {"moodle.xml": quiz(())}
    if 0 < len(kept) < len(drawn.students):  # importing a question twice would double it
        files["moodle-new.xml"] = quiz(kept)
    return files
