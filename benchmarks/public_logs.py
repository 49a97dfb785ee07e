"""Replay public logs as pools: `python -m benchmarks.public_logs FOLDER [NAME ...]`.

FOLDER holds the logs, which docs/replay.md and docs/quotas.md name. A NAME is a pool or a table:
- `six`, the default, with `cancellations`: each is replayed twice, once with --hide-rejected;
- `room`: the same logs with more and more places, against first come;
- `quotas`: pools with several limits, or whose orders have their own values.
"""

import argparse
import json
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean
from typing import NamedTuple

POOLS = Path(__file__).parent.parent / "examples" / "public-logs"


class Case(NamedTuple):
    log: str
    pool: str
    flags: str
    capacity: int | None = None  # in place of the pool's own


_CABS = "--time-column booking_created --class-column travel_type_id"
_CABS_AHEAD = f"{_CABS} --for-column from_date"
_HOTEL = (
    "--for-column arrival_date_year --for-column arrival_date_month "
    "--for-column arrival_date_day_of_month --lead-column lead_time --price-column adr "
    "--band low=0 --band middle=80 --band high=120 --skip-bad-rows"
)
_NETWORK = "--time-column at --value-column fare " + " ".join(
    f"--uses-column leg{number}=leg{number}" for number in range(8)
)
_KEPT = "--where is_canceled=0"
_CANCELLED = "--cancel-column reservation_status_date --cancelled-if is_canceled=1"


def _hotel(name: str, rows: str, capacity: int | None = None) -> Case:
    flags = f"{_HOTEL} --where 'hotel={name} Hotel' {rows}"
    return Case("hotel-bookings.csv.gz", f"{name.lower()}-hotel", flags, capacity)


SIX = {
    "cabs": Case("yourcabs.csv", "cabs", _CABS),
    "cabs-ahead": Case("yourcabs.csv", "cabs", _CABS_AHEAD),
    "cabs-tight": Case("yourcabs.csv", "cabs-tight", _CABS_AHEAD),
    "rides": Case(
        "ride-requests.csv",
        "rides",
        "--time-column 'Request timestamp' --class-column 'Pickup point'",
    ),
    "city": _hotel("City", _KEPT),
    "resort": _hotel("Resort", _KEPT),
}
CANCELLATIONS = {
    "city-cancellations": _hotel("City", _CANCELLED),
    "resort-cancellations": _hotel("Resort", _CANCELLED),
}
ROOM = {
    **{
        f"cabs-{n}": Case("yourcabs.csv", "cabs-no-waiting", _CABS_AHEAD, n)
        for n in (12, 18, 25, 32, 40)
    },
    **{f"resort-{n}": _hotel("Resort", _KEPT, n) for n in (35, 45)},
    **{f"city-{n}": _hotel("City", _KEPT, n) for n in (60, 80)},
}
QUOTAS = {
    "cabs-date-limit": Case("yourcabs.csv", "cabs-date-limit", _CABS_AHEAD),
    "network-a": Case("network-a.csv.gz", "network-a", _NETWORK),
    "network-b": Case("network-b.csv.gz", "network-b", _NETWORK),
    "network-a-tight": Case("network-a.csv.gz", "network-a-tight", _NETWORK),
    "city-by-value": _hotel("City", f"{_KEPT} --value-column adr"),
    "resort-by-value": _hotel("Resort", f"{_KEPT} --value-column adr"),
}
TABLES = {"six": SIX, "cancellations": CANCELLATIONS, "room": ROOM, "quotas": QUOTAS}
CASES = SIX | CANCELLATIONS | ROOM | QUOTAS


def arguments(folder: Path, case: Case, scratch: Path) -> list[str]:
    """Those of the pool's `polyra replay` command."""
    pool = POOLS / f"{case.pool}.json"
    if case.capacity:
        resized = json.loads(pool.read_text()) | {"capacity": case.capacity}
        (pool := scratch / f"{case.pool}-{case.capacity}.json").write_text(json.dumps(resized))
    return [str(folder / case.log), "--pool", str(pool), *shlex.split(case.flags)]


