"""Leica GSI files are read as field books."""

import math

import pytest
from support import SHARED, needs_shared, refusal
from surveys import SIGMAS, largest_error, load, two_face_rows

INSTRUMENTS = SHARED / "instruments"


def sexagesimal(gon):
    minutes, tenths = divmod(round(gon * 32400), 600)
    return minutes // 60 * 100_000 + minutes % 60 * 1000 + tenths


ANGLES = {
    "2": lambda gon: gon * 1e5,
    "3": lambda gon: gon * 0.9e5,
    "4": sexagesimal,
    "5": lambda gon: gon * 16e4,
}
LENGTHS = {"0": 1e-3, "1": 0.3048e-3, "6": 1e-4, "7": 0.3048e-4, "8": 1e-5}


def gsi(width, angle, length, by_code):
    def word(head, data):
        return f"{head}+{data if isinstance(data, str) else round(data):0>{width}}"

    lines, station = [], ""
    for row in two_face_rows(1):
        if station != (station := row["from"]):
            if by_code:
                lines.append([word("410001", 2), word("42....", station), word("43....", 1500)])
            else:
                lines.append([word("110001", station), word(f"88..1{length}", 1.5 / LENGTHS[length])])
        lines.append(
            [
                word("110002", row["to"]),
                word(f"21.32{angle}", ANGLES[angle](row["direction"])),
                word(f"22.32{angle}", ANGLES[angle](row["zenith"])),
                word(f"31..0{length}", row["slope_distance"] / LENGTHS[length]),
                word("51....", "0000+000"),
                word(f"87..1{length}", 1.8 / LENGTHS[length]),
            ]
        )
    return "".join(f"{'*' if width == 16 else ''}{' '.join(line)} \r\n" for line in lines)


@pytest.mark.parametrize(
    "form",
    [
        (8, "2", "0", True),
        (16, "3", "6", True),
        (8, "4", "1", False),
        (16, "5", "7", False),
        (16, "2", "8", False),
    ],
)
def test_units_stations_and_heights(form, tmp_path):
    solution = load(tmp_path, gsi(*form), angles="", name="JOB.GSI").solve()
    assert largest_error(solution) < 1e-3 and solution.warnings == []


def test_the_coordinates_of_a_station_and_its_targets(tmp_path):
    text = (
        "110001+000000S1 84..10+00500000 85..10+00700000 86..10+00100000 88..10+00001500\n"
        "110002+00000007 21.102+10000000 22.102+10000000 31..00+00020000 87..10+00001300 "
        "81..00+00520000 82..00+00700000 83..00+00100200 25.102+00000001\n"
    )
    solution = load(tmp_path, text, "", name="job.gsi").solve()
    assert [solution.point("7")[axis] for axis in "yxH"] == pytest.approx([520, 700, 100.2])
    assert solution.warnings == ["These GSI words are not used: 25 (job.gsi, line 2)."]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("110001+00000100 21.102+1154", "line 1: '21.102+1154' is no GSI word"),
        ("110001+00000100 21.100+11545200", "not that of an angle"),
        ("110001+00000100 31..00+0001x000", "no number"),
        ("110001+00000100 81..00+00001000", "not only the coordinates"),
    ],
)
def test_files_that_are_refused(line, cause, tmp_path):
    message = refusal(load, tmp_path, line, name="job.gsi")
    assert cause in message and "job.gsi" in message


@needs_shared
@pytest.mark.parametrize("dimension", [2, 3])
def test_a_real_network_against_gama_local(dimension, tmp_path):
    content, settings = (INSTRUMENTS / "network.gsi").read_bytes(), f"{SIGMAS}dimension = {dimension}"
    points = load(tmp_path, content, "", settings, "", "job.gsi").solve().to_dict()["points"]
    lines = (("BP04", "BP03"), ("BP00", "BP06"))
    lengths = [math.dist(*((points[end]["y"], points[end]["x"]) for end in line)) for line in lines]
    assert len(points) == 22 and lengths == pytest.approx([29.4608, 59.4542], abs=1e-3)


@needs_shared
def test_real_files_with_no_station(tmp_path):
    def solved(name):
        return load(tmp_path, (INSTRUMENTS / name).read_bytes(), "", angles="", name=name).solve().to_dict()

    first = solved("dms_gsi16.gsi")["observations"]["direction"][0]
    assert math.degrees(first["value"]) == pytest.approx(35 + 45 / 60 + 10 / 3600)
    tree = solved("gsi8.gsi")
    assert len(tree["points"]) == 22 and "determine them: 100, 101" in " ".join(tree["warnings"])
