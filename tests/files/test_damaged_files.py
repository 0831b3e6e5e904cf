"""Each kind of file, with a stretch replaced by something else, gives a result or a refusal that names it."""

import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

import symadj as sa

GAMA = """<?xml version="1.0"?>
<gama-local><network axes-xy="ne" angles="left-handed">
<parameters sigma-apr="1" sigma-act="aposteriori" conf-pr="0.95"/>
<points-observations direction-stdev="10" distance-stdev="2 1 1" angle-stdev="14" zenith-angle-stdev="9">
<point id="A" x="0" y="0" z="10" fix="xyz"/><point id="B" x="0" y="100" z="11" fix="xyz"/>
<point id="C" adj="xyz"/>
<obs from="A"><direction to="B" val="0"/><direction to="C" val="350.0010"/>
<distance to="C" val="70.712"/></obs>
<obs from="B"><angle bs="A" fs="C" val="45-00-05"/><s-distance to="C" val="70.718" stdev="3"/>
<z-angle to="C" val="99.1" from_dh="1.5" to_dh="1.5"/></obs>
<height-differences><dh from="A" to="C" val="2.001" dist="0.1"/></height-differences>
<vectors><vec from="A" to="C" dx="50" dy="50" dz="2"/><cov-mat dim="3" band="1">9 1 9 1 9</cov-mat></vectors>
</points-observations></network></gama-local>"""
GSI = """410001+00000002 42....+0000000A 43....+00001500
110002+0000000B 21.322+00000000 22.322+09936340 31..00+00100005 87..10+00001500
110003+0000000C 21.322+35000100 22.322+09819980 31..00+00070739 51....+0000+000 87..10+00001500
110004+0000000B 88..10+00001500
110005+0000000A 21.324+00000000 22.324+09034230 31..06+01000050 87..10+00001500
110006+0000000C 21.324+04500050 22.324+08911230 31..06+00707180 87..10+00001500
"""
POINTS = "id,y,x,H,role,sigma_H [mm]\nA,0,0,10,fixed,\nB,100,0,11,fixed,2\nC,,,,new,\n"
NETWORK = """[network]
points = "points.csv"
observations = "book.gsi"
dimension = 2
refraction = 0.13
centring = "1 mm"
relative = [["A", "C"]]
reject = true
[network.sigma]
direction = "10 cc"
zenith = "10 cc"
slope_distance = "2 mm + 2 ppm"
[options]
confidence = 0.95
"""
FIT = """[observations]
y = { file = "series.csv", column = "y", sigma = "2 cm" }
[constants]
x = { file = "series.csv", column = "x" }
[parameters]
k = "1 m/s"
[equations]
F_i = "y_i = k*x_i"
"""
EXERCISE = """text = "A side is {a}, at {alpha}."
[observations]
a = { value = "40.00 m", error = "0.03 m" }
alpha = { value = "45°30′", error = "2′" }
[derived]
h = "a*sin(alpha)"
[sketch]
points = { A = [0, 0], B = ["a*cos(alpha)", "h"], C = ["a*cos(alpha)", 0] }
lines = { a = "A B", h = "C B" }
angles = { alpha = "B A C" }
[notes]
answer = "So {h} is off by {h.error}."
[headings]
answer = { en = "Result", sl = "Rezultat" }
[marking]
ask = { "values/h" = 2, "errors/h" = 1 }
tolerance = "1 %"
[vary]
a = { from = "30 m", to = "50 m", step = "0.5 m" }
require = ["h > 20 m"]
"""
FILES = {
    "net.gkf": GAMA,
    "book.gsi": GSI,
    "points.csv": POINTS,
    "net.toml": NETWORK,
    "fit.toml": FIT,
    "series.csv": "x [s];y [m]\n1;1,02\n2;1,99\n3;3,01\n",
    "exercise.toml": EXERCISE,
    "answers.csv": 'id,values/h,errors/h [mm],"derivatives/h/a"\n1,28.530 m,38,sin α\n2,28.5,"37,7",0.713\n',
}
PIECES = [*"\"',;=<>/+-.*[]{} \n\t\0°&", "0", "9", "1e29", "1e-29", "1e999", "nan", "A", "C", " m", "true"]


def page_of(name):
    return lambda folder: sa.load(folder / name).solve().text()


def variant_of(folder):
    return sa.variants(folder / "exercise.toml", 1)[0].solutions[0].text()


def marks_of(folder):
    return str(sa.check_class(folder / "exercise.toml", folder / "answers.csv"))


USES = dict.fromkeys(["book.gsi", "points.csv", "net.toml"], page_of("net.toml"))
USES |= {"net.gkf": page_of("net.gkf"), "series.csv": page_of("fit.toml"), "fit.toml": page_of("fit.toml")}
USES |= {"exercise.toml": variant_of, "answers.csv": marks_of}


def outcome(folder, name, text):
    for file_name, content in (FILES | {name: text}).items():
        (folder / file_name).write_text(content, encoding="utf-8")
    with warnings.catch_warnings(action="ignore", category=sa.SymadjWarning):
        return USES[name](folder)


@pytest.mark.parametrize("name", FILES)
def test_the_whole_file_is_read(name, tmp_path):
    assert outcome(tmp_path, name, FILES[name])


@pytest.mark.parametrize("name", FILES)
@given(st.data(), st.integers(0, 12), st.lists(st.sampled_from(PIECES), max_size=2).map("".join))
def test_a_damaged_file(name, tmp_path_factory, data, cut, insertion):
    text = FILES[name]
    start = data.draw(st.integers(0, len(text)))
    try:
        page = outcome(tmp_path_factory.getbasetemp(), name, text[:start] + insertion + text[start + cut :])
    except sa.SymadjError as error:
        assert any(file_name in str(error) for file_name in FILES)
    else:
        assert "nan" in insertion or "nan" not in page.split()


def test_a_mistyped_heading_names_its_file(tmp_path):
    (tmp_path / "exercise.toml").write_text(
        EXERCISE.replace("answer = { en", "answr = { en"), encoding="utf-8"
    )
    with pytest.raises(sa.SymadjError, match=r"exercise\.toml: \[headings\]: .* Did you mean 'answer'"):
        page_of("exercise.toml")(tmp_path)
