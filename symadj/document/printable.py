"""This module gives every result its outputs: text, LaTeX, HTML, PDF and JSON."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from symadj.document.blocks import Document, Figure
from symadj.document.language import Language, Wording, language, wording
from symadj.document.render.figure_file import figure_bytes
from symadj.document.render.html import as_html
from symadj.document.render.latex import as_latex, pictures_of
from symadj.document.render.pdf import as_pdf
from symadj.document.render.text import as_text
from symadj.errors import SymadjError, at, quoted, refuse_unknown
from symadj.files.json import Json, json_bytes
from symadj.files.output import refuse_overwriting, write_whole

Headings = Mapping[str, Wording] | None
FilePath = str | PathLike[str]
FORMATS = {
    ".txt": "text",
    ".text": "text",
    ".tex": "tex",
    ".pdf": "pdf",
    ".html": "html",
    ".htm": "html",
    ".json": "json",
    ".csv": "csv",
}


def format_of(path: Path) -> str:
    """Return the output format that the path's ending names, and refuse an unknown ending."""
    if path.suffix.lower() not in FORMATS:
        raise SymadjError(
            f"{path}: the ending {quoted(path.suffix)} names no format. Use .pdf, .html, .tex, .txt or .json."
        )
    return FORMATS[path.suffix.lower()]


