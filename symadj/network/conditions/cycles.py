"""Graphs whose edges are differences: of heights, of bearings, or of the logarithms of lengths."""

from collections import deque
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from typing import Generic, TypeVar

Load = TypeVar("Load")
GROUND = "ground"  # all that is known beforehand is one node


@dataclass(frozen=True)
class Edge(Generic[Load]):
    tail: Hashable
    head: Hashable
    load: Load


Walk = list[tuple[int, Edge[Load]]]  # each edge with 1 if it is walked from its tail, or else -1


@dataclass
class Multigraph(Generic[Load]):
    edges: list[Edge[Load]] = field(default_factory=list)
    _at: dict[Hashable, list[tuple[int, int, Hashable]]] = field(default_factory=dict)

    def add(self, tail: Hashable, head: Hashable, load: Load) -> None:
        self._at.setdefault(tail, []).append((len(self.edges), 1, head))
        self._at.setdefault(head, []).append((len(self.edges), -1, tail))
        self.edges.append(Edge(tail, head, load))

    def reached(self, start: Hashable) -> Iterator[tuple[Hashable, Hashable, int, int]]:
        """Each further node, the nearest first, with the node before it, the edge's number and its sign."""
        seen, pending = {start}, deque([start])
        while pending:
            node = pending.popleft()
            for number, sign, other in self._at.get(node, ()):
                if other not in seen:
                    seen.add(other)
                    pending.append(other)
                    yield other, node, number, sign

    def path(
        self, start: Hashable, is_goal: Callable[[Hashable], bool]
    ) -> tuple[Hashable, Walk[Load]] | None:
        """The nearest goal, and the way there."""
        if is_goal(start):
            return start, []
        walks: dict[Hashable, Walk[Load]] = {start: []}
        for node, before, number, sign in self.reached(start):
            walks[node] = [*walks[before], (sign, self.edges[number])]
            if is_goal(node):
                return node, walks[node]
        return None

    def cycles(self) -> Iterator[Walk[Load]]:
        """A minimum cycle basis, the shortest first, by Horton's method. A cycle is a set of bits here."""
        candidates: set[int] = set()
        for root in self._at:
            paths = {root: 0}
            for node, before, number, _ in self.reached(root):
                paths[node] = paths[before] | 1 << number
            for number, edge in enumerate(self.edges):
                if edge.tail in paths:
                    candidates.add(paths[edge.tail] ^ paths[edge.head] ^ 1 << number)
        pivots: dict[int, int] = {}
        for cycle in sorted(candidates, key=lambda own: (own.bit_count(), own)):
            rest = cycle
            while rest and rest.bit_length() in pivots:
                rest ^= pivots[rest.bit_length()]
            if rest:
                pivots[rest.bit_length()] = rest
                yield self._walk({number for number in range(cycle.bit_length()) if cycle >> number & 1})

    def _walk(self, left: set[int]) -> Walk[Load]:
        """From the ground, if the cycle touches it."""
        on_ground = any(number in left for number, _, _ in self._at.get(GROUND, ()))
        node, walk = GROUND if on_ground else self.edges[min(left)].tail, []
        while left:
            number, sign, node = next(own for own in self._at[node] if own[0] in left)
            left.remove(number)
            walk.append((sign, self.edges[number]))
        return walk
