"""The places for a student's entries are listed here, part by part. Forms and blank files have them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from symadj.document.blocks import Block, Inline, Math
from symadj.document.language import Language, language
from symadj.formulas.symbols import symbol_of
from symadj.marking.judging.approaches import Approaches, asked_steps
from symadj.methods.results import Result
from symadj.page.page import Page
from symadj.page.question.parts import asked_parts, open_part
from symadj.page.question.tables import answer_to
from symadj.page.question.usual import expected_keys


@dataclass(frozen=True)
class Field:
    """A field is the place of one entry in a form. It has one input for each cell of its shape."""

    key: str
    label: Inline
    shape: tuple[int, ...] = ()
    part: int = 0  # This is the index of the part that asks for it.
    choices: Mapping[str, Inline] = field(default_factory=dict)  # A verdict is one of these words.

    @property
    def table(self) -> str:
        return self.key.partition("/")[0]

    def name(self, cell: tuple[int, ...] = ()) -> str:
        """Return the name of the HTML input for one cell."""
        return self.key + "".join(f"[{index}]" for index in cell)

    def entered(self, inputs: Mapping[str, str]) -> Any:
        """Return what the submitted `inputs` hold for this field: a text, or nested lists of texts."""
        cells = [inputs.get(self.name(cell), "") for cell in np.ndindex(self.shape)]
        return np.array(cells, dtype=object).reshape(self.shape).tolist()


def fields_of(result: Result, words: Language | None = None) -> list[Field]:
    """Return a field for each expected entry of a problem, by part and within that by table."""
    graph, asked, page = (
        Approaches(result, None).usual_graph(),
        asked_steps(result),
        Page(result, words or language("en")),
    )
    part_of = {key: place for place, part in enumerate(asked_parts(result)) for key in part.points}
    fields = []
    for key in expected_keys(result):
        (table, *names), part = key.split("/"), part_of.get(key, 0)
        if table == "equations":
            fields.append(Field(key, (Math(symbol_of(names[0]).latex),), part=part))
        # Only the page keeps the error of h apart from a quantity that is called Δh.
        elif (result.model.question or table == "errors") and (answer := answer_to(page, key)):
            fields.append(
                Field(key, answer.label, (asked.get(key) or graph.step(key)).shape, part, answer.choices)
            )
        else:
            step = asked.get(key) or graph.step(key)
            point = (f" ({' – '.join(names[:-1])})",) if table.endswith("ellipses") else ()
            fields.append(Field(key, (Math(step.symbol), *point), step.shape, part))
    groups = list(dict.fromkeys((entry.part, entry.table) for entry in fields))
    return sorted(fields, key=lambda entry: groups.index((entry.part, entry.table)))


def part_texts(result: Result, words: Language) -> list[list[Block]]:
    """Return the blocks that open each part. A problem with no parts gives one empty list."""
    page, texts = Page(result, words), []
    for part in asked_parts(result):
        open_part(page, part, is_ruled=False)
        texts.append(page.take())
    return texts or [[]]
