"""The long differential campaign: it prints each failing case, then a tally.

python -m tests.benchmarks.campaign --circuits 10000 --seed 1
"""

import argparse
import sys
import traceback
import warnings
from collections import Counter

from hypothesis import HealthCheck, Phase, given, seed, settings
from tqdm import tqdm

from ..differential import cases, check


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--circuits", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    warnings.simplefilter("ignore")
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
        try:
            kinds, stock_coped = check(case)
        except BaseException as error:  # Qiskit's Rust panics are not Exceptions
            if isinstance(error, KeyboardInterrupt):
                raise
            tally["FAILED"] += 1
            frames = traceback.extract_tb(error.__traceback__)
            own = [frame for frame in frames if "site-packages" not in frame.filename][-1]
            print(f"{case}\n    {own.name}: {own.line}\n    {error!r:.200}", flush=True)
        else:
            tally.update(kinds)
            tally["rewritten"] += bool(kinds)
            tally["stock Qiskit failed"] += not stock_coped

    run()
    progress.close()
    print(dict(tally), f"distinct circuits: {len(seen)}")
    return int("FAILED" in tally)


if __name__ == "__main__":
    sys.exit(main())
