"""For the doctests of symadj/, which tests/conftest.py does not reach."""

import pytest


@pytest.fixture(autouse=True)
def _doctests_write_into_a_temporary_folder(request):
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
