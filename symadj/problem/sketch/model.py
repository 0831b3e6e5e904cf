"""A sketch after its declaration has been read. Coordinates are formulas, so it follows a variant."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from symadj.formulas.tree import Node


@dataclass(frozen=True, eq=False)
class Sketch:
    points: Mapping[str, tuple[Node, Node]]  # to the right, and up
    lines: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by its label
    angles: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
