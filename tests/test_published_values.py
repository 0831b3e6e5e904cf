"""Results agree with values from outside: the course texts, the thesis, NIST, and GNU Gama."""

import json

import pytest
from support import ALL_EXAMPLES, ROOT, SHARED, disagreements, needs_shared, solved

import symadj as sa

EXPECTED = ROOT / "tests" / "expected"
COUNTS = {
    "true_error": 12,
    "covariance": 3,
    "conditional": 11,
    "converged": 8,
    "reference": 13,
    "networks": 7,
    "gama": 67,
}


WITH_EXPECTED = (
    *("true_error", "ellipse", "conditional", "covariance", "limits", "computation"),
    *("parametric_01", "parametric_02", "parametric_04", "toml_02"),
)


@pytest.mark.parametrize("name", [name for name in ALL_EXAMPLES if name.startswith(WITH_EXPECTED)])
def test_worked_example(name):
    assert disagreements(solved(name).to_dict(), EXPECTED / f"{name.split('.')[0]}.csv") == []


@needs_shared
@pytest.mark.parametrize("name", [name for name in ALL_EXAMPLES if "dobravica" in name or "moste" in name])
def test_worked_network(name):
    expected = SHARED / "cases/networks" / name.removeprefix("network_").replace(".toml", ".expected.csv")
    assert disagreements(solved(name).to_dict(), expected) == []


@needs_shared
@pytest.mark.parametrize("folder", COUNTS)
def test_shared_cases(folder):
    cases = [file for file in (SHARED / "cases" / folder).iterdir() if file.suffix in (".toml", ".gkf")]
    assert len(cases) == COUNTS[folder]
    for case in cases:
        tree = json.loads(json.dumps(sa.load(case).solve().to_dict(), allow_nan=False))
        assert (case.name, disagreements(tree, case.with_suffix(".expected.csv"))) == (case.name, [])


def started_at(case, starts):
    head, rest = case.read_text().split("[parameters]")
    parameters = "".join(f"b{i} = {start}\n" for i, start in enumerate(starts, 1))
    return f"{head}[parameters]\n{parameters}{rest[rest.index('[equations]') :]}"


@needs_shared
@pytest.mark.parametrize(
    ("name", "starts"),
    [("BoxBOD", [1, 1]), ("MGH09", [25, 39, 41.5, 39]), ("Rat43", [100, 10, 1, 1]), ("Misra1a", [0, 1e-4])],
)
def test_far_starting_values_are_damped_to_the_certified_minimum(name, starts, solve):
    case = SHARED / "cases/reference" / f"nist_{name}.toml"
    solution = solve(started_at(case, starts))
    assert disagreements(solution.to_dict(), case.with_suffix(".expected.csv")) == []
    assert "damped" in solution.text()


@needs_shared
@pytest.mark.parametrize("starts", [(-2000, 50, 0.8), (-1500, 45, 0.85)])
def test_a_narrow_curved_valley_is_followed_to_the_certified_minimum(starts, solve):
    case = SHARED / "reported/problems/nist_Bennett5.toml"
    solution = solve(started_at(case, starts))
    assert disagreements(solution.to_dict(), case.with_suffix(".expected.csv")) == []
