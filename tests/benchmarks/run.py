"""This script measures the times and memory in docs/benchmarks.md.

Usage: python tests/benchmarks/run.py [PART...]

Whole processes are timed, the best of five runs. It needs Linux or macOS, the dev extra and ../shared.
"""

import statistics
import sys
import tempfile
import time
import warnings
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import generated
from benchmarks.targets import targets
from benchmarks.timing import EXAMPLES, ROOT, SHARED, best, import_time, report, symadj


def pages(folder, unit):
    files = [
        file
        for kind in ("true_error", "ellipse", "conditional")
        for file in sorted(EXAMPLES.glob(f"*/{kind}*"))
    ]
    times = {file.stem: symadj("solve", file, "-o", folder / "page.tex")[0] for file in files}
    report("textbook example to LaTeX, median", statistics.median(times.values()), unit)
    report(f"slowest: {max(times, key=times.get)}", max(times.values()), unit)


def fits(folder, unit):
    report(
        "nist_Gauss1 to JSON",
        symadj("solve", SHARED / "cases/reference/nist_Gauss1.toml", "--format", "json")[0],
        unit,
    )
    sizes(folder, generated.two_peaks, 250, 2500, "equations", "json")


def sizes(folder, make, small, large, what, format):
    import symadj as sa

    whole, inside = {}, {}
    for size in (small, large):
        file = folder / f"{size}.toml"
        file.write_text(make(size), encoding="utf-8")
        whole[size] = symadj("solve", file, "--format", format)[0]
        inside[size] = best(lambda file=file: sa.load(file).solve().save(folder / "out", format=format), 2)
    report(f"{large} {what} to {format}", whole[large], whole[small], f"that of {small}")
    report("  the same, in a warm process", inside[large], inside[small], f"that of {small}")


def side_shots(folder, count):
    """Write a detail survey of `count` points on a spiral around one station, and return its network file."""
    shots = (f"A,{shot},{shot * 7.3 % 400:.4f},{20 + shot / 100:.3f}" for shot in range(count))
    (folder / f"shots{count}.csv").write_text("\n".join(["from,to,direction,distance", "A,B,0,100", *shots]))
    (folder / "control.csv").write_text("id,y,x,role\nA,0,0,fixed\nB,0,100,fixed")
    return f"""[network]
points = "control.csv"
observations = "shots{count}.csv"
angle_unit = "gon"
sigma = {{ direction = "10 cc", distance = "2 mm" }}"""


def growth(folder, unit):
    sizes(folder, generated.traverse, 4, 40, "traverse legs", "tex")
    sizes(folder, generated.levelling_ladder, 20, 200, "levelling observations", "tex")
    sizes(folder, lambda count: side_shots(folder, count), 1500, 15_000, "side shots", "json")


def checking(folder, unit):
    problem = EXAMPLES / "checking/check_01_misprinted_derivative.toml"
    report(
        "check of the cosine law",
        symadj("check", problem, EXAMPLES / "checking/check_01_answers.toml")[0],
        symadj("solve", problem)[0],
        "solve",
    )
    problem, answers = (
        EXAMPLES / "parametric_adjustment/parametric_02_point_with_tests.py",
        folder / "answers.toml",
    )
    answers.write_text(
        '[values]\ny_T = "20.9151 m"\n[sigmas]\nx_T = "31.4 mm"\n[ellipses]\nT = { theta = "12.34°" }',
        encoding="utf-8",
    )
    report(
        "check of an adjustment, three unexplained mistakes",
        symadj("check", problem, answers)[0],
        symadj("solve", problem)[0],
        "solve",
    )


def variants(folder, unit):
    for name in ("true_error_01_distance_across_obstacle.py", "conditional_09_two_distances_two_angles.py"):
        (problem,) = EXAMPLES.glob(f"*/{name}")
        one = symadj("solve", problem, "-o", folder / "page.tex")[0]
        report(
            f"200 variants of {name[:14]}, no PDF",
            symadj("variants", problem, "--count", 200, "--no-pdf", "-o", folder / "set")[0],
            one,
            "solve",
        )
        report(
            "  with both PDFs",
            symadj("variants", problem, "--count", 200, "-o", folder / "set", runs=1)[0],
            one,
            "solve",
        )


def classes(folder, unit):
    from concurrent.futures import ThreadPoolExecutor
    from urllib.parse import urlencode
    from urllib.request import ProxyHandler, build_opener

    from support import example_file, serving

    for name in ("true_error_01", "conditional_09"):
        problem, set_folder = example_file(name), folder / name
        symadj("variants", problem, "--count", 60, "--no-pdf", "-o", set_folder, runs=1)
        marked = symadj(
            "check", set_folder / "problems", set_folder / "keys", "-o", folder / "marks.csv", runs=2
        )[0]
        report(f"60 papers of {name}", marked, symadj("solve", problem, runs=2)[0], "solve")

    def wait(seed):
        start = time.perf_counter()
        entries = urlencode(
            {"values/D": "42.496 m", "derivatives/D/a": "(a - b cos α)/D", "errors/D": "1 cm"}
        )
        assert (
            b"remark" in build_opener(ProxyHandler({})).open(f"{address}1/{seed}/", entries.encode()).read()
        )
        return time.perf_counter() - start

    with serving(example_file("true_error_01")) as address, ThreadPoolExecutor(30) as pool:
        wait(1000)
        waits = list(pool.map(wait, range(1, 31)))
    print(
        f"30 students check at once: median wait {statistics.median(waits):.2f} s, worst {max(waits):.2f} s"
    )


def conditions(folder, unit):
    sys.path.insert(0, str(ROOT / "tests/network"))
    from test_conditions import combinations, np, permutations, surveyed

    rng = np.random.default_rng(0)
    places = np.round(rng.uniform(0, 1000, (11, 2)), 3)
    sights = [("direction", *pair) for pair in permutations(range(11), 2)]
    sights += [("distance", *pair) for pair in combinations(range(11), 2)][:40]
    net = surveyed(places, 2, sights, rng)
    assert len(sights) == 150
    report(
        "finding the conditions of 150 observations",
        best(net.as_problem, 3),
        best(net.as_problem().solve, 3),
        "solve",
    )


PARTS = {
    part.__name__: part for part in (targets, pages, fits, growth, checking, variants, classes, conditions)
}

if __name__ == "__main__":
    warnings.filterwarnings("ignore", "These .*points")  # the side shots are in no list
    with tempfile.TemporaryDirectory() as scratch:
        for part in sys.argv[1:] or PARTS:
            unit = import_time()  # again for each part, as machines drift
            print(f"{part}; import sympy: {unit:.3f} s")
            PARTS[part](Path(scratch), unit)
