"""The cab log along docs/going-live.md, over HTTP: `python -m benchmarks.going_live yourcabs.csv`.

The service's clock follows the log. A plain counter decides the first half and is mirrored, less
the last day's orders for later dates, which `polyra import` has to bring. Polyra decides the rest.
It stops if anyone is lost, late or doubled, or if earnings and replay disagree.
"""

import csv
import json
import sys
from collections import Counter
from contextlib import closing
from datetime import date, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from polyra.api.app import create_app
from polyra.runtime.settings import Settings
from polyra.storage.database import Database
from polyra.storage.migrate import migrate
from polyra.storage.verify import verify
from tests.support.in_process import serving
from tests.support.postgres import postgres_server, scratch_database
from tests.support.server import OPERATOR_KEY, run_polyra
from tests.support.tenant import Clock, Tenant, ok

POOL = json.loads((Path(__file__).parents[1] / "examples/public-logs/cabs.json").read_text())
POOL |= {"floor": "low", "book_ahead": "365d"}
FLAGS = ["--time-column", "booked", "--for-column", "wanted", "--class-column", "kind"]
# The forecast learns from orders for dates still on sale, which earnings leaves out.
MOST_DISAGREEMENT = 0.005


class Trip(NamedTuple):
    id: str
    booked: datetime
    wanted: date
    kind: str


def read_trips(path: Path) -> list[Trip]:
    with path.open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    trips = []
    for row in rows:
        booked, wanted = (
            datetime.strptime(f"{row[name]} +0000", "%m/%d/%Y %H:%M %z")
            for name in ("booking_created", "from_date")
        )
        trips.append(Trip(row["id"], booked, max(booked, wanted).date(), row["travel_type_id"]))
    return sorted(trips, key=lambda trip: trip.booked)


class Shop:
    def __init__(self, tenant: Tenant, clock: Clock, folder: Path, pool: dict) -> None:
        self.tenant, self.clock, self.folder, self.pool = tenant, clock, folder, pool
        self.promised: list[Trip] = []
        self._period_ids: dict[date, str] = {}

    def mirror(self, trips: list[Trip]) -> list[Trip]:
        """Gives those that reached Polyra."""
        taken, sent, last_day = Counter[date](), [], trips[-1].booked.date()
        for trip in trips:
            if accepted := taken[trip.wanted] < self.pool["capacity"]:
                taken[trip.wanted] += 1
                self.promised.append(trip)
            if not trip.booked.date() == last_day < trip.wanted:
                decided = "accepted" if accepted else "rejected"
                assert self._send(trip, decided=decided)["decision"] == decided
                sent.append(trip)
        self.clock.set(trips[-1].booked.isoformat())
        return sent

    def sell(self, trips: list[Trip]) -> None:
        self.promised += [each for each in trips if self._send(each)["decision"] == "accepted"]

    def replay(self, trips: list[Trip], until: date) -> float:
        """The forecast's reward on the days before `until`."""
        pool_file = self.folder / "pool.json"
        pool_file.write_text(json.dumps(self.pool))
        printed = self._run("replay", trips, "--pool", pool_file, "--json")
        finished = json.loads(printed)["finished"]
        assert finished["periods"] == (until - min(trip.wanted for trip in trips)).days
        return finished["rewards"]["forecast_low"]

    def import_the_future(self, today: date) -> None:
        coming = [trip for trip in self.promised if trip.wanted >= today]
        url = str(self.tenant.http.base_url)
        self._run("import", coming, "--reference-column", "id", "--url", url, "--yes")

    def earnings(self, **dates: date) -> dict:
        return ok(self.tenant.get("/admin/pools/default/earnings", **dates))

    def bookings(self) -> list[dict]:
        return self.tenant.every("/arrivals", "arrivals", limit=1000)

    def check_promises(self) -> None:
        accepted = [each for each in self.bookings() if each["decision"] == "accepted"]
        assert sorted(each["reference"] for each in accepted) == sorted(t.id for t in self.promised)
        reports = {each["period"]: each for each in self.tenant.every("/service-phase", "reports")}
        waits = {each["name"]: int(each.get("flexible", False)) for each in self.pool["classes"]}
        served_in = {each["reference"]: each["served_in_period"] for each in accepted}
        for trip in self.promised:
            late_by = (date.fromisoformat(reports[served_in[trip.id]]["date"]) - trip.wanted).days
            assert 0 <= late_by <= waits[trip.kind], trip
        assert max(Counter(served_in.values()).values()) <= self.pool["capacity"]

    def _send(self, trip: Trip, **fields: str) -> dict:
        self.clock.set(trip.booked.isoformat())
        if trip.wanted not in self._period_ids:
            dates = {"from": trip.wanted, "to": trip.wanted}
            [period] = ok(self.tenant.get("/periods", **dates))["periods"]
            self._period_ids[trip.wanted] = period["id"]
        order = {"reference": trip.id, "period_id": self._period_ids[trip.wanted], **fields}
        return self.tenant.book(trip.kind, once=trip.id, **order)

    def _run(self, command: str, trips: list[Trip], *more: object) -> str:
        path = self.folder / f"{command}.csv"
        with path.open("w", newline="") as file:
            csv.writer(file).writerows([Trip._fields, *trips])
        done = run_polyra(command, path, *FLAGS, *more, key=self.tenant.key)
        assert done.returncode == 0, done.stderr
        return done.stdout


def go_live(shop: Shop, trips: list[Trip]) -> dict[str, float]:
    half = len(trips) // 2
    switch = trips[half - 1].booked.date()
    shop.clock.set(trips[0].booked.isoformat())
    shop.tenant.configure(shop.pool)
    sent = shop.mirror(trips[:half])
    mirrored, replayed = shop.earnings(), shop.replay([*sent, trips[half - 1]], switch)
    assert abs(mirrored["forecast"] / replayed - 1) <= MOST_DISAGREEMENT, (mirrored, replayed)
    for _ in range(2):  # the second finds nothing to do
        shop.import_the_future(switch)
    imported = len(shop.bookings()) - len(sent)
    shop.sell(trips[half:])
    shop.clock.set(f"{max(trip.wanted for trip in trips) + timedelta(3)}T00:00Z")
    shop.check_promises()
    live = shop.earnings(**{"from": switch})
    return {
        "accepted": len(shop.promised),
        "imported": imported,
        **{f"mirrored {name}": mirrored[name] for name in ("reward", "first_come", "forecast")},
        "replayed forecast": replayed,
        **{f"live {name}": live[name] for name in ("reward", "first_come", "first_come_waiting")},
    }


def run_on(url: str, folder: Path, trips: list[Trip]) -> dict[str, float]:
    clock = Clock()
    clock.set(trips[0].booked.isoformat())
    # Earnings needs the rejections, which are otherwise pruned after 90 days.
    given = {"operator_key": OPERATOR_KEY, "access_log": False, "retention_days": 3650}
    with closing(Database(url, clock=clock)) as database:
        migrate(database)
        with serving(create_app(Settings(database_url=url, **given), clock)) as http:
            figures = go_live(Shop(Tenant.create(http), clock, folder, POOL), trips)
        assert not any(verify(database).values())
    return figures


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    log = read_trips(Path(sys.argv[1]))
    with TemporaryDirectory() as scratch:
        print("SQLite", run_on(f"sqlite:///{scratch}/polyra.db", Path(scratch), log), flush=True)
        with postgres_server() as server, scratch_database(server) as postgres:
            print("PostgreSQL", run_on(postgres, Path(scratch), log))
