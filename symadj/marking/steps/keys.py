"""Which entries a problem has, and which step an entry's key means."""

from collections.abc import Collection
from itertools import combinations

from symadj.marking.steps.graph import Graph
from symadj.methods.results import Result

_MATRICES = {
    "conditional": "Q A f Qe Pe k",
    "parametric": "P A f N n dx",
    "combined": "Q A B f Qe Pe N t dx k",
}
# Av + w = 0, and v + BΔ = f for observation equations.
_OTHER_LETTERS = {"matrices/w": "matrices/f", "matrices/B": "matrices/A", "matrices/t": "matrices/n"}
_RESULTS = ("values", "errors", "true_values", "residuals", "adjusted", "sigmas", "weights", "ellipses")
_LARGEST_BY_HAND = 400  # entries of a matrix in a blank answer file


def expected_keys(result: Result, everything: bool = False) -> list[str]:
    """The entries of a blank answer file, in the order of the procedure; or also the rarer ones."""
    if result.model.marking.ask and not everything:
        return list(result.model.marking.ask)
    model, program, adjustment = result.model, result.model.program, result.adjustment
    keys: list[str] = []

    def add(table: str, names: Collection[str], is_usual: bool = True) -> None:
        keys.extend(f"{table}/{name}" for name in names if is_usual or everything)

    def pairs(names: Collection[str]) -> list[str]:
        found = [f"{name.lstrip('=')}/{by}" for name in names for by in program.variables_of(name)]
        return found if len(found) <= _LARGEST_BY_HAND else []

    computed = [name for name in program.order if name in model.variables]
    if adjustment:
        add("statistics", ["n", "n0", "r"], False)
        add("equations", [equation.name for equation in model.equations], result.method == "conditional")
        add("derivatives", pairs(model.equation_keys), False)
        add(
            "matrices",
            [
                name
                for name in _MATRICES[result.method].split()
                if 0 < getattr(adjustment.matrices.get(name), "size", 0) <= _LARGEST_BY_HAND
            ],
        )
        add("matrices", ["v"], False)
        add("values", model.parameters)
        add("residuals", model.observations)
        add("adjusted", model.observations)
    elif result.as_adjustment:
        add("values", model.parameters)
    add("values", [name for name in computed if everything or name in model.derived])
    if not adjustment and not result.as_adjustment:
        add("derivatives", pairs(model.derived))
        if 0 < result.jacobian.size <= _LARGEST_BY_HAND:
            add("matrices", ["J"])
    if result.true_errors:
        add("contributions", pairs(model.derived), not result.as_adjustment)
        add("errors", model.unknowns)
        add("true_values", model.unknowns)
    if not result.precision:
        return keys
    if adjustment:
        if adjustment.quality.r:
            add("statistics", ["vPv", "sigma0_aposteriori"], result.asks_sigmas)
    elif not result.as_adjustment:
        add(
            "matrices",
            [
                name
                for name, rows in (("Sigma_xx", model.observations), ("Sigma_yy", model.derived))
                if 0 < len(rows) ** 2 <= _LARGEST_BY_HAND
            ],
            result.asks_sigmas,
        )
    add("sigmas", model.unknowns, result.asks_sigmas)
    if result.has_only_cofactors:
        cofactors = zip(model.derived, result.cofactors(model.derived).diagonal(), strict=True)
        add("weights", [name for name, cofactor in cofactors if cofactor])
    add("correlations", ["/".join(pair) for pair in combinations(result.precision.names[:12], 2)], False)
    add(
        "ellipses",
        [f"{point}/{part}" for point in model.points for part in ("a", "b", "theta")],
        result.asks_ellipses,
    )
    add(
        "relative_ellipses",
        [
            f"{a}/{b}/{part}"
            for a, b in combinations(list(model.points)[:6], 2)
            for part in ("a", "b", "theta")
        ],
        False,
    )
    return keys


def result_keys(keys: list[str]) -> list[str]:
    """Those that are no steps on the way."""
    return [key for key in keys if key.split("/")[0] in _RESULTS] or keys


def step_key(result: Result, graph: Graph, key: str, written: Collection[str]) -> str | None:
    """Some entries have a second spelling."""
    table, *names = key.split("/")
    model = result.model
    if not names:
        return None
    if table == "correlations" and set(names) <= model.variables.keys():
        key = "/".join([table, *sorted(names, key=list(model.variables).index)])
    elif result.adjustment and table == "values" and names[0] in model.observations:
        key = f"adjusted/{names[0]}" if f"adjusted/{names[0]}" not in written else f"~start/{names[0]}"
    elif table == "adjusted" and names[0] in model.unknowns and result.adjustment:
        key = f"values/{names[0]}"
    elif table == "misclosures" and result.adjustment:
        key = f"~start/={names[0]}"
    elif not graph.find(key) and (usual := _OTHER_LETTERS.get(key)) and usual not in written:
        key = usual
    elif key == "matrices/Sigma_xx" and result.adjustment and not model.parameters:
        key = "matrices/Sigma"
    elif result.method == "parametric" and table == "derivatives" and names[0] in model.observations:
        giving = [
            own for own in graph.model.equations if names[0] in graph.model.program.variables_of(own.key)
        ]
        key = "/".join([table, *(own.name for own in giving[:1]), *names[1:]])
    return key if graph.find(key) else None
