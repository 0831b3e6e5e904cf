"""Matrices in symbols and NumPy functions equal the solver's numbers, which come another way."""

import math

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import minimize_scalar
from support import PROBLEM_EXAMPLES, compiled_text, example_file, needs_tex, refusal, solved

import symadj as sa
from symadj.problem.problem import declarations_of, model_of

FIRST_PASS = ("Q", "P", "A", "B", "f", "Qe", "Pe", "N", "n", "t", "dx", "k", "v")
PROPAGATED = ("J", "Delta_x", "Delta_y", "Sigma_xx", "Sigma_yy")


def single(name):
    return sa.load(example_file(name)), solved(name)


def given(problem):
    """Return the measured values, the constants and the starting values, by symbol."""
    model, symbols = model_of(problem), declarations_of(problem).symbols
    return {
        symbols[name]: sp.Float(model.in_kelvins(name, model.variables[name].given.si), 30)
        for name in model.program.inputs
    }


def assert_same(found, expected, what):
    found = np.asarray(found, dtype=float).reshape(expected.shape)
    assert found == pytest.approx(expected, rel=1e-6, abs=1e-7 * np.abs(expected).max() + 1e-15), what


@pytest.mark.parametrize("name", PROBLEM_EXAMPLES)
def test_each_symbolic_matrix_and_its_function_equal_the_numbers(name, tally):
    problem, solution = single(name)
    tree = solution.to_dict()
    values = given(problem)
    is_adjusted = "statistics" in tree
    checked = 0
    for matrix in FIRST_PASS if is_adjusted else PROPAGATED:
        try:
            numbers = solution.matrix(matrix)
        except sa.SymadjError:
            continue
        try:
            symbols = solution.symbolic(matrix)
        except sa.SymadjError as error:
            assert "Use the numeric result" in str(error)
            tally({"symbolic matrices refused as too large": 1})
            continue
        assert_same(symbols.xreplace(values).evalf(20), numbers, matrix)
        checked += 1
    tally({"symbolic matrices equal to the numbers": checked})
    is_propagated = "derived" in tree and tree["matrices"].keys() > {"J"}  # with limits, J is all there is
    assert checked >= (3 if is_propagated or is_adjusted else 1)


@pytest.mark.parametrize("name", PROBLEM_EXAMPLES)
def test_lambdified_results_equal_the_solved_ones(name):
    problem, solution = single(name)
    tree = solution.to_dict()
    # With conditions the function adjusts its arguments. With parameters it takes them as they are.
    part = "adjusted" if tree["method"] in ("parametric", "combined") else "value"
    observed = [observation.get(part, observation["value"]) for observation in tree["observations"].values()]
    results = [*tree.get("derived", {}), *tree["observations"]]
    found = problem.lambdify(results)(*observed)
    assert found == pytest.approx([solution.value(result) for result in results], rel=1e-9, abs=1e-9)
    if "statistics" not in tree and "derived" in tree:
        assert_same(problem.lambdify("J")(*observed), solution.matrix("J"), "J")
        for result, expected in tree["derived"].items():
            for part in {"sigma", "error"} & expected.keys():
                function = problem.lambdify(f"{result}.{part}")
                assert function(*observed) == pytest.approx(expected[part], rel=1e-7, abs=1e-13), (
                    result,
                    part,
                )


@pytest.mark.parametrize("name", PROBLEM_EXAMPLES)
def test_a_saved_problem_loads_to_the_same_result(name, tmp_path):
    problem = sa.load(example_file(name))
    problem.save(tmp_path / "saved.toml")
    again = sa.load(tmp_path / "saved.toml").solve()
    assert again.to_dict() == solved(name).to_dict()
    assert sorted(again.latex(lang="sl").split()) == sorted(solved(name).latex(lang="sl").split())


def polar_point():
    problem = sa.Problem("A polar point")
    d, t = problem.observation("d"), problem.observation("t")
    problem.derived("y", d * sp.sin(t))
    problem.derived("x", d * sp.cos(t))
    return problem


def triangle():
    problem = sa.Problem("A triangle")
    angles = [problem.observation(name, weight=1) for name in ("alpha", "beta", "gamma")]
    problem.equation(sum(angles) - sp.pi)
    return problem, angles


def weighted_mean():
    problem = sa.Problem("A weighted mean")
    p_1, p_2 = problem.constant("p_1"), problem.constant("p_2")
    a, b = problem.observation("l_1", weight=p_1), problem.observation("l_2", weight=p_2)
    problem.equation(a - b)
    return problem


