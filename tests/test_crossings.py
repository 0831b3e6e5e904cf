"""Problems that cross the features keep all the properties. tests/benchmarks/many_crossings.py draws more."""

import pytest
from crossings import draw
from properties import PROPERTIES, written

ONCE_FAILED = (36, 92, 1105, 1112, 1164, 1211, 1651, 2029, 2039, 2070)


@pytest.mark.parametrize("seed", [*range(16), *ONCE_FAILED])
def test_a_crossing_has_all_the_properties(seed, tmp_path):
    crossing = draw(seed)
    written(crossing, tmp_path)
    for check in PROPERTIES:
        check(crossing, tmp_path)
