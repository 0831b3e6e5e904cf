"""Data snooping and variance components are tested on simulated networks."""

import math

import numpy as np
import pytest
from surveys import GON, SITE, largest_error, load, sight, table, two_face_rows

import symadj as sa

LINES = [(a, b) for a in SITE for b in SITE if a != b]
SIGMAS = {"direction": 3e-4 * GON, "distance": 1e-3}


def survey(seed, blunders=(), factors=(1, 1), repeats=1):
    """`blunders` are in sigmas, by kind and line. `factors` are the true variances over the given ones."""
    rng, net, blunders = np.random.default_rng(seed), sa.Network(sigma=SIGMAS), dict(blunders)
    for name, (y, x, _) in SITE.items():
        net.point(name, y, x, role="fixed" if name in "AB" else "new")
    for a, b in LINES * repeats:
        values = sight(a, b)[0] * GON, math.dist(SITE[a][:2], SITE[b][:2])
        for (kind, sigma), value, factor in zip(SIGMAS.items(), values, factors, strict=True):
            error = math.sqrt(factor) * rng.normal() + blunders.pop((kind, a, b), 0)
            net.observation(kind, a, b, value + sigma * error)
    return net


def rejected(solution):
    return {
        (observation["kind"], observation["from"], observation["to"]): observation
        for observation in solution.to_dict()["rejected"]
    }


@pytest.mark.parametrize("seed", range(8))
def test_planted_blunders_are_the_ones_rejected(seed):
    first, second, third = (LINES[place] for place in np.random.default_rng(seed).permutation(len(LINES))[:3])
    planted = {("direction", *first): 30, ("distance", *second): -15, ("distance", *third): 400}
    solution = survey(seed, planted).solve(reject=True, confidence=0.999)
    found = rejected(solution)
    assert found.keys() == planted.keys()
    assert found["distance", *second]["blunder"] == pytest.approx(-0.015, abs=0.005)
    assert solution.to_dict()["statistics"]["n"] == 37 and "The search for blunders" in solution.text()


def test_sound_data_lose_one_at_no_more_than_the_stated_rate(tally):
    trials = 200
    losses = sum(bool(rejected(survey(seed).solve(reject=True))) for seed in range(trials))
    tally({f"sound networks of {trials} that lost an observation at 5 %": losses})
    assert 0 < losses <= trials * 0.05 + 2 * math.sqrt(trials * 0.05 * 0.95)


def test_a_blunder_that_cannot_be_located_is_kept_and_named():
    net = sa.Network(sigma={"height_difference": "1 mm"})
    net.point("A", H=0, role="fixed"), net.point("B"), net.point("C")
    for end, rise in [("B", 1.0), ("B", 1.1), ("C", 2.0), ("C", 2.001), ("C", 2.02), ("C", 1.999)]:
        net.observation("height_difference", "A", end, rise)
    solution = net.solve(reject=True)
    assert [solution.point(name)["H"] for name in "BC"] == pytest.approx([1.05, 2])
    assert [observation["value"] for observation in rejected(solution).values()] == [2.02]
    assert "cannot tell which" in solution.warnings[-1]


def test_known_variance_factors_come_back():
    found = [
        list(
            survey(seed, factors=(9, 0.25), repeats=3)
            .solve(variance_components=True)
            .to_dict()["variance_components"]
            .values()
        )
        for seed in range(20)
    ]
    sampling_error = math.sqrt(2 / 50 / len(found))  # each kind has a redundancy of over 50
    assert np.mean(found, axis=0) == pytest.approx([9, 0.25], rel=3 * sampling_error)


def test_blunders_beside_wrong_sigmas():
    net = survey(1, {("distance", "C", "D"): 60}, (16, 1), 3)
    solution = net.solve(reject=True, variance_components=True, confidence=0.999)
    assert list(rejected(solution)) == [("distance", "C", "D")]
    assert solution.to_dict()["statistics"]["sigma0_aposteriori"] == pytest.approx(1, abs=1e-3)
    assert "Komponente variance" in solution.text("sl")


def test_a_kind_with_no_redundancy_keeps_its_sigma():
    net = survey(0)
    net.point("F", H=0, role="fixed")
    net.observation("height_difference", "F", "C", 1.0, "2 mm")
    solution = net.solve(variance_components=True)
    assert list(solution.to_dict()["variance_components"]) == ["direction", "distance"]
    assert "keep their given standard deviations: height_difference" in solution.warnings[-1]


@pytest.mark.parametrize(
    ("kind", "size", "row"), [("direction", 200, 2), ("direction", 200, 10), ("distance", 1000, 1)]
)
def test_a_blunder_that_bends_the_network(kind, size, row, tmp_path):
    rows = [row for row in two_face_rows(1, 0, 0, noise=1) if row["face"] == 1]
    rows[row][kind] = (rows[row][kind] + size) % (400 if kind == "direction" else math.inf)
    solution = load(tmp_path, table(rows, "direction distance")).solve(reject=True)
    assert list(rejected(solution)) == [(kind, rows[row]["from"], rows[row]["to"])]
    assert largest_error(solution) < 0.005 and len(solution.warnings) == 1
