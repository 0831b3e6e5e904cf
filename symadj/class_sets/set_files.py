"""This module writes the files of a class set."""

import warnings
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from symadj.class_sets.absent import with_absent
from symadj.class_sets.class_set import ClassSet, DrawnProblem
from symadj.class_sets.groups import draw_id, one_per_variant
from symadj.class_sets.key import answers_text, asked_of, input_cells
from symadj.class_sets.moodle import Question, essay_beside, quiz_xml
from symadj.class_sets.quiz_slips import slipped_results
from symadj.class_sets.record import file_ending, file_stem, student_files
from symadj.class_sets.rerun import is_stored, write_over
from symadj.class_sets.roster import Student
from symadj.class_sets.stored_set import StoredSet
from symadj.class_sets.worked import SetOptions, Worked, printed_sheet, without_given_results, worked_out
from symadj.document.blocks import Block, PartOpening
from symadj.document.language import Language
from symadj.document.render.latex import as_latex, pictures_of
from symadj.document.render.pdf import as_pdf, tex_engine
from symadj.errors import SymadjWarning
from symadj.files.spreadsheet import csv_text
from symadj.marking.forms.blank import blank_text
from symadj.marking.forms.fields import fields_of
from symadj.marking.forms.form import Owner, form_page
from symadj.methods.results import Result
from symadj.model.model import Model
from symadj.model.texts import picture_files
from symadj.page.page import Page
from symadj.page.solution import solution_page
from symadj.problem.toml_writer import problem_text


@dataclass(frozen=True)
class Written:
    """Written tells what became of the set that was in the folder."""

    absent: int  # the students who are not on the roster, and stay
    set_aside: Path | None  # the folder with the earlier files, if any had to be kept


def _questions(original: Result, variants: Sequence[tuple[Student, Worked]]) -> dict[str, Question]:
    """Return each student's quiz question on one problem, with the results that typical slips would give."""
    worked = [variant for _, variant in variants]
    asked = {entry.answer.key for part in worked[0].quiz for entry in part.entries}
    keys = [key for key in worked[0].result_keys if key in asked]
    slips = slipped_results(original, [variant.result for variant in worked], keys) if keys else {}
    return {
        student.id: Question(
            " ".join(
                filter(None, [variant.solution.title, "–", student.group or f"{student.id} {student.name}"])
            ).strip(),
            variant.above_quiz,
            variant.steps,
            variant.quiz,
            {
                answer.key: [(name, answer.value + float(moves[place])) for name, moves in slips[answer.key]]
                for answer in (entry.answer for part in variant.quiz for entry in part.entries)
                if answer.key in slips
            },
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
    stored: StoredSet, drawn: ClassSet, by_student: Sequence[Sequence[Worked]], absent: Collection[str]
) -> tuple[list[str], set[str]]:
    """Return the stored students who lose a variant, and the students whose variants are all unchanged.

    The `absent` students count as unchanged.
    """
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

    The stored students who are not on the roster stay in the set. Return their count, and the folder of any
    files that were set aside. A warning tells where the quiz has to print a result that another exercise asks
    for.
    """
    drawn = with_absent(roster, stored)
    students, problems = drawn.students, drawn.problems
    absent = set(drawn.order).difference(roster.order)
    different, done = one_per_variant(students), 0
    total = len(different) * len(problems) + 1
    variants: dict[str, list[Worked]] = {draw_id(student): [] for student in different}
    for place, problem in enumerate(problems):
        original, number = problem.template.original, _number(place, drawn)
        # Parts may ask for figures in working units, which must be those of the page.
        units = asked_of((solution_page if original.model.parts else Page)(original, layout.language))
        for student, result in zip(different, _solved(problem, different), strict=True):
            draw = problem.draws[student.id]
            variants[draw_id(student)].append(worked_out(student, result, draw, number, layout, units))
            layout.report(done := done + 1, total)
    variants = {name: without_given_results(sheet, layout) for name, sheet in variants.items()}
    by_student = [variants[draw_id(student)] for student in students]
    by_problem = list(zip(*by_student, strict=True))
    sheets = {
        name: [
            document for sheet in variants.values() for document in printed_sheet(sheet, layout, is_solution)
        ]
        for name, is_solution in (("exercises", False), ("solutions", True))
    }
    sources = {name: as_latex(documents, False, layout.preamble) for name, documents in sheets.items()}
    pictures = pictures_of([*sheets["exercises"], *sheets["solutions"]])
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
    _warn_of_given_results(by_problem)
    layout.report(total, total)
    return Written(len(absent), set_aside)


def _warn_of_given_results(by_problem: Sequence[Sequence[Worked]]) -> None:
    """Warn of each quiz question whose data hold what another problem's parts or [marking] ask for."""
    for number, variants in enumerate(by_problem, 1):
        for source in sorted({source for worked in variants for source in worked.taken_from}):
            if by_problem[source - 1][0].result.model.question:
                warnings.warn(
                    f"in moodle.xml, problem {number} has results of problem {source} as its data, since "
                    "Moodle draws each question by itself. Put the two into separate quizzes. Sheets and "
                    "forms leave those figures out.",
                    SymadjWarning,
                    stacklevel=2,
                )


def _common_openings(variants: Sequence[Worked]) -> list[Sequence[Block]]:
    """Return the parts' texts for the class's one blank file.

    A part whose text varies among the `variants` keeps only its letter and its points.
    """
    common: list[Sequence[Block]] = []
    for first, *others in zip(*(worked.openings for worked in variants), strict=False):
        is_varied = any(repr(other) != repr(first) for other in others)
        bare = [replace(block, content=()) for block in first if isinstance(block, PartOpening)]
        common.append(bare if is_varied else first)
    return common


def _number(place: int, drawn: ClassSet) -> int:
    """Return the number of the problem at `place` on the sheet, or 0 if it is the only one."""
    return place + 1 if len(drawn.problems) > 1 else 0


def _answer_and_problem_files(
    drawn: ClassSet, by_problem: Sequence[Sequence[Worked]], language: Language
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
                openings=worked.openings,
            )
        # A student who keeps an earlier problem may have other parts, and has them in the form.
        current = [
            worked for worked in by_problem[place] if worked.result.model.parts == original.model.parts
        ]
        files[f"blank-answers{ending}"] = blank_text(original, language.code, _common_openings(current))
    return {name: text.encode() for name, text in files.items()}


def _key(drawn: ClassSet, by_student: Sequence[Sequence[Worked]]) -> bytes:
    """Return key.csv, which has a row of varied inputs and results for each student.

    A planted blunder is in it too, as are any groups.
    """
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
    drawn: ClassSet, by_problem: Sequence[Sequence[Worked]], kept: Collection[str], language: Language
) -> dict[str, bytes]:
    """Return moodle.xml, and moodle-new.xml with only the new students' questions if others are `kept`.

    Only moodle.xml has the essays for the points by hand, each in a category of its own.
    """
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
        essays = (essay_beside(next(iter(found.values())), title, language) for title, found in categories)
        by_hand = [(essay.name, [essay]) for essay in essays if essay and not but]
        return quiz_xml([*(category for category in chosen if category[1]), *by_hand], language)

    files = {"moodle.xml": quiz(())}
    if 0 < len(kept) < len(drawn.students):  # importing a question twice would double it
        files["moodle-new.xml"] = quiz(kept)
    return files
