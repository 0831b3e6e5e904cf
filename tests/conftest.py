from collections import Counter

import pytest
from hypothesis import HealthCheck, settings

import symadj as sa

_ALWAYS = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=120, derandomize=True, **_ALWAYS)
settings.register_profile("long", max_examples=20_000, **_ALWAYS)  # pytest --hypothesis-profile long
settings.load_profile("quick")


@pytest.fixture
def write(tmp_path):
    """Return a function that writes a file into the test's folder."""

    def write_file(name, content, encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write_file


@pytest.fixture
def solve(write):
    """Return a function that solves the text of a problem file."""
    return lambda text, **options: sa.load(write("problem.toml", text)).solve(**options)


@pytest.fixture
def tally(record_property):
    """Return a function that adds counts to the totals in the run's summary, from whichever worker."""
    return lambda counts: record_property("tally", dict(counts))


def pytest_terminal_summary(terminalreporter):
    totals = Counter()
    for report in terminalreporter.getreports("passed"):
        for name, counts in report.user_properties:
            if name == "tally":
                totals.update(counts)
    for what, count in totals.items():
        terminalreporter.write_line(f"{what}: {count}")
