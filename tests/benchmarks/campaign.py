"""The long differential campaign: it prints each failing case, then a tally.

python -m tests.benchmarks.campaign --circuits 10000 --seed 1
"""

import argparse
import multiprocessing
import sys
import traceback
import warnings
from collections import Counter

from hypothesis import HealthCheck, Phase, given, seed, settings
from tqdm import tqdm

from ..differential import cases, check

SECONDS = 30


def _outcome(case):
    warnings.simplefilter("ignore")
    try:
        kinds, stock_coped = check(case)
    except BaseException as error:  # Qiskit's Rust panics are not Exceptions
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if "site-packages" not in frame.filename][-1]
        return ["FAILED"], f"{own.name}: {own.line}\n    {error!r:.200}"
    return [*kinds, *["rewritten"] * bool(kinds), *["stock Qiskit failed"] * (not stock_coped)], ""


class Worker:
    """A process that can be replaced: stock Qiskit never returns from a few symbolic circuits."""

    def __init__(self):
        self._pool = None

    def outcome(self, case):
        """Return the marks for the tally, and what went wrong if anything did."""
        self._pool = self._pool or multiprocessing.get_context("spawn").Pool(1)
        try:
            return self._pool.apply_async(_outcome, (case,)).get(SECONDS)
        except multiprocessing.TimeoutError:
            self._pool.terminate()
            self._pool = None
            return ["timed out"], f"no result in {SECONDS} s"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--circuits", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    worker = Worker()
    tally, seen, progress = Counter(), set(), tqdm(total=args.circuits, mininterval=10)

    @seed(args.seed)
    @settings(
        max_examples=2 * args.circuits,  # many differ in their options alone
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(cases)
    def run(case):
        if repr(case[:3]) in seen or len(seen) == args.circuits:
            return
        seen.add(repr(case[:3]))
        progress.update()
        marks, fault = worker.outcome(case)
        tally.update(marks)
        if fault:
            print(f"{case}\n    {fault}", flush=True)

    run()
    progress.close()
    print(dict(tally), f"distinct circuits: {len(seen)}")
    return int("FAILED" in tally)


if __name__ == "__main__":
    sys.exit(main())
