"""Times and memory, for docs/benchmarks.md. Usage: python tests/benchmarks/run.py [PART...]

Whole processes are timed, the best of five runs. It needs Linux or macOS, the dev extra and ../shared.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SHARED, EXAMPLES = ROOT.parent / "shared", ROOT / "worked_examples"
sys.path.insert(0, str(ROOT / "tests"))

import generated  # noqa: E402

ENVIRONMENT = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}


def process(*arguments, runs=5):
    """Seconds and peak MiB."""
    results = []
    for _ in range(runs):
        start = time.perf_counter()
        child = subprocess.Popen(
            [sys.executable, *map(str, arguments)],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=ENVIRONMENT,
        )
        _, status, usage = os.wait4(child.pid, 0)
        assert os.waitstatus_to_exitcode(status) in (0, 1), arguments
        results.append(
            (time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
        )
    return min(results)


def symadj(*arguments, runs=5):
    return process("-m", "symadj", *arguments, runs=runs)


def best(function, runs=5):
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def report(what, seconds, against, unit="imports of SymPy", memory=None):
    print(
        f"{what:<58} {seconds:7.3f} s {seconds / against:7.2f} × {unit}"
        + (f", {memory:.0f} MiB" if memory else "")
    )


def pages(folder, unit):
    files = [
        file
        for kind in ("true_error", "ellipse", "conditional")
        for file in sorted(EXAMPLES.glob(f"{kind}*"))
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


def growth(folder, unit):
    sizes(folder, generated.traverse, 4, 40, "traverse legs", "tex")
    sizes(folder, generated.levelling_ladder, 20, 200, "levelling observations", "tex")


def checking(folder, unit):
    problem = EXAMPLES / "check_01_misprinted_derivative.toml"
    report(
        "check of the cosine law",
        symadj("check", problem, EXAMPLES / "check_01_answers.toml")[0],
        symadj("solve", problem)[0],
        "solve",
    )
    problem, answers = EXAMPLES / "parametric_02_point_with_tests.py", folder / "answers.toml"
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


def many(folder, unit):
    import numpy as np
    from uncertainties import ufloat, umath

    import symadj as sa

    rng, count = np.random.default_rng(0), 100_000
    a, b, alpha = rng.uniform(30, 50, count), rng.uniform(50, 70, count), rng.uniform(0.5, 1.2, count)
    found = {}

    def vectorised():
        problem = sa.Problem()
        for name, value, sigma in (
            ("a", "40 m", "2 cm"),
            ("b", "60 m", "3 cm"),
            ("alpha", "45°", "0.0005 rad"),
        ):
            problem.observation(name, value, sigma=sigma)
        problem.derived("D", "sqrt(a^2 + b^2 - 2*a*b*cos(alpha))")
        found["symadj"] = problem.solve_many({"a": a, "b": b, "alpha": alpha}).sigma("D")

    def looped():
        sets = zip(a.tolist(), b.tolist(), alpha.tolist(), strict=True)
        sides = ((ufloat(p, 0.02), ufloat(q, 0.03), ufloat(angle, 0.0005)) for p, q, angle in sets)
        found["loop"] = [
            umath.sqrt(p**2 + q**2 - 2 * p * q * umath.cos(angle)).std_dev for p, q, angle in sides
        ]

    ours = best(vectorised)
    report(
        "100,000 sets, a loop with uncertainties", best(looped, 2), ours, f"solve_many ({1000 * ours:.1f} ms)"
    )
    print(f"  largest relative difference in σ: {np.abs(found['symadj'] / found['loop'] - 1).max():.0e}")


def variants(folder, unit):
    for name in ("true_error_01_distance_across_obstacle.py", "conditional_09_two_distances_two_angles.py"):
        one = symadj("solve", EXAMPLES / name, "-o", folder / "page.tex")[0]
        report(
            f"200 variants of {name[:14]}, no PDF",
            symadj("variants", EXAMPLES / name, "--count", 200, "--no-pdf", "-o", folder / "set")[0],
            one,
            "solve",
        )
        report(
            "  with both PDFs",
            symadj("variants", EXAMPLES / name, "--count", 200, "-o", folder / "set", runs=1)[0],
            one,
            "solve",
        )


def classes(folder, unit):
    from concurrent.futures import ThreadPoolExecutor
    from urllib.parse import urlencode
    from urllib.request import ProxyHandler, build_opener

    from support import example_file, serving

    for name in ("true_error_01", "conditional_09"):
        problem, own = example_file(name), folder / name
        symadj("variants", problem, "--count", 60, "--no-pdf", "-o", own, runs=1)
        marked = symadj("check", own / "problems", own / "keys", "-o", folder / "marks.csv", runs=2)[0]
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
    sights = [("direction", *own) for own in permutations(range(11), 2)]
    sights += [("distance", *own) for own in combinations(range(11), 2)][:40]
    net = surveyed(places, 2, sights, rng)
    assert len(sights) == 150
    report(
        "finding the conditions of 150 observations",
        best(net.as_problem, 3),
        best(net.as_problem().solve, 3),
        "solve",
    )


def bare_factorisation(file):
    from scipy.sparse.linalg import splu

    import symadj as sa
    from symadj.network.adjustment.passes import Adjustment
    from symadj.network.modelling import network_model
    from symadj.network.network import field_book_of
    from symadj.problem.options import Options

    adjusted = Adjustment(network_model(field_book_of(sa.load(file)), Options(iterations=1)))
    normal = (adjusted.linear.design.T @ adjusted.weights @ adjusted.linear.design).tocsc()
    return best(lambda: splu(normal, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}), 3)


def networks(folder, unit):
    files, first = {}, {}
    for side in (50, 100, 200):
        text = subprocess.run(
            [sys.executable, SHARED / "grid_network.py", str(side)],
            capture_output=True,
            text=True,
            check=True,
        ).stdout
        for datum in ("fixed", "free"):
            files[side, datum] = file = folder / f"{side}{datum}.gkf"
            file.write_text(
                text
                if datum == "fixed"
                else text.replace('fix="xy"', 'adj="xy"').replace('adj="xy"', 'adj="XY"')
            )
            seconds, memory = symadj("solve", file, "-o", folder / "net.json", runs=5 if side < 200 else 1)
            against = (unit, "imports of SymPy") if side == 50 else (first[datum], "that of 2,500")
            first.setdefault(datum, seconds)
            report(f"{side**2:,} points, {datum}, to JSON", seconds, *against, memory)
    for side in (50, 100, 200):  # last, since a child's peak memory starts from this process's
        print(
            f"  one bare SciPy factorisation at {side**2:,} points: "
            f"{bare_factorisation(files[side, 'fixed']):.3f} s"
        )


PARTS = {
    part.__name__: part
    for part in (networks, pages, fits, growth, checking, many, variants, classes, conditions)
}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for part in sys.argv[1:] or PARTS:
            import_time = process("-c", "import sympy", runs=5)[0]  # again for each part, as machines drift
            print(f"{part}; import sympy: {import_time:.3f} s")
            PARTS[part](Path(scratch), import_time)
