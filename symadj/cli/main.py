"""This module defines the commands, which take arguments and write files and messages.

Each imports what it needs when it runs, so that none pays for the others, and --help loads no SymPy.
"""

import gc
import os
import sys
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated, cast

import typer

from symadj import __version__
from symadj.cli.console import progress, show, tell
from symadj.document.language import codes, language
from symadj.errors import SymadjError, SymadjWarning, listed
from symadj.files.garbage_collector import collection_paused

app = typer.Typer(
    help="Worked solutions for error propagation and least-squares adjustment.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


class Format(StrEnum):
    text = "text"
    tex = "tex"
    pdf = "pdf"
    html = "html"
    json = "json"
    csv = "csv"


Output = Annotated[
    Path | None, typer.Option("--output", "-o", help="The file to write; its ending sets the format.")
]
FormatOption = Annotated[Format | None, typer.Option("--format", help="The format, if -o does not set it.")]
Lang = Annotated[str, typer.Option(help=f"The language of the page: {', '.join(codes())}.")]
Fragment = Annotated[
    bool, typer.Option("--fragment", help="LaTeX or HTML to put into a document of your own.")
]
Preamble = Annotated[Path | None, typer.Option(help="A file with your LaTeX preamble.")]
Headings = Annotated[Path | None, typer.Option(help="A TOML file that rewords headings.")]
Hide = Annotated[list[str] | None, typer.Option(help="Sections to leave out, such as precision,tests.")]
HeaderFile = Annotated[Path | None, typer.Option(help="A TOML file with the course, date and title.")]
Room = Annotated[str | None, typer.Option(help="Room to write in after each part, such as 5cm.")]
Show = Annotated[list[str] | None, typer.Option("--show", help="Sections to add, such as cofactors.")]


@contextmanager
def _importing() -> Iterator[None]:
    """Pause garbage collection during the block's imports, and exempt what they made from it for good."""
    with collection_paused():
        yield
        gc.freeze()


def _is_given(context: typer.Context, option: str) -> bool:
    """Tell whether the user typed the option, even if with its default value."""
    source = context.get_parameter_source(option)
    return source is not None and source.name != "DEFAULT"


def _show_version(is_asked: bool) -> None:
    """Print the version and exit the program, if `is_asked`."""
    if is_asked:
        show(f"symadj {__version__}\n")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version and exit.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Do nothing. Typer takes the program's --version option from this function's signature."""


@app.command()
def solve(
    files: Annotated[list[Path], typer.Argument(help="Problems or networks: .toml, .py, .gkf or .xml.")],
    output: Output = None,
    format: FormatOption = None,
    lang: Lang = "en",
    fragment: Fragment = False,
    preamble: Preamble = None,
    headings: Headings = None,
    figure: Annotated[
        Path | None, typer.Option(help="Also write the ellipses as .pdf, .svg or .png.")
    ] = None,
    method: Annotated[
        str | None, typer.Option(help="Such as covariance, or conditional to eliminate the parameters.")
    ] = None,
    hide: Hide = None,
    also: Show = None,
    header: HeaderFile = None,
) -> None:
    """Solve problems or networks. Several files make one sheet."""
    with _importing():
        from symadj.cli.choices import solved
        from symadj.cli.delivery import deliver
        from symadj.loading import load
        from symadj.problem.general import GeneralSolution
        from symadj.sheets.sheet import Sheet

    solutions = [solved(load(file), method, hide, also) for file in files]
    if figure:
        if len(solutions) > 1:
            raise SymadjError("--figure takes the figure of one problem. Give one file.")
        if isinstance(solutions[0], GeneralSolution):
            raise SymadjError(f"{files[0]}: a figure needs numbers. Give the observations values.")
        solutions[0].save_figure(figure, lang)
    deliver(
        solutions[0] if len(solutions) == 1 and not header else Sheet(solutions, header=header),
        output,
        format,
        lang,
        fragment,
        preamble,
        headings,
    )


@app.command()
def sheet(
    files: Annotated[list[Path], typer.Argument(help="Problems or networks, in their order on the sheet.")],
    output: Output = None,
    format: FormatOption = None,
    lang: Lang = "en",
    header: HeaderFile = None,
    room: Room = None,
    fragment: Fragment = False,
    preamble: Preamble = None,
    headings: Headings = None,
    hide: Hide = None,
    also: Show = None,
) -> None:
    """Write the students' version: statements, data, parts and points, and no result."""
    with _importing():
        from symadj.cli.choices import with_sections
        from symadj.cli.delivery import deliver
        from symadj.loading import as_problem
        from symadj.sheets.sheet import Sheet

    problems = [with_sections(as_problem(file), hide, also) for file in files]
    deliver(Sheet(problems, header=header, room=room), output, format, lang, fragment, preamble, headings)


@app.command()
def check(
    problem: Annotated[Path, typer.Argument(help="The problem, or a folder with each student's own.")],
    answers: Annotated[
        Path | None, typer.Argument(help="An answer file; or a class's folder, zip, spreadsheet or CSV.")
    ] = None,
    output: Output = None,
    format: FormatOption = None,
    lang: Lang = "en",
    hints: Annotated[
        bool, typer.Option("--hints", help="Say where to look, without the right answers.")
    ] = False,
    blank: Annotated[
        bool, typer.Option("--blank", help="Write an empty answer file instead; with -o FILE.html, a form.")
    ] = False,
    roster: Annotated[
        Path | None, typer.Option(help="A class list: each student on it gets one row.")
    ] = None,
    feedback: Annotated[
        Path | None, typer.Option(help="A folder for each student's page and the class's summary.")
    ] = None,
) -> None:
    """Mark a hand calculation, or a class's into a CSV. Exits with 1 if anything is not right."""
    with _importing():
        from symadj.class_sets.marks import is_folder
        from symadj.class_sets.papers import SHEETS
        from symadj.cli.checking import write_blank, write_marks
        from symadj.cli.delivery import deliver
        from symadj.marking.marking import check as check_answers

    if blank == (answers is not None):
        raise SymadjError("give either an answer file or folder, or --blank for an empty one.")
    ending = format or (output.suffix.lower().lstrip(".") if output else None)
    if answers is None:
        write_blank(problem, output, ending in ("html", "htm"), lang)
        return
    if roster or feedback or is_folder(answers) or answers.suffix.lower() in (".zip", *SHEETS):
        if ending not in (None, "csv"):
            raise SymadjError("a class's answers are marked into a CSV. Write -o marks.csv.")
        is_right = write_marks(problem, answers, roster, output, feedback, lang, hints)
    else:
        marking = check_answers(problem, answers, hints=hints)
        deliver(marking, output, format, lang)
        is_right = marking.correct
    raise typer.Exit(0 if is_right else 1)


@app.command()
def serve(
    files: Annotated[list[Path], typer.Argument(help="Problems: .toml or .py.")],
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any that is free.")] = 8000,
    host: Annotated[str, typer.Option(help="0.0.0.0 lets other machines in.")] = "127.0.0.1",
    lang: Lang = "en",
) -> None:
    """Serve practice in the browser: fresh variants, hints and solutions."""
    language(lang)
    for file in files:
        if not file.is_file():
            raise SymadjError(f"{file}: there is no such file. Check the path.")
    try:
        from symadj.web.server import serve as run_server
    except ModuleNotFoundError as error:
        raise SymadjError(
            f'serve needs {error.name}. Install the extra: pip install "symadj[serve]".'
        ) from None
    run_server(files, host, port, lang, lambda address: tell(f"Serving at {address} until Ctrl+C."))


@app.command()
def variants(
    context: typer.Context,
    problems: Annotated[list[Path], typer.Argument(help="One problem, or several for one sheet.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to write the set into.")],
    count: Annotated[int | None, typer.Option(help="How many variants, numbered from 1.")] = None,
    roster: Annotated[Path | None, typer.Option(help="A class list as CSV or xlsx.")] = None,
    group_by: Annotated[
        str | None,
        typer.Option(
            metavar="COLUMN",
            help="One variant for each value in this column of the roster. A set remembers it.",
        ),
    ] = None,
    seed: Annotated[
        int, typer.Option(help="With a student's id, it fixes that student's variant. A set remembers it.")
    ] = 0,
    lang: Annotated[
        str, typer.Option(help=f"The language of the sheets: {', '.join(codes())}. A set remembers it.")
    ] = "en",
    blunder: Annotated[bool, typer.Option("--blunder", help="Plant one blunder in each adjustment.")] = False,
    results_only: Annotated[
        bool, typer.Option("--results-only", help="Leave the derivations out of the solutions.")
    ] = False,
    no_pdf: Annotated[bool, typer.Option("--no-pdf", help="Do not run TeX.")] = False,
    preamble: Preamble = None,
    headings: Headings = None,
    hide: Hide = None,
    also: Show = None,
    header: HeaderFile = None,
    room: Room = None,
) -> None:
    """Write a different variant for each student or group, with solutions, keys and a Moodle quiz."""
    with _importing():
        from symadj.class_sets.class_set import draw_set
        from symadj.class_sets.groups import class_of, one_per_variant
        from symadj.class_sets.set_files import write_set
        from symadj.class_sets.stored_set import StoredSet
        from symadj.class_sets.worked import SetOptions
        from symadj.cli.choices import with_sections
        from symadj.cli.delivery import read_style
        from symadj.document.header import read_header
        from symadj.document.render.pdf import tex_engine
        from symadj.loading import as_problem
        from symadj.model.parts import usual_room

    style = read_style(preamble, headings)
    style["header"], style["room"] = read_header(header) if header else None, usual_room(room)
    loaded = [with_sections(as_problem(file), hide, also) for file in problems]
    stored = StoredSet(output)
    students, column = class_of(count, roster, group_by, stored)
    with progress("variants") as report:
        words = language(lang if _is_given(context, "lang") else stored.language or lang)
        layout = SetOptions(words, results_only, not no_pdf, progress=report, **style)
        drawn = draw_set(
            loaded,
            students,
            seed if _is_given(context, "seed") else None,
            blunder,
            stored,
            [*filter(None, [roster, preamble, headings, header])],
            column,
        )
        written = write_set(stored, drawn, layout)
    different = one_per_variant(students)
    sentences = [f"Wrote {len(different)} variants to {output}."]
    if column:
        sizes = Counter(student.group for student in students)
        groups = listed(f"{first.group} ({sizes[first.group]})" for first in different)
        sentences.append(f"The groups, with their numbers of students: {groups}.")
    if kept := sum(student.id in drawn.kept for student in different):
        sentences.append(f"Kept {kept} from the earlier set there.")
    if written.absent:
        sentences.append(f"{written.absent} more of that set are not on this roster, and keep their files.")
    if written.set_aside:
        sentences.append(f"The files that were replaced are in {written.set_aside}.")
    if not no_pdf and not tex_engine():
        sentences.append("TeX was not found, so there are no PDFs.")
    show(" ".join(sentences) + "\n")


@app.command()
def compare(
    networks: Annotated[list[Path], typer.Argument(help="Two or more networks over the same points.")],
    output: Output = None,
    format: FormatOption = None,
    lang: Lang = "en",
) -> None:
    """Set several adjustments of the same points side by side."""
    with _importing():
        from symadj.cli.delivery import deliver
        from symadj.loading import load
        from symadj.network.network import Network
        from symadj.network.solution import NetworkSolution
        from symadj.network.solution import compare as compare_networks

    solutions = []
    for file in networks:
        if not isinstance(network := load(file), Network):
            raise SymadjError(f"{file}: this is a problem, and compare takes networks.")
        solutions.append(cast(NetworkSolution, network.solve(method="parametric")))
    deliver(compare_networks(*solutions), output, format, lang)


@app.command()
def example(name: Annotated[str | None, typer.Argument(help="The example to copy here.")] = None) -> None:
    """List the worked examples, or copy one here to start from."""
    from symadj.cli.examples import copy_example, listing

    if name is None:
        show(listing())
        return
    main_file, *others = copy_example(name, Path())
    show(f"Copied {', '.join([main_file, *others])}. Try: symadj solve {main_file}\n")


def main() -> None:
    """Run the command, with warnings and errors as plain lines. An error exits with status 2.

    Each warning shows once, and a closed pipe ends the run quietly. For speed, the process collects garbage
    less often, and OpenBLAS gets one thread unless the environment says otherwise.
    """
    # Our dense blocks are small. On them the threads of NumPy and of SciPy only wait for each other.
    if "OMP_NUM_THREADS" not in os.environ:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000)
    with warnings.catch_warnings(action="once", category=SymadjWarning):
        warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
        try:
            app(prog_name="symadj")
        except SymadjError as error:
            tell(f"error: {error}")
            sys.exit(2)
        except BrokenPipeError:  # as with `symadj solve … | head`
            _discard_output()
        except OSError as error:
            _discard_output()
            place = f"{error.filename}: " if error.filename else ""
            tell(f"error: {place}cannot be read or written ({error.strerror}). Choose another name or place.")
            sys.exit(2)


def _discard_output() -> None:
    """Point standard output at the null device, lest Python try to write it again at exit and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
