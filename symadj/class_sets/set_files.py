"""The files of a class set."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from symadj.class_sets.drawing import Draw, Drawer
from symadj.class_sets.key import Asked, answers_text, asked_of, input_cells, key_cells
from symadj.class_sets.moodle import Question, quiz_xml
from symadj.class_sets.quiz_slips import slipped_results
from symadj.class_sets.roster import Student
from symadj.document.blocks import Block, Document, Math, Paragraph
from symadj.document.language import Language, Wording
from symadj.document.render.latex import as_latex, pictures_of
from symadj.document.render.pdf import as_pdf, tex_engine
from symadj.files.output import replace_together
from symadj.files.spreadsheet import csv_text
from symadj.files.toml import FORMAT
from symadj.marking.blank import blank_text
from symadj.problem.methods.solve import solve
from symadj.problem.page.page import Page
from symadj.problem.page.sections import write_results, write_steps
from symadj.problem.page.statement import data, statement
from symadj.problem.problem import declarations_of
from symadj.problem.toml_writer import problem_text

RECORD = ".symadj-set.json"  # the seed, the ids in the order drawn, and the files written
_MOST_GAPS = 24
_OWN_FILE = re.compile(r"((problems|keys)/)?[\w-][\w.-]*")


@dataclass(frozen=True)
class Layout:
    language: Language
    results_only: bool
    pdf: bool
    preamble: str | None
    headings: Mapping[str, Wording]
    progress: Callable[[int, int], None]


@dataclass(frozen=True)
class _Worked:
    """One problem of one student."""

    page: Page
    exercise: Document
    solution: Document
    steps: Sequence[Block]
    asked: list[Asked]
    key: dict[str, Any]


def file_stem(student_id: str) -> str:
    """Safe on every system, and with no way out of the folder."""
    stem = re.sub(r"[^\w.-]", "_", student_id).strip(".")[:60] or "_"
    return f"_{stem}" if re.match(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", stem, re.IGNORECASE) else stem


def _record(folder: Path, key: str) -> list[str]:
    try:
        return [str(entry) for entry in json.loads((folder / RECORD).read_bytes())[key]]
    except (OSError, ValueError, LookupError, TypeError):
        return []


def earlier_ids(folder: Path, seed: int) -> list[str]:
    return _record(folder, "ids") if _record(folder, "seeds") == [str(seed)] else []


def _worked(
    student: Student, drawer: Drawer, draw: Draw, number: int, layout: Layout, units: list[Asked]
) -> _Worked:
    """`number` is the problem's on a sheet of several, or 0."""
    language, prefix = layout.language, f"{number}." * bool(number)
    with declarations_of(drawer.problem).in_file():
        result = solve(drawer.variant(draw))
    page = Page(result, language, layout.headings, prefix)
    statement(page)
    text = page.take()
    data(page)
    given = page.take()
    write_steps(page)
    steps = page.take()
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
    label = (
        f"{student.name} ({student.id})"
        if student.name and student.name != student.id
        else f"{language.word('variant')} {student.id}"
        if student.id.isdigit()
        else student.id
    )
    sheet = Document(title, (*text, *given), language.code, label * (number < 2), starts_page=number < 2)
    solution = replace(sheet, blocks=(*text, *note, *(page.take() or steps)))
    return _Worked(page, sheet, solution, (*note, *steps), asked, key)


def _questions(drawer: Drawer, students: Sequence[Student], worked: Sequence[_Worked]) -> list[Question]:
    keys = [item.key for item in worked[0].asked]
    if len(keys) > _MOST_GAPS:  # the results matter more than each of many observations
        keys = [key for key in keys if not key.startswith(("residuals/", "adjusted/"))][:_MOST_GAPS] or keys[
            :_MOST_GAPS
        ]
    slips = slipped_results(drawer.original, [own.page.result for own in worked], keys)
    return [
        Question(
            " ".join(filter(None, [own.exercise.title, "–", student.id, student.name])),
            own.exercise.blocks,
            own.steps,
            [
                (item, [(name, item.value + float(moves[place])) for name, moves in slips[item.key]])
                for item in own.asked
                if item.key in slips
            ],
        )
        for place, (student, own) in enumerate(zip(students, worked, strict=True))
    ]


