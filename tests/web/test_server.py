"""These tests run `symadj serve`, and send it requests over loopback."""

import http.client
import re
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode, urlsplit

import pytest
from support import refusal, run, serving

from symadj.web.server import is_own_host
from symadj.web.workers import Workers

SQUARE = """
title = "A <b>square</b>"
text = "Its side is {a=}."
[observations]
a = { value = "20.00 m", error = "3 cm" }
[derived]
S = "a^2"
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    for name in ("square.toml", "draft.toml", "secret.toml"):
        (folder / name).write_text(SQUARE, encoding="utf-8")
    with serving(folder / "square.toml", folder / "draft.toml") as address:
        yield urlsplit(address), folder


def ask(site, path, fields=None, **headers):
    connection = http.client.HTTPConnection(site[0].hostname, site[0].port, timeout=100)
    connection.request("POST" if fields else "GET", path, fields and urlencode(fields), headers)
    answer = connection.getresponse()
    return answer.status, answer.read().decode(), answer.getheader("location")


def test_it_listens_on_loopback_and_lists_the_problems_as_text(site):
    status, page, _ = ask(site, "/")
    assert (site[0].hostname, status, page.count("A &lt;b&gt;square")) == ("127.0.0.1", 200, 2)


def test_the_seed_in_the_address_fixes_the_variant(site):
    assert re.fullmatch(r"/1/\d+/", ask(site, "/1/")[2])
    pages = [ask(site, f"/1/{seed}/")[1] for seed in (5, 5, 6)]
    assert pages[0] == pages[1] != pages[2]


def test_hints_give_no_figure_and_the_solution_does(site):
    page = ask(site, "/1/0/", {"values/S": "400 m²", "errors/S": "-1.20 m^2"})[1]
    assert re.findall(r'class="remark (\w+)', page) == ["correct", "wrong"]
    assert "401.2" not in page
    assert "401.2" in ask(site, "/1/0/solution")[1]


def test_what_a_browser_sends_stays_text(site):
    page = ask(site, "/1/0/", {"values/S": '"><script>alert(1)</script>', "errors/S": "__import__('os')"})[1]
    assert ("<script>alert" in page, re.findall(r'class="remark (\w+)', page)) == (False, ["unreadable"] * 2)


def test_a_changed_file_is_read_again_and_its_error_shown_in_place(site):
    draft = site[1] / "draft.toml"
    before = ask(site, "/2/stamp")[1]
    draft.write_text(SQUARE.replace("a^2", "b^2"), encoding="utf-8")
    status, page, _ = ask(site, "/2/0/")
    assert (status, "is not declared" in page, ask(site, "/2/stamp")[1] != before) == (422, True, True)
    assert ask(site, "/")[0] == 200
    draft.write_text(SQUARE.replace("20.00", "31.255"), encoding="utf-8")
    assert "31.255" in ask(site, "/2/0/")[1]


def test_the_preview_watches_a_table_that_the_problem_reads(site):
    table, draft = site[1] / "sides.csv", site[1] / "draft.toml"
    table.write_text("a\n20.01\n20.03\n", encoding="utf-8")
    draft.write_text(
        '''observations.a = { file = "sides.csv", column = "a", unit = "m", sigma = "2 cm" }
        parameters.s = "20 m"
        equations.F_i = "a_i = s"''',
        encoding="utf-8",
    )
    assert "20.03" in ask(site, "/2/0/")[1]
    before = ask(site, "/2/stamp")[1]
    table.write_text("a\n20.01\n20.077\n", encoding="utf-8")
    assert ask(site, "/2/stamp")[1] != before
    assert "20.077" in ask(site, "/2/0/")[1]


@pytest.mark.parametrize(
    "path", ["/3/0/", "/0/0/", "/secret.toml", "/1/0/../../secret.toml", f"/1/{'9' * 5000}/"], ids=len
)
def test_nothing_else_is_served(site, path):
    assert ask(site, path)[0] == 404


def test_a_foreign_host_name_and_a_huge_request_are_refused(site):
    assert ask(site, "/", Host="other.example")[0] == 400
    assert ask(site, "/1/0/", {"values/S": "1" * (2**20 + 1)})[0] == 413


@pytest.mark.parametrize(
    ("header", "bound", "is_own"),
    [
        ("localhost:8000", "127.0.0.1", True),
        ("[::1]:8000", "127.0.0.1", True),
        ("localhost.example", "127.0.0.1", False),
        ("192.0.2.7:8000", "127.0.0.1", False),
        ("192.0.2.7:8000", "0.0.0.0", True),
        ("other.example", "0.0.0.0", False),
        ("", "0.0.0.0", False),
    ],
)
def test_host_names(header, bound, is_own):
    assert is_own_host(header, bound) == is_own


def test_a_slow_job_is_ended_and_holds_up_no_other():
    workers = Workers(seconds=15)
    try:
        assert workers.run(str, "ready") == "ready"
        workers._seconds = 3
        with ThreadPoolExecutor() as pool:
            slow = pool.submit(refusal, workers.run, time.sleep, 1000)
            assert workers.run(str, "quick") == "quick"
            assert "longer than the limit" in slow.result()
    finally:
        workers.close()


def test_a_missing_file_and_a_busy_port_are_named(site):
    assert "no such file" in run("serve", "nowhere.toml").stderr
    assert "another --port" in run("serve", site[1] / "square.toml", "--port", site[0].port).stderr
