"""The header of a sheet is read here: its course, date, title, name line and instructions."""

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from symadj.document.blocks import Document, Masthead, Paragraph
from symadj.document.language import Language, Wording, wording
from symadj.errors import at
from symadj.files.toml import keyed, read_toml

_WORDINGS = ("title", "school", "course", "text")
GivenHeader = str | PathLike[str] | Mapping[str, object] | None


@dataclass(frozen=True)
class Header:
    """A header holds what stands above the first exercise of a sheet."""

    title: Wording = ""
    school: Wording = ""
    course: Wording = ""
    date: Wording | datetime.date = ""
    name_line: Wording | bool = False  # True takes the language's word.
    text: Wording = ""  # These are the instructions, in plain text.
    source: Path | None = None

    def document(
        self, language: Language, total: str, is_solution: bool, subtitle: str = ""
    ) -> Document | None:
        """Return the header as a document with the `total` of points, or None if it has nothing to show.

        Above solutions the title says so, and there are no name line and no instructions.
        """
        title, school, course, text = (language.choose(getattr(self, key)) for key in _WORDINGS)
        name_line = (
            language.word("student_name") if self.name_line is True else language.choose(self.name_line or "")
        )
        if is_solution:
            name_line, text = "", ""
            title = title and f"{title} – {language.word('solutions')}"
        masthead = Masthead(
            title, tuple(filter(None, [school, course])), self._date(language), name_line, total, subtitle
        )
        paragraphs = [
            Paragraph((" ".join(part.split()),)) for part in re.split(r"\n\s*\n", text) if part.strip()
        ]
        if masthead == Masthead("", (), "", "", "") and not paragraphs:
            return None
        return Document("", (masthead, *paragraphs), language.code)

    def _date(self, language: Language) -> str:
        if not isinstance(self.date, datetime.date):
            return language.choose(self.date)
        day = language.word("date_form").format(day=self.date.day, month=self.date.month, year=self.date.year)
        return f"{day}, {self.date:%H:%M}" if isinstance(self.date, datetime.datetime) else day


def read_header(given: GivenHeader) -> Header:
    """Return the header that a TOML file or a mapping describes. It has a name line unless it says no.

    None gives an empty header, with no name line. An unreadable file, an unknown key or a value of the wrong
    type raises an error.
    """
    if given is None:
        return Header()
    source = None if isinstance(given, Mapping) else Path(given)
    with at(source or "header"):
        content = read_toml(source) if source else given
        assert isinstance(content, Mapping)
        table = keyed(
            content["header"] if list(content) == ["header"] else content, (*_WORDINGS, "date", "name_line")
        )
        title, school, course, text = (wording(table.get(key, ""), key) for key in _WORDINGS)
        date, name_line = table.get("date", ""), table.get("name_line", True)
        return Header(
            title,
            school,
            course,
            date if isinstance(date, datetime.date) else wording(date, "date"),
            name_line if isinstance(name_line, bool) else wording(name_line, "name_line"),
            text,
            source,
        )
