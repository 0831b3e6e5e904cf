"""This module splits equations into blocks that share no observation, which keeps the cost linear."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from symadj.least_squares.linalg import Array


def components(count: int, links: Iterable[tuple[int, int]]) -> list[list[int]]:
    """Return the connected parts of the graph with these `links` on 0 … count-1, each in rising order."""
    parent = list(range(count))

    def root(node: int) -> int:
        while parent[node] != node:
            parent[node] = parent[parent[node]]
            node = parent[node]
        return node

    for first, second in links:
        parent[root(first)] = root(second)
    parts = defaultdict(list)
    for node in range(count):
        parts[root(node)].append(node)
    return list(parts.values())


@dataclass(frozen=True)
class Stack:
    """A Stack holds the indices of all blocks of one size, so that they are computed together."""

    equations: Array  # block, equation
    observations: Array  # block, observation
    entries: Array  # block, equation, observation -> place among the derivatives; -1 where there is none


@dataclass(frozen=True)
class BlockLayout:
    stacks: tuple[Stack, ...]
    constraints: Array  # equations that hold no observation
    observation_count: int


def layout_of(
    equation_count: int,
    observation_count: int,
    rows: Array,
    columns: Array,
    correlated: Sequence[tuple[int, int]],
) -> BlockLayout:
    """Group the equations into blocks that share no observation or correlation, stacked by their size.

    The equation `rows[k]` holds the observation `columns[k]`. `correlated` are pairs of observations.
    Equations that hold no observation are in no block, and become the layout's constraints.
    """
    pairs = list(zip(rows.tolist(), columns.tolist(), strict=True))
    links = [(observation_count + row, column) for row, column in pairs]
    by_size = defaultdict(list)
    constraints = []
    for part in components(observation_count + equation_count, [*links, *correlated]):
        observations = [node for node in part if node < observation_count]
        equations = [node - observation_count for node in part[len(observations) :]]
        if observations:
            by_size[len(equations), len(observations)].append((equations, observations))
        else:
            constraints += equations
    stacks = []
    for blocks in by_size.values():
        in_rows, in_columns = (np.array(indices, dtype=int) for indices in zip(*blocks, strict=True))
        entries = np.full((*in_rows.shape, in_columns.shape[1]), -1)
        block, row_place, column_place = np.full((3, equation_count + observation_count), -1)
        block[in_rows], row_place[in_rows] = np.indices(in_rows.shape)
        column_place[in_columns] = np.indices(in_columns.shape)[1]
        inside = np.flatnonzero(block[rows] >= 0)
        entries[block[rows[inside]], row_place[rows[inside]], column_place[columns[inside]]] = inside
        stacks.append(Stack(in_rows, in_columns, entries))
    return BlockLayout(tuple(stacks), np.array(sorted(constraints), dtype=int), observation_count)