def replay(folder: Path, case: Case, *more: str) -> dict:
    with tempfile.TemporaryDirectory() as scratch:
        line = ["polyra", "replay", *arguments(folder, case, Path(scratch)), *more]
        print(shlex.join(line), file=sys.stderr)
        command = [sys.executable, "-m", *line, "--json"]
        run = subprocess.run(command, capture_output=True, text=True)
    if run.returncode:
        sys.exit(run.stderr)
    return json.loads(run.stdout)


def measure(folder: Path, name: str) -> dict[str, float]:
    """Prints the pool's row, and gives its shares of hindsight."""
    seen, hidden = (replay(folder, CASES[name], *more) for more in ((), ("--hide-rejected",)))
    rows = {
        "first_come": seen["policies"]["first_come"],
        "optimal": seen["policies"]["optimal"],
        "emsr_b": seen["policies"]["emsr_b"],
        "forecast": seen["policies"]["forecast"],
        "forecast_low": seen["policies"]["forecast_low"],
        "first_come_waiting": seen["policies"]["first_come_waiting"],
        "emsr_b, hidden": hidden["policies"]["emsr_b"],
        "forecast, hidden": hidden["policies"]["forecast"],
    }
    shares = {policy: row["share_of_hindsight"] for policy, row in rows.items()}
    floors = (
        f"{rows[policy]['guarantee']:.1%} ({rows[policy]['worst_period_ratio']:.1%})"
        for policy in ("first_come", "optimal", "forecast")
    )
    totals = seen["arrivals"], seen["periods"], seen["hindsight"], rows["first_come"]["reward"]
    _print_row(name, *(f"{n:,}" for n in totals), *(f"{n:.1%}" for n in shares.values()), *floors)
    return shares


def compare_policies(folder: Path, names: list[str]) -> None:
    _print_heads(
        *("Pool", "Arrivals", "Periods", "Hindsight", "First come"),
        *("first_come", "optimal", "emsr_b", "forecast", "forecast_low", "first_come_waiting"),
        *("emsr_b, hidden", "forecast, hidden"),
        *(f"Floor (worst period), {policy}" for policy in ("first_come", "optimal", "forecast")),
    )
    shares = {name: measure(folder, name) for name in names}
    if shares.keys() >= SIX.keys():
        means = (mean(shares[name][policy] for name in SIX) for policy in shares["cabs"])
        _print_row("Mean of the six", *[""] * 4, *(f"{each:.1%}" for each in means), *[""] * 3)


def compare_floors(folder: Path, names: list[str]) -> None:
    _print_heads("Pool", "First come", "Low floor", "Default floor")
    for name in names:
        rows = replay(folder, CASES[name])["policies"]
        counter = rows["first_come"]["reward"]
        gains = (rows[policy]["reward"] / counter - 1 for policy in ("forecast_low", "forecast"))
        _print_row(name, f"{counter:,}", *(f"{gain:+.2%}" for gain in gains))


def compare_with_hindsight(folder: Path, names: list[str]) -> None:
    _print_heads("Pool", "Hindsight", "First come", "first_come", "forecast")
    for name in names:
        found = replay(folder, CASES[name])
        rows = [found["policies"][policy] for policy in ("first_come", "forecast")]
        totals = (f"{n:,.0f}" for n in (found["hindsight"], rows[0]["reward"]))
        _print_row(name, *totals, *(f"{row['share_of_hindsight']:.2%}" for row in rows))


def _print_heads(*heads: str) -> None:
    print()
    _print_row(*heads)
    _print_row(*["---"] * len(heads))


def _print_row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    choices = ", ".join([*TABLES, *CASES])
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help=f"any of: {choices}")
    given = parser.parse_args()
    if unknown := set(given.names) - {*TABLES, *CASES}:
        parser.error(f"no pool is called {', '.join(unknown)}; choose from {choices}")
    wanted = given.names or ["six", "cancellations"]
    names = [pool for name in wanted for pool in TABLES.get(name, [name])]
    for table, show in (
        (SIX | CANCELLATIONS, compare_policies),
        (ROOM, compare_floors),
        (QUOTAS, compare_with_hindsight),
    ):
        if own := [name for name in names if name in table]:
            show(given.folder, own)


if __name__ == "__main__":
    main()
