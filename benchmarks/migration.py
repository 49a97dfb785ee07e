"""Time the upgrade of a million bookings from the last release: python -m benchmarks.migration"""

import argparse
import time
from contextlib import closing

from benchmarks import servers
from benchmarks.comparison import show
from benchmarks.shop import Shop
from polyra.storage.database import Database
from polyra.storage.engines import sqlite_path
from polyra.storage.migrate import migrate
from polyra.storage.verify import verify
from tests.support.tenant import DELIVERIES, Tenant, ok

_BATCH, _PERIODS = 1000, 10
# Sending a million single requests would take minutes, so one real key's row is copied.
_COPY_THE_KEY = """
INSERT INTO idempotency_keys
SELECT own.tenant_id, {random}, fingerprint, own.created_at, answer
FROM idempotency_keys AS own CROSS JOIN bookings
"""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--engine", choices=servers.ENGINES, help="default: both")
    parser.add_argument("--thousands", type=int, default=1000, choices=(20, 100, 1000))
    options = parser.parse_args()
    for engine in [options.engine] if options.engine else servers.ENGINES:
        print(f"{engine}, {options.thousands * _BATCH:,} bookings of {servers.RELEASE}", flush=True)
        with servers.empty_database(engine) as url:
            key = _fill_with_the_release(url, options.thousands // _PERIODS)
            _upgrade(url)
            with servers.service(url) as server, server.client() as http:
                served = Tenant(http, key).close(_PERIODS)["served"]
                assert len(served) == options.thousands // _PERIODS * _BATCH


def _fill_with_the_release(url, batches):
    """Ten windows of one pool, the last still open, and an idempotency key for each booking."""
    with servers.release(url) as release, release.client() as http:
        shop = Shop(release, http)
        shop.book("express", once="copied", pool=shop.plain_pool())
        schedule = DELIVERIES["schedule"] | {"windows": DELIVERIES["schedule"]["windows"][:1]}
        roomy = {"capacity": batches * _BATCH, "schedule": schedule, "book_ahead": "30d"}
        shop.configure(DELIVERIES | roomy | {"policy": "first_come"})
        for period in range(_PERIODS):
            if period:
                shop.post("/service-phase", {"period": period}).raise_for_status()
            for _ in range(batches):
                ok(shop.post("/arrivals/batch", {"arrivals": [{"class": "express"}] * _BATCH}))
    with closing(Database(url, timeout=600)) as database:
        random = "md5(random()::text)" if database.is_postgres else "lower(hex(randomblob(16)))"
        with database.write() as connection:
            connection.exec_driver_sql(_COPY_THE_KEY.format(random=random))
        if database.is_postgres:  # or autovacuum would do it during the measurement
            with database.engine.connect() as connection:
                connection.exec_driver_sql("VACUUM ANALYZE")
    return shop.key


def _upgrade(url):
    with closing(Database(url, timeout=600)) as database:
        before, started = _megabytes(database), time.perf_counter()
        migrate(database)
        show("polyra migrate", f"{time.perf_counter() - started:.1f} s")
        show("disk, before and at its end", f"{before:,.0f} MB; {_megabytes(database):,.0f} MB")
        started = time.perf_counter()
        assert not any(verify(database).values())
        show("polyra verify", f"{time.perf_counter() - started:.1f} s")


def _megabytes(database):
    """With SQLite's log, and without PostgreSQL's."""
    if file := sqlite_path(database.url):
        return sum(each.stat().st_size for each in file.parent.iterdir()) / 1e6
    with database.peek() as connection:
        query = "SELECT pg_database_size(current_database())"
        return connection.exec_driver_sql(query).scalar_one() / 1e6


if __name__ == "__main__":
    main()