class Printable(ABC):
    """A printable result can be written as a page in any format.

    In its methods, `lang` is "en" or "sl", and `headings` rewords headings by their keys.
    """

    _sources: Sequence[Path] = ()  # files that must not be overwritten

    @abstractmethod
    def _documents(
        self, language: Language, headings: Mapping[str, Wording], prefix: str
    ) -> list[Document]: ...

    @abstractmethod
    def to_dict(self) -> Json | list[Json]:
        """Return the result's numbers, as the JSON output has them."""

    def _json(self, lang: str) -> Any:
        return self.to_dict()

    def _points(self) -> float:
        """Return what the parts of the exercise are worth together, or 0 if it is none."""
        return 0.0

    def _csv(self) -> str:
        raise SymadjError("only a network has a CSV form, that of its coordinates. Choose another format.")

    def _pages(self, lang: str, headings: Headings) -> list[Document]:
        """Return the result's documents in the language `lang`, with the user's words for the `headings`.

        An unknown language, or a heading that is no text, raises an error.
        """
        wordings = {key: wording(text, f"heading {key}") for key, text in (headings or {}).items()}
        return self._documents(language(lang), wordings, "")

    def latex(
        self,
        lang: str = "en",
        *,
        fragment: bool = False,
        preamble: str | None = None,
        headings: Headings = None,
    ) -> str:
        """Return the page as LaTeX.

        Parameters
        ----------
        lang : str, optional
            "en" or "sl".
        fragment : bool, optional
            Only the body, to put into a document of your own.
        preamble : str, optional
            LaTeX that is added to the usual preamble, or replaces it if it names a document class.
        headings : dict, optional
            Other words for the headings, by their keys.

        Returns
        -------
        str

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> a = problem.observation("a", "10.00 m", error="1 cm", sigma="2 cm")
        >>> S = problem.derived("S", a**2)
        >>> solution = problem.solve()
        >>> "documentclass" in solution.latex()
        True
        """
        return as_latex(self._pages(lang, headings), fragment, preamble)

    def html(self, lang: str = "en", *, fragment: bool = False, headings: Headings = None) -> str:
        """Return the page as HTML that needs no script and no network.

        Parameters
        ----------
        lang : str, optional
            "en" or "sl".
        fragment : bool, optional
            Only the body, to put into a document of your own.
        headings : dict, optional
            Other words for the headings, by their keys.

        Returns
        -------
        str

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> a = problem.observation("a", "10.00 m", error="1 cm", sigma="2 cm")
        >>> S = problem.derived("S", a**2)
        >>> solution = problem.solve()
        >>> solution.html("sl").splitlines()[1]
        '<html lang="sl">'
        """
        return as_html(self._pages(lang, headings), fragment)

    def text(self, lang: str = "en", *, headings: Headings = None) -> str:
        """Return the page as plain text.

        Parameters
        ----------
        lang : str, optional
            "en" or "sl".
        headings : dict, optional
            Other words for the headings, by their keys.

        Returns
        -------
        str

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> a = problem.observation("a", "10.00 m", error="1 cm", sigma="2 cm")
        >>> S = problem.derived("S", a**2)
        >>> solution = problem.solve()
        >>> "100.00 m²" in solution.text()
        True
        """
        return as_text(self._pages(lang, headings))

    def save(
        self,
        path: FilePath,
        lang: str = "en",
        *,
        format: str | None = None,
        fragment: bool = False,
        preamble: str | None = None,
        headings: Headings = None,
    ) -> None:
        """Write a file, whole or not at all.

        Parameters
        ----------
        path : path
            Its ending sets the format: .pdf, .html, .tex, .txt or .json; for a network also .csv.
        lang : str, optional
            "en" or "sl".
        format : str, optional
            "pdf", "html", "tex", "text", "json" or "csv", whatever the ending is.
        fragment : bool, optional
            Only the body, to put into a document of your own.
        preamble : str, optional
            LaTeX that is added to the usual preamble, or replaces it if it names a document class.
        headings : dict, optional
            Other words for the headings, by their keys.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> a = problem.observation("a", "10.00 m", error="1 cm", sigma="2 cm")
        >>> S = problem.derived("S", a**2)
        >>> solution = problem.solve()
        >>> solution.save("square.html")
        """
        target = Path(path)
        format = format or format_of(target)
        refuse_overwriting(target, self._sources)
        content, pictures = self._rendered(format, lang, fragment, preamble, headings)
        for name, picture in pictures.items():
            write_whole(target.with_name(name), picture)
        write_whole(target, content, self._sources)

    def _rendered(
        self,
        format: str,
        lang: str,
        fragment: bool,
        preamble: str | None,
        headings: Headings,
        encoding: str = "utf-8",
    ) -> tuple[str | bytes, dict[str, bytes]]:
        """Return the result's content in `format`, and the picture files that belong beside it, by name.

        Only "tex" has such files. An unknown format or language raises an error, as does a PDF that TeX
        cannot make. `fragment` leaves out the frame of a LaTeX or HTML page, `preamble` is for LaTeX and PDF,
        and `encoding` is for plain text.
        """
        refuse_unknown([format], set(FORMATS.values()), "format")
        if format in ("json", "csv"):
            language(lang)
            return json_bytes(self._json(lang)) if format == "json" else self._csv(), {}
        pages = self._pages(lang, headings)
        if format == "tex":
            return as_latex(pages, fragment, preamble), pictures_of(pages)
        if format == "pdf":
            return as_pdf(as_latex(pages, False, preamble), pictures_of(pages)), {}
        return as_html(pages, fragment) if format == "html" else as_text(pages, encoding), {}

    def _save_figure(self, figure: Figure | None, path: FilePath) -> None:
        """Write `figure` to `path`, in the format of its ending. Refuse None, and a path that is an input."""
        target = Path(path)
        with at(target):
            if figure is None:
                raise SymadjError(
                    "there is no figure to save. Declare a point whose coordinates have a sigma."
                )
            content = figure_bytes(figure, target.suffix.lower().lstrip("."))
        write_whole(target, content, self._sources)

    def __str__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        return self.html(fragment=True)

    def _repr_latex_(self) -> str:
        return self.latex(fragment=True)


def rendered(
    result: Printable, format: str, lang: str, fragment: bool, **style: Any
) -> tuple[str | bytes, dict[str, bytes]]:
    """Return a result's content in `format`, and the picture files that belong beside it, by name.

    `style` holds the preamble, the headings and, optionally, the console's encoding. Only "tex" has picture
    files. An unknown format or language raises an error, as does a PDF that TeX cannot make. `fragment`
    leaves out the frame of a LaTeX or HTML page.
    """
    return result._rendered(format, lang, fragment, **style)
