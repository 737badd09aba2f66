"""Draws models on real panels, and holds Python and the command line beside statsmodels.

From the project's root: python tests/generated/models.py --models 1000 --seed 1
"""

import argparse
import multiprocessing
import os
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

# Each batch runs in a new Python, whose PYTHONHASHSEED is its first seed unless one is set.
BATCH = 100
# On such small data, threads and Java's optimizing compiler cost more than they save.
FRUGAL = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "HATSTAND_JAVA_OPTIONS": "-XX:TieredStopAtLevel=1",
}


def run(seeds: range) -> Counter[str]:
    import trial  # The libraries take seconds to load, and only a batch needs them.

    return trial.run(seeds)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=60)
    parser.add_argument("--seed", type=int, default=1, help="model k, from 0, has this seed + k")
    arguments = parser.parse_args()
    start, given = time.monotonic(), os.environ.get("PYTHONHASHSEED")
    seeds = range(arguments.seed, arguments.seed + arguments.models)
    os.environ.update(FRUGAL | dict(os.environ))
    reached: Counter[str] = Counter()
    for batch in (seeds[k : k + BATCH] for k in range(0, len(seeds), BATCH)):
        os.environ["PYTHONHASHSEED"] = given or str(batch[0] % 2**32)
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            reached += pool.submit(run, batch).result()
    failures = reached.pop("failures", 0)
    print(
        f"{len(seeds)} models, {failures} failed, in {time.monotonic() - start:.0f} s. Reached: "
        + ", ".join(f"{name} {count}" for name, count in sorted(reached.items()))
    )
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
