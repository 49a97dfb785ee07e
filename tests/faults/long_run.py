"""Every fault, many times over, at the default timeouts: python -m tests.faults.long_run"""

import argparse
import sys
import time
from itertools import chain

from tests.faults import rigs, scenarios
from tests.faults.neighbour import DEEDS
from tests.faults.pgbouncer import find_pgbouncer

LOCK_OFF = "lock off (must differ)"
# For each deployment: a name, the fault, and the most rounds of it.
RUNS = {
    rigs.postgres: [
        ("PostgreSQL, two replicas, no fault", scenarios.race, 12),
        ("kill -9 of a replica", scenarios.kill_replica, 8),
        ("clean stop of a replica", scenarios.stop_cleanly, 4),
        ("fast restart of PostgreSQL", scenarios.restart_fast, 5),
        ("immediate restart of PostgreSQL", scenarios.restart_immediate, 5),
        ("read-only PostgreSQL", scenarios.make_read_only, 5),
    ],
    rigs.postgres_behind_proxy: [
        ("cut before COMMIT arrives", scenarios.cut_before_commit, 15),
        ("cut after COMMIT arrives", scenarios.cut_after_commit, 15),
        ("silent PostgreSQL", scenarios.stay_silent, 2),
    ],
    rigs.postgres_behind_pgbouncer: [
        ("PgBouncer, no fault", scenarios.race, 6),
        ("kill -9 of PgBouncer", scenarios.kill_pgbouncer, 4),
        ("restart behind PgBouncer", scenarios.restart_immediate, 2),
    ],
    rigs.postgres_with_standby: [("promotion of a standby", scenarios.promote_standby, 4)],
    rigs.sqlite: [
        ("SQLite, two workers, no fault", scenarios.race, 12),
        ("kill -9 of a worker", scenarios.kill_worker, 4),
        ("kill -9 of server and workers", scenarios.kill_replica, 3),
        ("clean stop of both workers", scenarios.stop_cleanly, 2),
        ("SQLite cannot be written", scenarios.fill_disk, 5),
    ],
    rigs.postgres_with_no_lock: [(LOCK_OFF, scenarios.collide, 3)],
}
NEIGHBOURS = {"a neighbour, on PostgreSQL": rigs.postgres, "a neighbour, on SQLite": rigs.sqlite}
_ROW = "{:<35}{:>9}{:>7}{:>7}{:>8}{:>9}{:>8}{:>8}{:>11}{:>12}{:>12}"
_HEADINGS = (
    "Scenario,Requests,Faults,503s,Unknown,Replayed,Events,Resent,Median 503,Slowest 503,"
    "Differences"
)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="", help="run the scenarios whose name contains this")
    parser.add_argument(
        "--seconds", type=float, default=20, help="begin no more rounds of a scenario after this"
    )
    parser.add_argument(
        "--quick", action="store_true", help="one round of each, and each deed on one database"
    )
    options = parser.parse_args()
    names = [*(name for runs in RUNS.values() for name, _, _ in runs), *NEIGHBOURS]
    if not (chosen := {name for name in names if options.only in name}):
        sys.exit(f"No scenario's name contains {options.only!r}.")
    if any("PgBouncer" in name for name in chosen) and not find_pgbouncer():
        sys.exit("The long run needs pgbouncer on PATH. On Debian: apt-get install pgbouncer")

    started, failed, loads = time.monotonic(), [], []
    print(_ROW.format(*_HEADINGS.split(",")), flush=True)
    for name, load, found in chain(_faults(chosen, options), _neighbours(chosen, options)):
        _print_row(name, load, found)
        loads += [] if name == LOCK_OFF else [(len(load.record.requests), load.faults)]
        if not ("replay" in found if name == LOCK_OFF else found == {}):
            failed.append(name)
    requests, faults = (sum(each[place] for each in loads) for place in (0, 1))
    seconds = time.monotonic() - started
    print(f"Seed {options.seed}: {requests:,} requests and {faults} faults, in {seconds:.0f} s.")
    if failed:
        sys.exit(f"Failed: {'; '.join(failed)}")


def _faults(chosen, options):
    for start, runs in RUNS.items():
        if picked := [run for run in runs if run[0] in chosen]:
            with start() as rig:
                for name, fault, rounds in picked:
                    length = 1 if options.quick else rounds, f"{options.seed}/{name}"
                    yield name, *scenarios.run(rig, fault, *length, options.seconds)


def _neighbours(chosen, options):
    for turn, (name, start) in enumerate(NEIGHBOURS.items()):
        deeds = [*DEEDS.values()]
        if name in chosen:
            with rigs.on_a_movable_clock(start) as rig:
                own = deeds[turn :: len(NEIGHBOURS)] if options.quick else deeds
                yield name, *scenarios.run_beside_a_neighbour(rig, own, options.seed)


def _print_row(name, load, found):
    record, waits = load.record, sorted(load.record.seconds_to_503())
    outcomes = record.outcomes["outcome_unknown"], record.outcomes["replayed"]
    events = len({each.message_id for each in record.deliveries})
    delivered = events, len(record.deliveries) - events
    counts = len(record.requests), load.faults, len(waits), *outcomes, *delivered
    times = [f"{waits[place] * 1000:,.0f} ms" if waits else "-" for place in (len(waits) // 2, -1)]
    total = sum(map(len, found.values()))
    print(_ROW.format(name, *(f"{each:,}" for each in counts), *times, f"{total:,}"), flush=True)
    for check, lines in found.items():
        print(f"    {check} ({len(lines)}): {'; '.join(lines[:5])[:600]}")


if __name__ == "__main__":
    main()
