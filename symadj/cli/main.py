"""The commands: arguments in, files and messages out."""

import gc
import os
import sys
import warnings
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from symadj import __version__, limits
from symadj.class_sets.class_set import draw_set
from symadj.class_sets.roster import students_of
from symadj.class_sets.set_files import Layout, write_set
from symadj.cli.choices import solved, with_sections
from symadj.cli.console import emit, encoding_of, progress, show, tell
from symadj.cli.examples import copy_example, listing
from symadj.document.language import codes, language
from symadj.document.printable import Printable, Sheet, rendered
from symadj.document.render.pdf import tex_engine
from symadj.errors import SymadjError, SymadjWarning, at
from symadj.files.output import refuse_overwriting, write_whole
from symadj.files.text import read_text
from symadj.files.toml import read_toml
from symadj.loading import as_problem, load
from symadj.marking.blank import blank_answers
from symadj.marking.grades import answer_files, graded
from symadj.marking.marking import check as check_answers
from symadj.network.network import Network
from symadj.network.solution import compare as compare_networks
from symadj.problem.symbolic.general import GeneralSolution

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
Show = Annotated[list[str] | None, typer.Option("--show", help="Sections to add, such as cofactors.")]


def _style(preamble: Path | None, headings: Path | None) -> dict[str, Any]:
    with at(preamble):
        own = preamble and read_text(preamble, limits.PROBLEM_FILE_BYTES)
    with at(headings):
        table = read_toml(headings) if headings else {}
    return {"preamble": own, "headings": table.get("headings", table)}


def _deliver(
    result: Printable,
    output: Path | None,
    format: Format | None,
    lang: str,
    fragment: bool = False,
    preamble: Path | None = None,
    headings: Path | None = None,
) -> None:
    style = _style(preamble, headings)
    if output:
        refuse_overwriting(output, filter(None, [preamble, headings]))
        result.save(output, lang, format=format, fragment=fragment, **style)
        return
    if format == Format.pdf and sys.stdout.isatty():
        raise SymadjError("a PDF cannot be shown in a terminal. Name a file: -o page.pdf.")
    content, pictures = rendered(
        result, format or "text", lang, fragment, **style, encoding=encoding_of(sys.stdout)
    )
    if isinstance(content, str) and format in (None, Format.text):
        show(content)
    else:
        emit(content)
    if pictures:
        tell("warning: the LaTeX needs a picture beside it. Use -o, which writes both.")


def _write(output: Path | None, text: str, inputs: list[Path]) -> None:
    if output:
        write_whole(output, text, inputs)
    else:
        emit(text)


def _show_version(is_asked: bool) -> None:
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
    """Typer takes the options of the program itself from this function."""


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
) -> None:
    """Solve problems or networks. Several files make one sheet."""
    solutions = [solved(load(file), method, hide, also) for file in files]
    if figure:
        if len(solutions) > 1:
            raise SymadjError("--figure takes the figure of one problem. Give one file.")
        if isinstance(solutions[0], GeneralSolution):
            raise SymadjError(f"{files[0]}: a figure needs numbers. Give the observations values.")
        solutions[0].save_figure(figure, lang)
    _deliver(
        solutions[0] if len(solutions) == 1 else Sheet(solutions),
        output,
        format,
        lang,
        fragment,
        preamble,
        headings,
    )


@app.command()
def check(
    problem: Annotated[Path, typer.Argument(help="The problem, or a folder with each student's own.")],
    answers: Annotated[Path | None, typer.Argument(help="An answer file, or a folder of them.")] = None,
    output: Output = None,
    format: FormatOption = None,
    lang: Lang = "en",
    hints: Annotated[
        bool, typer.Option("--hints", help="Say where to look, without the right answers.")
    ] = False,
    blank: Annotated[bool, typer.Option("--blank", help="Write an empty answer file instead.")] = False,
) -> None:
    """Mark a hand calculation, or a folder of them into a CSV. Exits with 1 if anything is not right."""
    if blank == (answers is not None):
        raise SymadjError("give either an answer file or folder, or --blank for an empty one.")
    if answers is None:
        text = blank_answers(problem, lang)
        if output and output.is_file() and output.read_bytes() != text.encode():
            raise SymadjError(
                f"{output}: the file exists and may hold answers, so it is not overwritten. Choose another "
                "name."
            )
        _write(output, text, [])
        return
    if answers.is_dir():
        if format not in (None, Format.csv) or (output and not format and output.suffix.lower() != ".csv"):
            raise SymadjError("a folder of answers is marked into a CSV. Write -o marks.csv.")
        table, is_right = graded(problem, answers)
        if output:
            table = "\ufeff" + table  # by this mark Excel knows UTF-8
        _write(output, table, [problem, *answer_files(answers)])
    else:
        marking = check_answers(problem, answers, hints=hints)
        _deliver(marking, output, format, lang)
        is_right = marking.correct
    raise typer.Exit(0 if is_right else 1)


@app.command()
def variants(
    problems: Annotated[list[Path], typer.Argument(help="One problem, or several for one sheet.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to write the set into.")],
    count: Annotated[int | None, typer.Option(help="How many variants, numbered from 1.")] = None,
    roster: Annotated[Path | None, typer.Option(help="A class list as CSV or xlsx.")] = None,
    seed: Annotated[int, typer.Option(help="With a student's id, it fixes that student's variant.")] = 0,
    lang: Lang = "en",
    blunder: Annotated[bool, typer.Option("--blunder", help="Plant one blunder in each adjustment.")] = False,
    results_only: Annotated[
        bool, typer.Option("--results-only", help="Leave the derivations out of the solutions.")
    ] = False,
    no_pdf: Annotated[bool, typer.Option("--no-pdf", help="Do not run TeX.")] = False,
    preamble: Preamble = None,
    headings: Headings = None,
    hide: Hide = None,
    also: Show = None,
) -> None:
    """Write a different variant for each student, with solutions, keys and a Moodle quiz."""
    style = _style(preamble, headings)
    loaded = [with_sections(as_problem(file), hide, also) for file in problems]
    students = students_of(count, roster)
    with progress("variants") as report:
        layout = Layout(language(lang), results_only, not no_pdf, progress=report, **style)
        drawn = draw_set(
            loaded, students, seed, blunder, output, [*filter(None, [roster, preamble, headings])]
        )
        write_set(output, drawn, layout)
    sentences = [f"Wrote {len(students)} variants to {output}."]
    if drawn.kept:
        sentences.append(f"Kept {len(drawn.kept)} from the earlier set there.")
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
    solutions = []
    for file in networks:
        if not isinstance(network := load(file), Network):
            raise SymadjError(f"{file}: this is a problem, and compare takes networks.")
        solutions.append(network.solve())
    _deliver(compare_networks(*solutions), output, format, lang)


@app.command()
def example(name: Annotated[str | None, typer.Argument(help="The example to copy here.")] = None) -> None:
    """List the worked examples, or copy one here to start from."""
    if name is None:
        show(listing())
        return
    main_file, *others = copy_example(name, Path())
    show(f"Copied {', '.join([main_file, *others])}. Try: symadj solve {main_file}\n")


def main() -> None:
    gc.freeze()  # what SymPy has loaded stays for good, and need not be searched for garbage again and again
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
    """Else Python would try to write it once more as it exits, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
