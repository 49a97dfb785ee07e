"""Time `polyra replay` and `tune` on generated logs: `python -m benchmarks.replay [PART ...]`.

Each figure is a whole process, start-up included, in CPU time, which a busy machine stretches
less than the clock's. Release 0.1.0 comes from this clone's history, and runs on the same file.
"""

import json
import os
import random
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks.servers import ROOT
from polyra.analysis.driver import drive
from polyra.analysis.layout import lay_out
from polyra.analysis.runner import Runner
from polyra.analysis.tuning.scorer import Scorer
from polyra.logfiles.reader import read_log
from polyra.policies import make_terms
from polyra.schemas.config import PoolConfig
from polyra.schemas.log_options import LogOptions
from tests.releases.old_code import unpack

POLYRA = [sys.executable, "-c", "from polyra.cli import main; main()"]
MILLION = 1_000_000
UNCHANGED = ("configured", "optimal", "ball_queyranne", "first_come")
AHEAD = ["--for-column", "wanted_for", "--size-column", "size", "--cancel-column", "cancelled_at"]


class Pool(NamedTuple):
    capacity: int
    rewards: list[int]
    flexible: int
    shares: list[int]


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    result: dict

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.megabytes:.0f} MB"

    def against(self, other: "Cost") -> str:
        time, memory = self.seconds / other.seconds, self.megabytes / other.megabytes
        return f"time {time:.2f}, memory {memory:.2f}"


SMALL = Pool(25, [1, 2, 4], 1, [6, 3, 1])
MEDIUM = Pool(100, [10, 12, 15, 19, 24, 30, 38, 50], 3, [30, 20, 15, 12, 9, 7, 4, 3])
LARGE = MEDIUM._replace(capacity=1000)


def log_lines(pool: Pool, rows: int, ahead: bool) -> Iterator[str]:
    """1.3 times the capacity in an average hour."""
    chance, hour = random.Random(0), datetime(2020, 1, 1, tzinfo=UTC)
    yield "id,booked_at,class" + ",wanted_for,size,cancelled_at" * ahead + "\n"
    while rows:
        count = min(rows, round(pool.capacity * chance.uniform(0.8, 1.8)))
        for kind in chance.choices(range(len(pool.rewards)), pool.shares, k=count):
            moment = hour + timedelta(seconds=chance.randrange(3600))
            cells = [rows, f"{moment:%F %T}", f"class{kind}"]
            if ahead:
                lead = timedelta(seconds=chance.randrange(48 * 3600))
                cancelled = f"{moment + lead / 2:%F %T}" if chance.random() < 0.1 else ""
                cells += f"{moment + lead:%F %T}", chance.choice([1, 1, 1, 2]), cancelled
            yield ",".join(map(str, cells)) + "\n"
            rows -= 1
        hour += timedelta(hours=1)


@contextmanager
def inputs(pool: Pool, rows: int, *, ahead: bool = False) -> Iterator[list[str]]:
    """Yields the arguments that read them."""
    classes = [
        {"name": f"class{place}", "reward": reward, "flexible": place < pool.flexible}
        for place, reward in enumerate(pool.rewards)
    ]
    # Another policy than `optimal`, so that replay has one more to run.
    config = {"capacity": pool.capacity, "classes": classes, "policy": "closed_form"}
    columns = ["--time-column", "booked_at", "--class-column", "class", *(AHEAD if ahead else ())]
    with TemporaryDirectory() as folder:
        log, pool_file = Path(folder, "log.csv"), Path(folder, "pool.json")
        with log.open("w") as file:
            file.writelines(log_lines(pool, rows, ahead))
        pool_file.write_text(json.dumps(config))
        yield [str(log), "--pool", str(pool_file), *columns, "--period", "1h", "--json"]


def cost_of(arguments: list[str], code: Path = ROOT) -> Cost:
    environment = os.environ | {"PYTHONPATH": str(code / "app")}
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([*POLYRA, *arguments], env=environment, **streams) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: polyra {' '.join(arguments)}")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return Cost(usage.ru_utime + usage.ru_stime, megabytes, json.loads(output))


def beside_the_release(command: list[str], pool: Pool, rows: int) -> None:
    with TemporaryDirectory() as release, inputs(pool, rows) as arguments:
        unpack("0.1.0", release)
        old, new = (cost_of([*command, *arguments], code) for code in (Path(release), ROOT))
    if _totals(old.result) != _totals(new.result):
        sys.exit(f"the totals differ: {_totals(old.result)} in 0.1.0, {_totals(new.result)} now")
    what = f"{command[0]}, {len(pool.rewards)} classes, capacity {pool.capacity:,}, {rows:,} rows"
    print(f"{what}: {new}; 0.1.0 {old}; ratios: {new.against(old)}", flush=True)


def _totals(result: dict) -> list[int]:
    if held_out := result.get("held_out"):
        return [held_out[name] for name in ("hindsight", "optimal", "first_come")]
    return [result["hindsight"], *(result["policies"][name]["reward"] for name in UNCHANGED)]


def growth(what: str, sizes: tuple[int, ...], *, ahead: bool = False) -> None:
    for rows in sizes:
        with inputs(SMALL, rows, ahead=ahead) as arguments:
            cost = cost_of(["replay", *arguments])
        each = f"{cost.seconds / rows * 1e6:,.0f} µs a row"
        print(f"{what}, {rows:,} rows: {cost}; {each}", flush=True)


def shortcuts() -> None:
    """What each faster copy of the service's step saves, on the same orders."""
    with inputs(SMALL, 30_000) as arguments:
        pool = PoolConfig.model_validate_json(Path(arguments[2]).read_text())
        options = LogOptions(time_column="booked_at", class_column="class", period="1h")
        log = read_log([Path(arguments[0])], pool.prices.classes, options, None)
    history = lay_out(pool, log, options.period_ms)
    terms, runner = make_terms(history.variant("first_come")), Runner(history, False)
    polytope, limits = terms.limits[25].polytope, [(a, b, 25) for b in range(26) for a in range(b)]
    ways = {
        "the service's step": (lambda: drive(history, terms), 1),
        "the counter": (lambda: runner.run_counter(terms, lets_wait=False), 1),
        "the paper's model": (lambda: runner.backtest.run(polytope), 1),
        "the search's scorer": (lambda: Scorer(runner.backtest).rewards(limits), len(limits)),
    }
    for name, (run, settings) in ways.items():
        began = time.process_time()
        run()
        each = (time.process_time() - began) / settings / len(history.orders)
        print(f"{name}: {each * 1e6:.3g} µs an order and setting", flush=True)


PARTS = {
    "shortcuts": shortcuts,
    "replay": lambda: [beside_the_release(["replay"], p, MILLION) for p in (SMALL, MEDIUM, LARGE)],
    "tune": lambda: beside_the_release(["tune", "--min-guarantee", "0.42"], LARGE, MILLION),
    "growth": lambda: growth("plain", (MILLION // 2, MILLION, 2 * MILLION)),
    "forecast": lambda: growth("with the forecast on every row", (10_000, 40_000)),
    "ahead": lambda: growth("ahead, sizes and cancellations", (200_000, 400_000), ahead=True),
}

if __name__ == "__main__":
    if set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"choose parts from: {', '.join(PARTS)}")
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
