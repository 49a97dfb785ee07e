"""How well `--accepted-only` finds a gain: `python -m benchmarks.counter_logs FOLDER [NAME ...]`.

FOLDER holds the public logs that docs/replay.md names. Each is cut down to the orders that first
come would have taken, with nobody waiting. The estimate from those is set beside the gain on all
the requests.
"""

import argparse
import json
from dataclasses import replace
from pathlib import Path
from statistics import mean

import numpy as np

from polyra.analysis.driver import drive
from polyra.analysis.history import History, orders_at
from polyra.analysis.layout import lay_out
from polyra.analysis.sold_out import MissingOrders, counters_log_warning, estimate_gain
from polyra.logfiles.reader import read_log
from polyra.policies import make_terms
from polyra.schemas.config import PoolConfig
from polyra.schemas.log_options import LogOptions

POOLS = Path(__file__).parent.parent / "examples" / "public-logs"
_CABS = {"time_column": "booking_created", "class_column": "travel_type_id"}
_RIDES = {"time_column": "Request timestamp", "class_column": "Pickup point"}


def _hotel(name: str) -> dict:
    return {
        "for_column": [f"arrival_date_{each}" for each in ("year", "month", "day_of_month")],
        "lead_column": "lead_time",
        "price_column": "adr",
        "band": ["low=0", "middle=80", "high=120"],
        "where": [f"hotel={name} Hotel", "is_canceled=0"],
        "skip_bad_rows": True,
    }


CASES = {
    "cabs-ahead": ("yourcabs.csv", "cabs", _CABS | {"for_column": ["from_date"]}, (12, 18, 25, 32)),
    "cabs": ("yourcabs.csv", "cabs", _CABS, (18, 25, 32)),
    "rides": ("ride-requests.csv", "rides", _RIDES, (40, 60, 80)),
    "resort": ("hotel-bookings.csv.gz", "resort-hotel", _hotel("Resort"), (25, 35, 45)),
    "city": ("hotel-bookings.csv.gz", "city-hotel", _hotel("City"), (40, 60, 80)),
}


def gain(history: History) -> float:
    own, counter = (
        drive(history, make_terms(config)).reward_in(history.finished)
        for config in (history.config, history.variant("first_come"))
    )
    return float(own / counter - 1)


def as_a_counter_kept_it(history: History) -> History:
    rows = np.flatnonzero(drive(history, make_terms(history.variant("first_come"))).accepted)
    return replace(history, orders=orders_at(history.orders, rows), homes=history.homes[rows])


def history_of(
    folder: Path, name: str, capacity: int, floor: str | None, *, waits: bool
) -> History:
    file, pool_name, options, _ = CASES[name]
    pool = json.loads((POOLS / f"{pool_name}.json").read_text())
    if not waits:
        pool["classes"] = [each | {"flexible": False} for each in pool["classes"]]
    pool = PoolConfig.model_validate(pool | {"capacity": capacity, "floor": floor})
    log = read_log([folder / file], pool.prices.classes, LogOptions(**options), pool.schedule)
    return lay_out(pool, log, None)


def measure(folder: Path, name: str, capacity: int, floor: str | None) -> tuple[float, float]:
    """Prints a row, and gives the errors of the log as it stands and of the estimate."""
    whole = history_of(folder, name, capacity, floor, waits=False)
    cut = as_a_counter_kept_it(whole)
    if counters_log_warning(whole) or not counters_log_warning(cut):
        raise SystemExit(f"{name} at {capacity}: a log was taken for the wrong kind")
    true, as_it_stands, (estimate, _) = gain(whole), gain(cut), estimate_gain(MissingOrders(cut))
    gains = (estimate[f"{each}_gain"] for each in ("estimated", "lowest", "highest"))
    cells = name, capacity, *(f"{each:+.1%}" for each in (true, as_it_stands, *gains))
    print("|", " | ".join(map(str, (*cells, estimate["can_tell"]))), "|", flush=True)
    return abs(as_it_stands - true), abs(estimate["estimated_gain"] - true)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help=f"any of: {', '.join(CASES)}")
    parser.add_argument("--default-floor", action="store_true", help="in place of the low one")
    given = parser.parse_args()
    if unknown := set(given.names) - set(CASES):
        parser.error(f"no log is called {', '.join(unknown)}; choose from {', '.join(CASES)}")
    print("| Log | Places | All requests | Counter's log | Estimate | From | To | Can tell |")
    print("|---" * 8 + "|")
    errors = [
        measure(given.folder, name, capacity, None if given.default_floor else "low")
        for name in given.names or CASES
        for capacity in CASES[name][-1]
    ]
    before, after = (100 * mean(each) for each in zip(*errors, strict=True))
    print(f"\nMean error in points: {before:.1f} as the log stands, {after:.1f} estimated.")


if __name__ == "__main__":
    main()