def write_set(
    folder: Path,
    students: Sequence[Student],
    problems: Sequence[tuple[Drawer, Mapping[str, Draw]]],
    layout: Layout,
    record: Mapping[str, Any],
    sources: Sequence[Path],
) -> None:
    files: dict[str, bytes] = {}
    by_problem: list[list[_Worked]] = []
    total = len(students) * len(problems) + 1
    for place, (drawer, draws) in enumerate(problems):
        number = (place + 1) * (len(problems) > 1)
        units, ending = (
            asked_of(Page(drawer.original, layout.language, {}, "")),
            f"-{number}" * bool(number) + ".toml",
        )
        by_problem.append([])
        for student in students:
            by_problem[-1].append(
                worked := _worked(student, drawer, draws[student.id], number, layout, units)
            )
            files[f"problems/{file_stem(student.id)}{ending}"] = problem_text(worked.page.model).encode()
            files[f"keys/{file_stem(student.id)}{ending}"] = answers_text(worked.asked, student.name).encode()
            layout.progress(sum(map(len, by_problem)), total)
        files[f"blank-answers{ending}"] = blank_text(drawer.original, layout.language.code).encode()
    by_student = list(zip(*by_problem, strict=True))
    files |= _sheets(
        {
            "exercises": [own.exercise for row in by_student for own in row],
            "solutions": [own.solution for row in by_student for own in row],
        },
        layout,
    )
    varied = [dict.fromkeys(key for draw in draws.values() for key in draw.inputs) for _, draws in problems]
    keys = [
        {
            (f"{place + 1}: {name}" if len(row) > 1 else name): cell
            for place, own in enumerate(row)
            for name, cell in (
                input_cells(own.page.model, problems[place][0].model, varied[place]) | own.key
            ).items()
        }
        for row in by_student
    ]
    if any(file_stem(student.id) != student.id for student in students):  # marks go by the file's name
        keys = [key | {"file id": file_stem(student.id)} for student, key in zip(students, keys, strict=True)]
    rows = ([student.id, student.name, *key.values()] for student, key in zip(students, keys, strict=True))
    files["key.csv"] = csv_text(["id", "name", *keys[0]], rows).encode("utf-8-sig")
    categories = [
        (worked[0].exercise.title or "symadj", _questions(drawer, students, worked))
        for (drawer, _), worked in zip(problems, by_problem, strict=True)
    ]
    files["moodle.xml"] = quiz_xml(categories, layout.language)
    files[RECORD] = json.dumps(
        {"format": FORMAT, "seeds": [record["seed"]], "ids": record["ids"], "files": list(files)}
    ).encode()
    outdated = dict.fromkeys(name for name in _record(folder, "files") if _OWN_FILE.fullmatch(name))
    replace_together(folder, {**outdated, **files}, sources)
    layout.progress(total, total)


def _sheets(sheets: Mapping[str, Sequence[Document]], layout: Layout) -> dict[str, bytes]:
    sources = {name: as_latex(documents, False, layout.preamble) for name, documents in sheets.items()}
    pictures = pictures_of(sheets["exercises"])
    files = {f"{name}.tex": source.encode() for name, source in sources.items()}
    files |= pictures | {f"problems/{name}": content for name, content in pictures.items()}
    if layout.pdf and tex_engine():
        with ThreadPoolExecutor() as pool:
            files |= zip(
                (f"{name}.pdf" for name in sources),
                pool.map(lambda source: as_pdf(source, pictures), sources.values()),
                strict=True,
            )
    return files
