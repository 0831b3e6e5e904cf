"""This module finds paths and cycles in graphs whose edges are differences.

They are differences of heights, of bearings, or of the logarithms of lengths.
"""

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
    """A Multigraph holds directed edges that each carry a load. They can be walked both ways."""

    edges: list[Edge[Load]] = field(default_factory=list)
    _at: dict[Hashable, list[tuple[int, int, Hashable]]] = field(default_factory=dict)

    def add(self, tail: Hashable, head: Hashable, load: Load) -> None:
        self._at.setdefault(tail, []).append((len(self.edges), 1, head))
        self._at.setdefault(head, []).append((len(self.edges), -1, tail))
        self.edges.append(Edge(tail, head, load))

    def reached(self, start: Hashable) -> Iterator[tuple[Hashable, Hashable, int, int]]:
        """Yield each node that can be reached from `start`, the nearest first.

        With it come the node before it, the number of the edge between them, and that edge's sign.
        """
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
        """Return the nearest node to `start` that passes `is_goal`, and the walk there; or else None.

        A walk lists edges, each after 1 if it is walked from its tail, or else -1.
        """
        if is_goal(start):
            return start, []
        walks: dict[Hashable, Walk[Load]] = {start: []}
        for node, before, number, sign in self.reached(start):
            walks[node] = [*walks[before], (sign, self.edges[number])]
            if is_goal(node):
                return node, walks[node]
        return None

    def cycles(self) -> Iterator[Walk[Load]]:
        """Yield the cycles of a minimum cycle basis, the shortest first, by Horton's method.

        While they are sought, a cycle is an integer with one bit for each edge.
        """
        candidates: set[int] = set()
        for root in self._at:
            paths = {root: 0}
            for node, before, number, _ in self.reached(root):
                paths[node] = paths[before] | 1 << number
            for number, edge in enumerate(self.edges):
                if edge.tail in paths:
                    candidates.add(paths[edge.tail] ^ paths[edge.head] ^ 1 << number)
        pivots: dict[int, int] = {}
        for cycle in sorted(candidates, key=lambda bits: (bits.bit_count(), bits)):
            rest = cycle
            while rest and rest.bit_length() in pivots:
                rest ^= pivots[rest.bit_length()]
            if rest:
                pivots[rest.bit_length()] = rest
                yield self._walk({number for number in range(cycle.bit_length()) if cycle >> number & 1})

    def _walk(self, remaining: set[int]) -> Walk[Load]:
        """Return the walk round the cycle whose edges have the numbers `remaining`, and empty that set.

        The walk starts from the node GROUND, if the cycle has it.
        """
        on_ground = any(number in remaining for number, _, _ in self._at.get(GROUND, ()))
        node, walk = GROUND if on_ground else self.edges[min(remaining)].tail, []
        while remaining:
            number, sign, node = next(link for link in self._at[node] if link[0] in remaining)
            remaining.remove(number)
            walk.append((sign, self.edges[number]))
        return walk
