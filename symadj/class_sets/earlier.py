"""This module reads back the variants that an earlier run left in a folder.

Their sheets may have been handed out, so they are read back from their files: drawing them again would give
other numbers whenever the way of drawing, or NumPy's generator, has changed.
"""

import math
import warnings
from collections.abc import Iterable, Mapping

import numpy as np

from symadj.class_sets.drawing import Drawer
from symadj.class_sets.groups import stored_holders
from symadj.class_sets.rules import given_quantities
from symadj.class_sets.stored_set import StoredSet
from symadj.class_sets.template import Draw, Template
from symadj.errors import SymadjWarning, listed
from symadj.methods.evaluation import given_values
from symadj.model.model import Model
from symadj.units.quantity import Quantity

_SAME_NUMBER = 1e-11  # relative; a computed value loses its last bits in a file
_SAME_MISCLOSURE = 1e-9  # of the terms' size; a file may have them in another order


class EarlierSet:
    """An EarlierSet gives the variants of a stored set. It is empty if that has another seed.

    Its ids are those of `draw_id`: a group's variant goes by the group, and not by its members.
    """

    def __init__(self, stored: StoredSet, seed: int) -> None:
        self._stored = stored
        self._record = stored.record if stored.record and stored.record.seed == seed else None
        self._holders = stored_holders(stored) if self._record else {}
        self.ids = list(self._holders)

    def _known(self, place: int, ids: Iterable[str]) -> list[str]:
        """Return those of the `ids` that had a variant of the problem at `place` on the sheet."""
        known = set(self.ids if place < self._stored.problem_count else ())
        return [student for student in ids if student in known]

    def suiting(self, place: int, drawer: Drawer, ids: Iterable[str]) -> dict[str, Draw]:
        """Return, by student, the stored variants of the problem at `place` that can be kept, as draws.

        They must still suit the drawer's numbers, rules, requirements and choice of a blunder. None is kept
        if the recorded setup differs from the drawer's.
        """
        known, setups = self._known(place, ids), self._record.setups if self._record else []
        if not known or (setups and setups[place] != drawer.setup):
            return {}
        draws, wants_blunder = {}, bool(drawer.surveyor and drawer.surveyor.with_blunder)
        for student in known:
            holder = self._holders[student]
            model, blunder = self._stored.model(holder, place), self._stored.blunder(holder, place)
            inputs = _inputs(drawer, model) if model else None
            # Release 0.1.0 recorded no rules, and an absent student's may be older than the record's.
            if inputs and drawer.allows(inputs) and bool(blunder) == wants_blunder:
                draws[student] = Draw(0, inputs, blunder)
        return drawer.meeting_requirements(draws)

    def warn_of_changes(self, place: int, drawn: Mapping[str, tuple[Template, Draw]]) -> None:
        """Warn of the students whose newly `drawn` variants have other numbers than their stored ones.

        A student whose stored file cannot be read is named too.
        """
        changed = []
        for student in self._known(place, drawn):
            (template, draw), model = drawn[student], self._stored.model(self._holders[student], place)
            if not model or changed_numbers(template.variant(draw), model):
                changed.append(student)
        if changed:
            warnings.warn(
                f"{self._stored.folder}: the earlier variants of {listed(changed)} do not suit the "
                "problem as it is now, or their files cannot be read, so they are drawn again. Hand out the "
                "new sheets.",
                SymadjWarning,
                stacklevel=2,
            )


def changed_numbers(model: Model, other: Model) -> dict[str, Quantity]:
    """Return the given numbers of `other` that `model` lacks, or has with another value."""
    given = given_quantities(model)
    return {
        key: quantity
        for key, quantity in given_quantities(other).items()
        if key not in given or not math.isclose(given[key].si, quantity.si, rel_tol=_SAME_NUMBER)
    }


def _inputs(drawer: Drawer, stored: Model) -> dict[str, Quantity] | None:
    """Return the numbers that make the drawer's problem into the `stored` variant; None if no draw could.

    That is so if the two differ in their variables, dimensions or misclosures, or in a number that may not
    vary, or if `stored` lacks a number that has a rule.
    """
    model, given = drawer.template.model, given_quantities(stored)
    if (model.observations, model.parameters) != (stored.observations, stored.parameters):
        return None
    changes = changed_numbers(model, stored)
    if not all(map(drawer.may_vary, changes)) or not drawer.held <= given.keys():
        return None
    for name in model.program.variables:
        present, earlier = model.variables[name], stored.variables[name]
        if (present.dimension, present.zero) != (earlier.dimension, earlier.zero):
            return None
    inputs = {key: given[key] for key in (*drawer.varied_keys, *changes) if key in given}
    return inputs if _closes_alike(model.with_inputs(inputs), stored) else None


def _closes_alike(model: Model, other: Model) -> bool:
    """Tell whether two models have misclosures of the same sizes at their given values.

    Observations that were made to suit other equations would miss these by far.
    """
    if len(model.equations) != len(other.equations):
        return False
    misclosures, sizes = [], 0.0
    for version in (model, other):
        evaluation, rows = (
            version.program.run(given_values(version)),
            version.program.rows(version.equation_keys),
        )
        misclosures.append(np.sort(np.abs(evaluation.values[rows, 0])))
        sizes = max(sizes, float(evaluation.magnitudes[rows].max(initial=0.0)))
    return bool(np.allclose(misclosures[0], misclosures[1], rtol=0, atol=_SAME_MISCLOSURE * sizes))
