"""This module reads back the variants that an earlier run left in a folder.

Their sheets may have been handed out, so they are read back from their files: drawing them again would give
other numbers whenever the way of drawing, or NumPy's generator, has changed.
"""

import math
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from symadj.class_sets.consistent import Blunder
from symadj.class_sets.drawing import Draw, Drawer
from symadj.class_sets.record import file_ending, file_stem, read_record
from symadj.class_sets.rules import given_quantities
from symadj.errors import SymadjError, SymadjWarning, listed
from symadj.files.tables import read_table
from symadj.loading import as_problem
from symadj.methods.evaluation import given_values
from symadj.model.model import Model
from symadj.problem.problem import model_of
from symadj.units.quantity import Quantity

_SAME_NUMBER = 1e-11  # relative; a computed value loses its last bits in a file
_SAME_MISCLOSURE = 1e-9  # of the terms' size; a file may have them in another order


class EarlierSet:
    """An EarlierSet gives the variants in a folder. It is empty if there is no set there with this seed."""

    def __init__(self, folder: Path | None, seed: int) -> None:
        record = read_record(folder) if folder else None
        self._folder = folder or Path()
        self._record = record if record and record.seed == seed else None
        self.ids = self._record.ids if self._record else []

    def draws(self, place: int, drawer: Drawer, ids: Sequence[str]) -> tuple[dict[str, Draw], list[str]]:
        """Return each student's draw of the problem at `place` on the sheet, and the ids that kept theirs.

        A warning names the students whose earlier variants had to change.
        """
        if not self._record or place >= self._record.problem_count:
            return drawer.draw_all(ids, {}), []
        known = set(self.ids).intersection(ids)
        stored = self._models(file_ending(place, self._record.problem_count), known)
        kept = self._suiting(place, drawer, stored)
        draws = drawer.draw_all(ids, kept)
        changed = [
            student
            for student in ids
            if student in known
            and student not in kept
            and (student not in stored or _changes(drawer.template.variant(draws[student]), stored[student]))
        ]
        if changed:
            warnings.warn(
                f"{self._folder}: the earlier variants of {listed(changed)} do not suit the problem as it is "
                "now, or their files cannot be read, so they are drawn again. Hand out the new sheets.",
                SymadjWarning,
                stacklevel=2,
            )
        return draws, list(kept)

    def _models(self, ending: str, ids: set[str]) -> dict[str, Model]:
        """Return each student's stored model, from the file with this `ending`. Unreadable files are left
        out.
        """
        models = {}
        for student in ids:
            with suppress(SymadjError):  # the caller warns
                file = self._folder / "problems" / f"{file_stem(student)}{ending}"
                models[student] = model_of(as_problem(file))
        return models

    def _suiting(self, place: int, drawer: Drawer, stored: Mapping[str, Model]) -> dict[str, Draw]:
        """Return, as draws, the `stored` variants that still suit the problem's numbers, rules and
        requirements.
        """
        assert self._record
        setups = self._record.setups
        if setups and setups[place] != drawer.setup:
            return {}
        blunders, draws = self._blunders(place, stored), {}
        wants_blunder = bool(drawer.surveyor and drawer.surveyor.with_blunder)
        for student, model in stored.items():
            inputs = _inputs(drawer, model)
            # Release 0.1.0 recorded no rules, so there the numbers alone must show that they fit.
            if inputs and (setups or drawer.allows(inputs)) and (student in blunders) == wants_blunder:
                draws[student] = Draw(0, inputs, blunders.get(student))
        return drawer.meeting_requirements(draws)

    def _blunders(self, place: int, stored: Mapping[str, Model]) -> dict[str, Blunder]:
        """Return the blunders that were planted in the `stored` variants. Only key.csv records them."""
        assert self._record
        prefix = f"{place + 1}: " if self._record.problem_count > 1 else ""
        blunders = {}
        with suppress(SymadjError, LookupError, ValueError):  # none was planted, or the caller warns
            table = read_table(self._folder / "key.csv", lambda name: name in ("id", "name"))
            rows = [dict(zip(table.header[1], cells, strict=True)) for _, cells in table.rows]
            by_id = {row["id"].removeprefix("'"): row for row in rows}
            for student in stored.keys() & by_id.keys():
                name, text = by_id[student][f"{prefix}blunder"], by_id[student][f"{prefix}blunder size"]
                size = float(text.replace(",", "."))  # a spreadsheet may have saved it with commas
                blunders[student] = Blunder(name, size * stored[student].variables[name].given.unit.size)
        return blunders


def _changes(model: Model, other: Model) -> dict[str, Quantity]:
    """Return the given numbers of `other` that `model` lacks, or has with another value."""
    given = given_quantities(model)
    return {
        key: quantity
        for key, quantity in given_quantities(other).items()
        if key not in given or not math.isclose(given[key].si, quantity.si, rel_tol=_SAME_NUMBER)
    }


def _inputs(drawer: Drawer, stored: Model) -> dict[str, Quantity] | None:
    """Return the numbers that make the drawer's problem into the `stored` variant; None if no draw could."""
    model, given = drawer.template.model, given_quantities(stored)
    if (model.observations, model.parameters) != (stored.observations, stored.parameters):
        return None
    changes = _changes(model, stored)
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
