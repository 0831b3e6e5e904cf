"""This module ties the quantities of a network's problem to the ids of its points."""

from dataclasses import replace
from typing import Any

import numpy as np

from symadj.model.declarations import Declarations
from symadj.network.axes import AXES
from symadj.network.kinds import SCALE
from symadj.network.model import END_NAMES
from symadj.network.names import NetworkNames
from symadj.network.results import NetworkResult


def add_survey(problem: Declarations, result: NetworkResult, names: NetworkNames) -> None:
    """Set `problem.survey` to the network's points, observations and datum, and give its variables symbols.

    A variable gets a LaTeX symbol with the ids as its index only where its name would not print well.
    """
    network, declared = result.network, problem.variables
    for name in declared:
        if latex := names.latex(name):
            declared[name] = replace(declared[name], parts={**declared[name].parts, "latex": latex})
    letters = names.axis_letters
    points = {
        id: [name for letter in letters if (name := names.usual(letter, point)) in declared]
        for point, id in enumerate(network.ids)
    }
    has_usual_axes = network.is_used[:, :2].any() and (network.frame.matrix(True) == np.eye(2)).all()
    is_free = result.freedoms and any(name.startswith("C_") for name in problem.equations)
    datum = result.datum_points or np.flatnonzero(result.is_adjusted.any(axis=1)).tolist()
    survey: dict[str, Any] = {
        "points": {id: coordinates for id, coordinates in points.items() if coordinates},
        "observations": {
            name: _row(result, names, row, problem) for row, name in enumerate(names.observations)
        },
        "datum": [network.ids[point] for point in datum] if is_free else [],
        "axes": list(letters[: len(AXES) - 1]) if has_usual_axes else [],
        "refraction": [names.shared[key] for key in ("k", "R") if key in names.shared],
        "scale": [names.shared[SCALE]] if SCALE in names.shared else [],
    }
    problem.survey = {key: entry for key, entry in survey.items() if entry}


def _row(result: NetworkResult, names: NetworkNames, row: int, problem: Declarations) -> dict[str, str]:
    """Return an observation's kind, its points, its set if any station has several, and its constants."""
    network = result.network
    group, place = network.locate(row)
    kind = network.convention.name(group.kind.name) if group.kind.is_built_in else group.kind.name
    entries = {"kind": kind} | {
        end: network.ids[point] for end, point in zip(END_NAMES, group.points[place], strict=False)
    }
    stations = [station for station, _ in network.sets]
    if group.kind.is_oriented and len(set(stations)) < len(stations):
        index = int(group.sets[place])
        entries["set"] = str(stations[: index + 1].count(stations[index]))
    return entries | {key: name for key, name in names.beside[row].items() if name in problem.variables}
