"""This module measures each target for speed as a ratio to a yardstick that is timed beside it."""

from collections import Counter

from benchmarks.timing import EXAMPLES, best, grid, import_time, symadj


def row(job, ratio, unit, target, details, is_least=False):
    is_met = ratio >= target if is_least else ratio <= target
    bound = f"{'≥' if is_least else '≤'} {target:g}"
    print(
        f"{job:<42} {ratio:7.2f} {unit:<8} target {bound:<7} {'met' if is_met else 'MISSED':<7}{details}",
        flush=True,
    )


def in_imports(job, target, *arguments, runs=5):
    """Report a command's time in imports of SymPy, and return its peak memory in MiB.

    The import is timed before and after the command, as machines drift.
    """
    before = import_time()
    seconds, memory = symadj(*arguments, runs=runs)
    unit = min(before, import_time())
    row(job, seconds / unit, "imports", target, f"{seconds:.2f} s, {memory:.0f} MiB; an import {unit:.3f} s")
    return memory


def network(folder, side, target, runs):
    file = folder / "grid.gkf"
    file.write_text(grid(side), encoding="utf-8")
    job = f"{side**2:,} points, XML to JSON"
    return in_imports(job, target, "solve", file, "-o", folder / "grid.json", runs=runs)


def largest_network(folder, side=316):
    memory = network(folder, side, 150, runs=1)
    with (folder / "grid.json").open(encoding="ascii") as lines:
        keys = Counter(line.partition(":")[0].strip() for line in lines if '"sigma_' in line)
    assert keys['"sigma_y"'] == keys['"sigma_x"'] == side**2
    assert keys['"sigma_adjusted"'] == 8 * (side - 1) * (
        2 * side - 1
    )  # two kinds, from both ends of each line
    row("  its memory", memory / 1024, "GiB", 4, "with the σ of every point and observation")


def variants(folder):
    problem = EXAMPLES / "conditional_adjustment/conditional_09_two_distances_two_angles.py"
    one = symadj("solve", problem, "-o", folder / "page.tex")[0]
    # A new folder for each run, since an earlier set's draws would be kept.
    folders = [folder / f"class{run}" for run in range(2)]
    seconds = min(symadj("variants", problem, "--count", 200, "-o", output, runs=1)[0] for output in folders)
    assert all((output / "solutions.pdf").exists() for output in folders), "TeX is needed"
    row(
        "200 variants of conditional 9, with PDFs",
        seconds / one,
        "solves",
        6,
        f"{seconds:.2f} s; a solve {one:.2f} s",
    )


def many():
    import numpy as np
    import sympy as sp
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

    ours, theirs = best(vectorised, 20), best(looped, 2)
    difference = np.abs(found["symadj"] / found["loop"] - 1).max()
    details = f"{1000 * ours:.1f} ms against {theirs:.2f} s; σ differs by {difference:.0e}"
    row("solve_many against uncertainties, 100,000", theirs / ours, "times", 1500, details, is_least=True)

    x, y, angle = sides = sp.symbols("a b alpha")
    side = sp.sqrt(x**2 + y**2 - 2 * x * y * sp.cos(angle))
    terms = (side.diff(symbol) * sigma for symbol, sigma in zip(sides, (0.02, 0.03, 0.0005), strict=True))
    bare = sp.lambdify(sides, sp.sqrt(sum(term**2 for term in terms)), cse=True)
    print(f"{'  its floor, a lambdified σ':<42} {theirs / best(lambda: bare(a, b, alpha), 20):7.2f} times")


def targets(folder, unit):
    in_imports("symadj --help", 0.4, "--help", runs=10)
    network(folder, 50, 3.3, runs=5)
    network(folder, 100, 9, runs=3)
    largest_network(folder)
    variants(folder)
    many()  # last, since a child's peak memory starts from this process's