def test_a_triangles_misclosure_is_shared_equally():
    problem, angles = triangle()
    w = sum(angles) - sp.pi
    assert (problem.derive().symbolic("v") + sp.ones(3, 1) * w / 3).expand() == sp.zeros(3, 1)


def test_the_weighted_mean_follows_from_its_condition():
    l_1, l_2, p_1, p_2 = sp.symbols("l_1 l_2 p_1 p_2")
    v = weighted_mean().derive().symbolic("v")
    assert sp.simplify(l_1 + v[0] - (p_1 * l_1 + p_2 * l_2) / (p_1 + p_2)) == 0


def test_the_law_of_variances_for_a_polar_point():
    d, t, s_d, s_t = sp.symbols("d t sigma_d sigma_t")
    covariances = polar_point().derive().symbolic("Sigma_yy")
    assert sp.simplify(covariances.trace() - s_d**2 - d**2 * s_t**2) == 0
    assert sp.simplify(covariances[0, 1] - sp.sin(2 * t) * (s_d**2 - d**2 * s_t**2) / 2) == 0


def test_variances_in_symbols_need_no_values(write):
    text = """
        [observations]
        L_1 = { sigma = "sqrt(3)" }
        L_2 = { sigma = "2" }
        L_3 = { sigma = "sqrt(2)" }
        [derived]
        F_1 = "L_1 - 3*L_3"
        F_2 = "3*L_2*L_3"
    """
    problem = sa.load(write("symbols.toml", text))
    L_2, L_3 = sp.symbols("L_2 L_3")
    expected = sp.Matrix([[21, -18 * L_2], [-18 * L_2, 36 * L_3**2 + 18 * L_2**2]])
    assert problem.derive().symbolic("Sigma_yy").expand() == expected
    assert "derive" in refusal(problem.solve)


def test_the_users_own_symbols_come_out():
    a = sp.Symbol("a", positive=True)
    problem = sa.Problem()
    problem.observation(a, "3 m", sigma="1 cm")
    problem.derived("S", a**2)
    assert problem.solve().symbolic("Sigma_yy") == sp.Matrix([[a**2 / 2500]])


def test_a_huge_inverse_is_refused():
    problem = sa.Problem()
    sides = [problem.observation(f"d_{i}") for i in range(12)]
    for i in range(10):
        problem.equation(sides[i] ** 2 + sides[i + 1] ** 2 - sides[i + 2] ** 2)
    assert "10 × 10" in refusal(problem.derive().symbolic, "v")
    assert "Q_e" in problem.derive().text().replace("Qe", "Q_e").replace("Qₑ", "Q_e")


@needs_tex
@pytest.mark.parametrize("lang", ["en", "sl"])
@pytest.mark.parametrize("build", [polar_point, lambda: triangle()[0], weighted_mean])
def test_the_general_page_compiles(build, lang, tmp_path):
    assert "=" in compiled_text(tmp_path, build().derive().latex(lang=lang))


def test_a_function_broadcasts_and_suits_an_optimiser():
    problem = sa.Problem()
    base = problem.constant("b", "100 m")
    angle = problem.observation("alpha", "30°", sigma="10″")
    problem.derived("h", base * sp.tan(angle))
    height = problem.lambdify("h")
    assert height(np.radians([[0, 45]])) == pytest.approx(np.array([[0, 100]]))
    sigma = problem.lambdify("h.sigma")
    best = minimize_scalar(lambda angle: sigma(angle) / height(angle), bounds=(0.1, 1.4), method="bounded")
    assert best.x == pytest.approx(math.pi / 4, abs=1e-4)
    assert problem.lambdify("h.sigma", ["b", "alpha.sigma"])(50, 1e-3) == pytest.approx(50e-3 / 0.75)


def test_no_name_of_a_file_enters_a_functions_code(write):
    text = '[observations]\nlambda = 2\nnumpy = 3\nexec = 4\n[derived]\ny = "lambda*numpy + exec"'
    assert sa.load(write("names.toml", text)).lambdify("y")(2, 3, 4) == 10


def test_a_lambdified_sigma_of_an_adjustment_is_the_solved_one():
    problem = sa.load(example_file("conditional_02"))
    assert problem.lambdify("D_1.sigma")(5.2, 5.1) == pytest.approx(0.04)  # as the textbook prints it


def test_a_function_that_holds_a_parameter_fast_says_so():
    with pytest.warns(sa.SymadjWarning, match="solve_many"):
        sa.load(example_file("parametric_01")).lambdify("H_B")
