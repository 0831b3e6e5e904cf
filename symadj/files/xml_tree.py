"""This module reads XML with line numbers. It refuses entities and fetches nothing."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple
from xml.parsers import expat

from symadj import limits
from symadj.errors import SymadjError
from symadj.files.text import decoded, read_bytes

_DEEPEST = 20


class Element(NamedTuple):
    rank: int  # in the file, from 0 for the root
    tag: str
    attributes: dict[str, str]
    line: int


@dataclass
class Tree:
    """A tree holds a file's elements as columns, indexed by each element's rank in the file."""

    tags: list[str] = field(default_factory=list)
    attributes: list[dict[str, str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    parents: list[int] = field(default_factory=list)  # -1 for the root
    texts: dict[int, list[str]] = field(default_factory=dict)  # in pieces, from the first that is not blank

    def __getitem__(self, rank: int) -> Element:
        return Element(rank, self.tags[rank], self.attributes[rank], self.lines[rank])

    def text(self, element: Element) -> str:
        """Return the text that stands directly inside the element."""
        return "".join(self.texts.get(element.rank, ()))

    def all(self) -> Elements:
        return Elements(self, range(len(self.tags)))


@dataclass
class Elements:
    """This is a selection of a tree's elements, in the file's order, to be read one attribute at a time."""

    tree: Tree
    ranks: Sequence[int]

    def __len__(self) -> int:
        return len(self.ranks)

    def __getitem__(self, index: int) -> Element:
        return self.tree[self.ranks[index]]

    def __iter__(self) -> Iterator[Element]:
        return map(self.tree.__getitem__, self.ranks)

    @cached_property
    def _attributes(self) -> list[dict[str, str]]:
        return list(map(self.tree.attributes.__getitem__, self.ranks))

    @cached_property
    def keys(self) -> set[str]:
        """Return the names of the attributes that any of the elements has."""
        return set().union(*self._attributes)

    def texts(self, key: str) -> list[str]:
        """Return each element's value of the attribute `key`, or "" where it is absent."""
        if key not in self.keys:
            return [""] * len(self)
        return [attributes.get(key, "") for attributes in self._attributes]

    def lines(self) -> Iterator[int]:
        return map(self.tree.lines.__getitem__, self.ranks)

    def parents(self) -> Iterator[int]:
        """Yield the rank of each element's parent."""
        return map(self.tree.parents.__getitem__, self.ranks)

    def where(self, is_kept: Iterable[bool]) -> Elements:
        """Return the elements whose flag in `is_kept` is true."""
        return Elements(self.tree, list(compress(self.ranks, is_kept)))

    def children_of(self, parent: Element) -> Elements:
        return self.where(map(parent.rank.__eq__, self.parents()))

    def by_tag(self) -> dict[str, Elements]:
        """Group the elements by their tag, in the order in which the tags first appear."""
        ranks, tags = defaultdict(list), self.tree.tags
        for rank in self.ranks:
            ranks[tags[rank]].append(rank)
        return {tag: Elements(self.tree, tag_ranks) for tag, tag_ranks in ranks.items()}


def read_xml(path: Path) -> Tree:
    """Read an XML file as a tree. Refuse one that is malformed, has entities, or is too large or too deep."""
    content = read_bytes(path, limits.XML_FILE_BYTES)
    declared = re.match(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w-]+)""", content)
    text = decoded(content, declared[1].decode().lower().replace("cp-", "cp") if declared else None)
    if not text.strip():
        raise SymadjError("the file is empty. Save or export it again.")
    if text.count("<") - text.count("</") > limits.XML_ELEMENTS:
        raise SymadjError(f"the file has more than the limit of {limits.XML_ELEMENTS} elements. Split it.")
    skipped = text[: len(text) - len(text.lstrip())].count("\n")
    parser, tree, open_ranks = expat.ParserCreate("utf-8"), Tree(), [-1]

    def start(tag: str, attributes: dict[str, str]) -> None:
        line = parser.CurrentLineNumber + skipped
        if len(open_ranks) > _DEEPEST:
            raise SymadjError(
                f"line {line}: elements are nested deeper than the limit of {_DEEPEST}. Close them."
            )
        tree.parents.append(open_ranks[-1])
        open_ranks.append(len(tree.tags))
        tree.tags.append(tag)
        tree.attributes.append(attributes)
        tree.lines.append(line)

    def characters(data: str) -> None:
        if not data.isspace() or open_ranks[-1] in tree.texts:
            tree.texts.setdefault(open_ranks[-1], []).append(data)

    def refuse_entity(name: str, *_: Any) -> None:
        raise SymadjError(
            f"line {parser.CurrentLineNumber + skipped}: the XML entity {name!r} is not allowed. Write its "
            "text in place."
        )

    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler = start, characters
    parser.EndElementHandler = lambda tag: open_ranks.pop()
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(text.lstrip().encode(), True)
    except expat.ExpatError as error:
        raise SymadjError(
            f"line {error.lineno + skipped} is not well-formed XML: {expat.ErrorString(error.code)}. "
            "Correct it there."
        ) from None
    parser.StartElementHandler = parser.CharacterDataHandler = None  # or their cycle would keep the tree
    return tree
