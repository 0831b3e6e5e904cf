"""The form and the practice site work in Chromium, at a phone's width and by keyboard alone."""

import csv
import math
import re
import tomllib

import pytest
from playwright.sync_api import sync_playwright
from support import CHROMIUM, needs_browser, run, serving

import symadj as sa

pytestmark = needs_browser
TRIANGLE = """
title = "A triangle"
[observations]
alpha = "41°33'"
beta = "78°57'"
gamma = "59°27'"
[equations]
F = "alpha + beta + gamma = 180°"
"""
SQUARE = '[observations]\na = { value = "20.00 m", error = "3 cm" }\n[derived]\nS = "a^2"'


@pytest.fixture
def page():
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=["--no-sandbox"])
        yield browser.new_page(viewport={"width": 360, "height": 700})
        browser.close()


def tab_to(page, selector):
    for _ in range(200):
        page.keyboard.press("Tab")
        if page.evaluate("selector => document.activeElement.matches(selector)", selector):
            return
    pytest.fail(f"the keyboard does not reach {selector}")


def fits_the_phone(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_form_is_filled_saved_and_earns_full_marks(page, write, tmp_path):
    problem, form = write("triangle.toml", TRIANGLE), tmp_path / "form.html"
    run("check", problem, "--blank", "-o", form)
    minute = math.radians(1 / 60)
    entries = {
        "student": 'Ana "Č" \\',
        "equations/F": "α + β + γ = 180°",
        "matrices/f[0]": f"{3 * minute:.4e}",
    }
    entries |= {f"matrices/Q[{i}][{j}]": str(int(i == j)) for i in range(3) for j in range(3)}
    entries |= {f"matrices/A[0][{j}]": "1" for j in range(3)}
    entries |= {"matrices/Qe[0][0]": "3", "matrices/Pe[0][0]": "1/3", "matrices/k[0]": f"{minute:.4e}"}
    for name, adjusted in {"alpha": "41-34-00", "beta": "78°58'00\"", "gamma": "59°28′"}.items():
        entries |= {f"residuals/{name}": "60 sec", f"adjusted/{name}": adjusted}
    entries |= {
        "statistics/vPv": f"{3 * minute**2:.4e}",
        "statistics/sigma0_aposteriori": f"{3**0.5 * minute:.4e}",
    }
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(form.as_uri())
    for name in page.locator("input").evaluate_all("all => all.map(input => input.name)"):
        tab_to(page, f'[name="{name}"]')
        page.keyboard.insert_text(entries[name])
    page.reload()  # the draft brings it all back
    tab_to(page, "#save")
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    download.value.save_as(tmp_path / "in" / download.value.suggested_filename)
    (row,) = csv.DictReader(sa.check_class(problem, tmp_path / "in").splitlines())
    assert (row["points"], row["student"], row["note"]) == (row["possible"], entries["student"], "")
    assert (set(requests), fits_the_phone(page)) == ({form.as_uri()}, True)


def test_a_slip_its_hint_the_correction_and_the_solution(page, write):
    with serving(problem := write("square.toml", SQUARE)) as address:
        page.goto(address)
        tab_to(page, 'a[href="/1/0/"]')
        page.keyboard.press("Enter")
        for written, remark in (("-1.20 m²", ".remark.wrong"), ("1.20 m²", ".remark.correct")):
            page.wait_for_selector("#check")
            tab_to(page, '[name="errors/S"]')
            page.keyboard.insert_text(written)  # in place of what tabbing has selected
            page.keyboard.press("Enter")
            assert ("sign" in page.inner_text(remark)) == written.startswith("-")
        assert fits_the_phone(page)
        tab_to(page, 'a[href="solution"]')
        page.keyboard.press("Enter")
        page.wait_for_selector("text=401.2")
        with page.expect_response("**/stamp"):
            pass
        problem.write_text(f'title = "Reworded"\n{SQUARE}', encoding="utf-8")
        page.wait_for_selector("h1:text('Reworded')")


def test_a_class_sets_form_with_parts_is_saved_and_marked_by_part(page, write, tmp_path):
    parts = """
        [[parts]]
        ask = { equations = 2, "matrices/A" = 1, "residuals/alpha" = 1 }
        [[parts]]
        ask = ["residuals/beta", "tests/global"]
        by_hand = 2
    """
    text = re.sub(r'(?m)^(alpha|beta|gamma) = (".*")', r"\1 = { value = \2, sigma = '1′' }", TRIANGLE)
    exercises = sa.variants(write("triangle.toml", text + parts), 1)
    exercises.save(folder := tmp_path / "set", pdf=False)
    given = tomllib.loads((folder / "problems/1.toml").read_text("utf-8"))["observations"]
    angles = (enumerate(re.findall(r"[\d.]+", angle["value"])) for angle in given.values())
    w = (
        sum(float(part) * 60 ** (1 - place) for parts in angles for place, part in parts) - 180 * 60
    )  # minutes
    page.goto((folder / "forms/1.html").as_uri())
    entries = {"equations/F": "α + β + γ = 180°", "residuals/alpha": f"{-20 * w:.1f}″"}
    for name, entry in (entries | {f"matrices/A[0][{column}]": "1" for column in range(3)}).items():
        page.fill(f'[name="{name}"]', entry)
    page.select_option("select", "passed" if w**2 / 3 < 5.024 else "failed")
    with page.expect_download() as download:
        page.click("#save")
    download.value.save_as(tmp_path / "in/answers.toml")
    (row,) = csv.DictReader(sa.check_class(folder / "problems", tmp_path / "in", roster=["1"]).splitlines())
    assert [row[column] for column in ("points a", "points b", "possible", "by_hand")] == ["4", "1", "6", "2"]
