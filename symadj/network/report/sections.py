"""The report's sections are left out here if they are hidden, and followed by the teacher's notes."""

from collections.abc import Callable, Collection, Mapping

from symadj.document.language import Language, Wording
from symadj.document.writer import Writer
from symadj.network.question import SAME_SECTIONS


class ReportWriter(Writer):
    """A report writer closes each section when the next begins. It knows both keys of a section."""

    def __init__(
        self,
        language: Language,
        headings: Mapping[str, Wording],
        prefix: str,
        hidden: Collection[str],
        notes: Mapping[str, Callable[[Writer], None]],
    ) -> None:
        super().__init__(language, headings, prefix)
        self._hidden, self._notes = hidden, dict(notes)
        self._open: tuple[str, int, int, int] | None = None  # The key, and the counts before the section.

    def hides(self, section: str) -> bool:
        return section in self._hidden or SAME_SECTIONS.get(section) in self._hidden

    def step(self, key: str) -> None:
        self.close_section()
        self._open = key, len(self.blocks), self._steps, self._equations
        super().step(key)

    def close_section(self) -> None:
        """End the open section, if any: delete what it wrote if it is hidden, or else write its notes."""
        if self._open is None:
            return
        (key, length, steps, equations), self._open = self._open, None
        notes = [self._notes.pop(name) for name in (key, SAME_SECTIONS.get(key)) if name in self._notes]
        if self.hides(key):
            del self.blocks[length:]
            self._steps, self._equations = steps, equations
            return
        for write in notes:
            write(self)

    def finish(self) -> None:
        """End the last section, and write the notes of sections that the report lacks, unless hidden."""
        self.close_section()
        for key, write in self._notes.items():
            if not self.hides(key):
                write(self)
