"""What a waiting list adds: `python -m benchmarks.waiting_list FOLDER [NAME ...]`.

It is the figure that `polyra replay --waitlist` gives for the forecast at the low floor, without
the other policies. Everyone who is refused waits, so it is an upper estimate.
"""

import sys
from pathlib import Path

from benchmarks.counter_logs import history_of
from polyra.analysis.driver import drive
from polyra.policies import make_terms

POOLS = {
    "cabs": ("cabs", 25),
    "cabs-ahead": ("cabs-ahead", 25),
    "cabs-tight": ("cabs-ahead", 12),
    "rides": ("rides", 40),
    "resort": ("resort", 25),
    "city": ("city", 40),
}

if __name__ == "__main__":
    if not sys.argv[1:] or set(sys.argv[2:]) - set(POOLS):
        sys.exit(f"give the logs' folder, and any of: {', '.join(POOLS)}")
    for name in sys.argv[2:] or POOLS:
        history = history_of(Path(sys.argv[1]), *POOLS[name], "low", waits=True)
        without, listed = (
            drive(history, make_terms(history.config), waitlist=on).reward_in(history.finished)
            for on in (False, True)
        )
        print(f"{name}: {float(listed / without - 1):+.2%}", flush=True)
