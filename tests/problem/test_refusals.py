"""Bad input and input over the limits get a message that names the file, the place and the cause."""

import pytest
import sympy as sp
from support import ROOT, refusal

import symadj as sa
from symadj import limits

GIVEN = (
    '[observations]\na = {value = "3 m", sigma = "1 cm"}\nb = {value = "4 m", sigma = "1 cm"}\n'
    'd = {value = "5.1 m", sigma = "1 cm"}\nalpha = {value = "90°", sigma = "1\'"}\n'
)


def derived(formula):
    return f'{GIVEN}[derived]\ny = "{formula}"\n'


def equations(*texts):
    return GIVEN + "[equations]\n" + "".join(f'F_{i} = "{text}"\n' for i, text in enumerate(texts, 1))


CASES = {
    "undeclared": (derived("a*sin(alpa)"), "derived quantity y", "'alpa'", "Did you mean 'alpha'"),
    "function": (derived("sine(alpha)"), "'sine'", "'sin'"),
    "syntax": (derived("a + * b"), "character 5"),
    "open bracket": (derived("(a + b"), "ends too soon"),
    "key": ('[observations]\na = {value = "3 m", sigm = "1 cm"}', "[observations]: a", "'sigm'", "'sigma'"),
    "table": ("[observation]\na = 1", "'observations'"),
    "option": (derived("a") + "[options]\niteration = 1", "'iterations'"),
    "length and area": (derived("a + a*b"), "an area ('a*b') cannot be added to a length ('a')"),
    "bare number": (derived("a + 2"), "Give the number a unit"),
    "sine of a length": (derived("sin(a)"), "must be an angle"),
    "sigma's unit": (
        '[observations]\na = {value = "3 m", sigma = 0.01}\n[derived]\ny = "a"',
        "observation a: sigma",
    ),
    "negative sigma": (
        '[observations]\na = {value = "3 m", sigma = "-1 cm"}\n[derived]\ny = "a"',
        "sigma of a is negative",
    ),
    "zero sigma": (
        equations("a = b").replace('"3 m", sigma = "1 cm"', '"3 m", sigma = "0 cm"'),
        "sigma of a is zero",
    ),
    "missing sigma": (equations("a = b").replace('"3 m", sigma = "1 cm"', '"3 m"'), "no sigma for a"),
    "root": (derived("sqrt(a^2 - b^2)"), "y has no value", "root of a negative number (-7)"),
    "division": (derived("a/(b - 4 m)"), "divides by zero"),
    "pole": (derived("a*tan(alpha)"), "y has no value", "pole"),
    "derivative of a root": (derived("sqrt(a*(b - 4 m))"), "derivative of y by", "does not exist"),
    "derivative of abs": (derived("abs(b - 4 m)"), "derivative of y by b"),
    "derivative after rounding": (derived("sqrt(cos(alpha))"), "y "),
    "cycle": (derived("z + a") + 'z = "2*y"', "cycle", "y → z → y"),
    "twice": (derived("a") + 'a = "b"', "already declared"),
    "dependent": (equations("a = b", "alpha = 90°", "b = d", "a = d"), "F_1, F_3 and F_4 are dependent"),
    "dependent forms": (equations("a^2 + b^2 = d^2", "sqrt(a^2 + b^2) = d"), "F_1 and F_2 are dependent"),
    "too many conditions": (equations("a = 3 m", "a = 4 m"), "F_1 and F_2 are dependent"),
    "idle": (equations("a = b", "1 = 2"), "F_2 hold no observation"),
    "no convergence": (equations("a^2 + b^2 = -1 m^2"), "did not converge", "F_1"),
    "indefinite": (
        derived("a") + '[correlations]\n"a, b" = 0.9\n"b, d" = 0.9\n"a, d" = -0.9',
        "a, b and d is not positive semi-definite",
    ),
    "rho": (derived("a") + '[correlations]\n"a, b" = 1.2', "between -1 and 1"),
    "minutes": ('[observations]\nbeta = "10°61\'"', "beta", "61 minutes"),
    "ambiguous": (
        '[constants]\na = "1,234 m"\n[derived]\ny = "a"',
        "constant a",
        "ambiguous",
        "1234",
        "1,2340",
    ),
    "seconds mark": ('[observations]\nbeta = "10°20\'30""', "line 2", "seconds mark", '15\\"'),
    "seconds mark inline": ('[observations]\nb = {value = "1°", sigma = "3""}', "line 2", "seconds mark"),
    "no quotes": ("[observations]\na = 40 m", "line 2", "needs quotes"),
    "latex that acts": ("[constants]\na = {value = 1, latex = '\\input{x}'}", "constant a: latex", "input"),
    "nothing": ("", "nothing to solve"),
    "newer format": ("format = 2", "Update symadj"),
    "tower": (derived("a*9^9^9^9"), "derived quantity y", "exponent"),
    "hidden tower": (derived("a*2^(9^9*b/b)"), "y has no value", "too large"),
    "nested powers": (derived("(((2*a)^900)^900)^900"), "exponent"),
    "brackets": (derived("(" * 9000 + "a" + ")" * 9000), "derived quantity y", "nested deeper"),
    "signs": (derived("a*" + "-" * 5000 + "a"), "nested deeper"),
    "length": (derived("(" * 20_000 + "a" + ")" * 20_000), "derived quantity y", "longer than the limit"),
    "factors": (derived("*".join(["(a + b)"] * 500)), "factors"),
    "arrays": ("title = " + "[" * 20_000 + "]" * 20_000, "nested"),
    "dotted key": ("a." * 50_000 + "a = 1", "nested deeper"),
    "huge number": ("[constants]\na = 1e9999999", "a", "finite"),
    "samples": (derived("a") + "[options]\nsamples = 1000000000", "samples", "limit"),
    "file size": ("#" * (limits.PROBLEM_FILE_BYTES + 1), "larger than the limit"),
    "observations": (
        "[observations]\n" + "".join(f"a{i} = 1\n" for i in range(limits.OBSERVATIONS + 1)),
        "observations are over the limit",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_refused(name, solve):
    text, *parts = CASES[name]
    message = refusal(solve, text)
    assert [part for part in ("problem.toml: ", *parts) if part not in message] == [], message


def test_python_mistakes():
    p = sa.Problem()
    a = p.observation("a", "3 m", sigma="1 cm")
    p.equation(a == 3)
    assert "sympy.Eq" in refusal(p.solve)
    p = sa.Problem()
    p.derived("y", sp.floor(p.observation("a", 3)))
    assert "floor" in refusal(p.solve)


def test_a_script_that_fails_names_its_line(write):
    assert "own.py: line 2: NameError" in refusal(sa.load, write("own.py", "import symadj\nsa.Problem()"))
    assert "does not define `problem`" in refusal(sa.load, write("own.py", "x = 1"))


def test_every_limit_is_in_the_manual():
    manual = (ROOT / "docs/limits.md").read_text(encoding="utf-8")
    values = {name: value for name, value in vars(limits).items() if name.isupper()}
    shown = {
        name: f"{value // 2**20} MiB" if name.endswith("BYTES") else f"{value:,}"
        for name, value in values.items()
    }
    assert [name for name, text in shown.items() if f"| {text} " not in manual] == []
