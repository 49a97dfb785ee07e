"""`make bench`: the service's speed, as ratios to baselines in the same run."""

import argparse
import os
import shutil
import sys
import time

from benchmarks.rates import MEASURES, Bench
from benchmarks.servers import ENGINES
from tests.faults.neighbour import DEEDS
from tests.support.tools import NO_POSTGRES, postgres_folder


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--engine", choices=ENGINES, help="default: both")
    parser.add_argument("--only", nargs="+", choices=list(MEASURES), default=list(MEASURES))
    parser.add_argument("--deeds", nargs="+", choices=list(DEEDS), default=list(DEEDS))
    parser.add_argument("--seconds", type=float, default=2, help="of each run of wrk")
    parser.add_argument("--rounds", type=int, default=3, help="the median is reported")
    parser.add_argument("--memory-mb", type=int, default=512, help="each worker's budget")
    options = parser.parse_args()
    if not shutil.which("wrk"):
        sys.exit("This needs wrk. On Debian: apt-get install wrk")
    has_postgres = os.environ.get("POLYRA_TEST_DATABASE_URL") or postgres_folder()
    if options.engine != "sqlite" and not has_postgres:
        sys.exit(f"{NO_POSTGRES}, or add --engine sqlite.")
    started = time.monotonic()
    for engine in [options.engine] if options.engine else ENGINES:
        with Bench(engine, options) as bench:
            for name in options.only:
                print(f"{engine}, {name} (at {time.monotonic() - started:.0f} s)", flush=True)
                MEASURES[name](bench)
    print(f"It took {time.monotonic() - started:.0f} s.")


if __name__ == "__main__":
    main()
