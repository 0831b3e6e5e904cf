"""This module warns where a problem's variants differ in difficulty, or give points for copying the data."""

import warnings
from collections.abc import Mapping, Sequence
from itertools import compress

import numpy as np

from symadj.class_sets.drawing import Drawer
from symadj.class_sets.moves import Move, copied, is_hand_work, sizes_of_moves
from symadj.class_sets.template import Draw, Template
from symadj.errors import SymadjWarning, listed, quoted
from symadj.least_squares.linalg import as_divisor
from symadj.marking.judging.marker import mark
from symadj.methods.batch import Batch, solve_batch
from symadj.methods.results import Result
from symadj.page.digits import Digits
from symadj.units.printing import quantity_text

_MOST_RATIO = 4.0  # between the largest and the smallest misclosures; three is the aim
_MOST_MARKED = 60  # entries, since marking takes long
_UNMOVED = 1e-6  # of the least move: a result that moves less in every variant is fixed by the conditions
_LOST = 0.5  # of the least move, which is about one last digit
_NEAR = 1.1  # of the least move, which is only an estimate


def warn_of_unlike(drawer: Drawer, drawn: Mapping[str, tuple[Template, Draw]], where: str) -> None:
    """Warn if the `drawn` variants' misclosures differ much in size, or if copying the data earns points.

    The variants go by their ids, and `where` begins each warning. Those in which a result moves least are
    marked as a copier would fill them in. In a large problem, the last digit alone decides. Only a limited
    number of entries is marked, and only the first such variant is named. Nothing is tested if the drawer
    leaves the sizes to chance.
    """
    if drawer.shaper:
        moves, least = drawer.shaper.moves, drawer.shaper.least_moves(drawer.shaper.decimals)
    elif drawer.error_sizes:
        moves, least = drawer.error_sizes.moves, drawer.error_sizes.least
    else:
        return
    if not (arrays := drawer.arrays_of([draw for _, draw in drawn.values()])):
        return
    ids, batch = list(drawn), solve_batch(drawer.model, arrays)
    messages = [_spread_message(batch, ids)] if drawer.shaper else []
    shares = sizes_of_moves(drawer.model, moves, arrays, batch) / least[:, None]
    shares[~(shares > _UNMOVED).any(axis=1)] = np.inf
    entries = 0
    for place in np.argsort(shares.min(axis=0, initial=np.inf)):
        template, draw = drawn[ids[place]]
        small = [move for move, share in zip(moves, shares[:, place], strict=True) if share < _NEAR]
        if not small or entries >= _MOST_MARKED:
            break
        entries += len(small) + 1
        if is_hand_work(drawer.model):
            earned = _earned_by_copying(template.result(draw, samples=None), small[:_MOST_MARKED])
        else:
            earned = [move.key for move in compress(moves, shares[:, place] < _LOST)]
        if earned:
            messages.append(
                f"in some variants, such as that of {quoted(ids[place])}, a student who takes the measured "
                f"values as they are earns the points of {listed(earned)}: the corrections are lost in "
                "rounding or in the tolerance. Give larger sigmas or errors, or do not ask for these."
            )
            break
    for message in filter(None, messages):
        warnings.warn(f"{where}{message}", SymadjWarning, stacklevel=2)


def _spread_message(batch: Batch, ids: list[str]) -> str:
    """Return a warning's text if the sets' misclosures differ too much for their sigmas, or else ""."""
    assert batch.weighted_squares is not None and batch.sigma0 is not None
    sizes = np.sqrt(batch.weighted_squares) / batch.sigma0
    if not (ratio := sizes.max() / float(as_divisor(sizes.min()))) > _MOST_RATIO:
        return ""
    return (
        f"the variants are not alike: the misclosures of {quoted(ids[sizes.argmax()])} are {ratio:.0f} times "
        f"those of {quoted(ids[sizes.argmin()])}. Ease the requirements, or let more observations vary."
    )


def _earned_by_copying(result: Result, moves: Sequence[Move]) -> list[str]:
    """Return the keys of those `moves` that are marked correct for a student who moves nothing."""
    digits, papers = Digits(result), dict[str, dict[str, str]]()
    for move in moves:
        papers.setdefault(move.table, {})[move.key] = quantity_text(copied(result, digits, move))
    return [
        finding.key
        for paper in papers.values()
        for finding in mark(result, paper)
        if finding.verdict == "correct"
    ]
