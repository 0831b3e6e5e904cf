"""Counts the failures of each property. Run: python tests/benchmarks/many_crossings.py FIRST_SEED COUNT"""

import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from crossings import draw
from properties import PROPERTIES, written

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    first, count = map(int, sys.argv[1:3])
    failures, failed_draws = Counter(), set()
    for seed in range(first, first + count):
        with tempfile.TemporaryDirectory() as folder:
            written(crossing := draw(seed), Path(folder))
            for check in PROPERTIES:
                try:
                    check(crossing, Path(folder))
                except BaseException as fault:  # pytest's own failures are no Exceptions
                    if isinstance(fault, KeyboardInterrupt):
                        raise
                    failures[check.__name__] += 1
                    failed_draws.add(seed)
                    print(
                        seed,
                        check.__name__,
                        type(fault).__name__,
                        " ".join(str(fault).split())[:400],
                        flush=True,
                    )
    print(f"{len(failed_draws)} of {count} draws fail:", dict(failures))
