"""This module writes the blank answer files and the class's marks for `symadj check`."""

from collections.abc import Sequence
from pathlib import Path

from symadj.class_sets.feedback import feedback_files
from symadj.class_sets.marks import marked_class
from symadj.cli.console import emit, tell
from symadj.document.language import language
from symadj.errors import SymadjError
from symadj.files.output import refuse_overwriting, replace_together, write_whole
from symadj.loading import as_problem
from symadj.marking.forms.blank import blank_answers
from symadj.marking.forms.fields import fields_of
from symadj.marking.forms.form import Owner, exercise_of, form_page
from symadj.marking.marking import reference


def _write(output: Path | None, text: str, inputs: Sequence[Path]) -> None:
    """Write the text to `output`, which must not be one of the `inputs`, or else to standard output."""
    if output:
        write_whole(output, text, inputs)
    else:
        emit(text)


def write_blank(problem: Path, output: Path | None, is_form: bool, lang: str) -> None:
    """Write the problem's empty answer file, or its HTML form if `is_form`, to `output` or standard output.

    An answer file is refused if `output` has other content, since that may hold answers.
    """
    if is_form:
        result, words = reference(as_problem(problem)), language(lang)
        _write(
            output,
            form_page(exercise_of(result, words), fields_of(result, words), result, words, Owner()),
            [problem],
        )
        return
    text = blank_answers(problem, lang)
    if output and output.is_file() and output.read_bytes() != text.encode():
        raise SymadjError(
            f"{output}: the file exists and may hold answers, so it is not overwritten. Choose another name."
        )
    _write(output, text, [])


def write_marks(
    problem: Path,
    answers: Path,
    roster: Path | None,
    output: Path | None,
    feedback: Path | None,
    lang: str,
    hints: bool,
) -> bool:
    """Mark a class's answers into a CSV at `output` or on standard output, and tell whether all are right.

    The students' pages and a summary go into `feedback`, with a note on standard error. With a roster and an
    `output`, `feedback` defaults to a folder beside the output. An input file is never overwritten. With
    `hints`, the pages give no right answers.
    """
    words, marks = language(lang), marked_class(problem, answers, roster, hints)
    if output:
        refuse_overwriting(output, marks.sources)
    if roster and output and not feedback:
        feedback = output.with_name(f"{output.stem}-feedback")
    if feedback:
        replace_together(feedback, feedback_files(marks, words), marks.sources)
        tell(f"Wrote each student's page and summary.html to {feedback}.")
    # The byte order mark tells Excel that the file is UTF-8.
    _write(output, "\ufeff" + marks.csv() if output else marks.csv(), marks.sources)
    return marks.is_right
