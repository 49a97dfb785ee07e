from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import event

from polyra.booking.commands import CatchUp
from polyra.booking.records import Booking
from polyra.errors import Problem
from polyra.schemas.bookings import BookingQuery
from polyra.storage.booking_reads import search_bookings
from polyra.storage.database import Database
from polyra.storage.migrate import migrate
from polyra.storage.reader import Reader
from polyra.storage.tables import bookings, metadata
from tests.support.commands import arrive, arrive_many, configure, run
from tests.support.tenant import one_class


def test_models_and_migrations_agree(database):
    with database.read() as connection:
        context = MigrationContext.configure(connection, opts={"compare_server_default": True})
        assert compare_metadata(context, metadata) == [], "run scripts/new_migration.py"
    assert set(Booking._fields) <= set(bookings.columns.keys())


def test_several_can_migrate_at_once(database_url):
    def start(_):
        with closing(Database(database_url)) as database:
            return migrate(database)

    with ThreadPoolExecutor(4) as replicas:
        assert len(set(replicas.map(start, range(4)))) == 1


def test_a_database_newer_than_the_code_is_refused(database):
    with database.write() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(Problem, match="newer than this Polyra"):
        migrate(database)


def test_commits_are_durable(database):
    setting = "SHOW synchronous_commit" if database.is_postgres else "PRAGMA synchronous"
    with database.write() as connection:
        assert connection.exec_driver_sql(setting).scalar() in ("on", 2)


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_freeing_a_hold_and_finding_a_reference_cost_the_same_among_thousands(database, clock):
    """Counted in SQLite's own instructions, which do not depend on the machine's load."""
    steps = []

    @event.listens_for(database.engine, "checkout")
    def count_steps(connection, *_):
        connection.set_progress_handler(lambda: steps.append(1), 1)

    def cost(pool, holds):
        others = arrive_many(holds, reference="x", hold_seconds=600)
        own = arrive(reference="y", hold_seconds=1)
        run(database, configure(one_class(10_000)), others, own, pool=("acme", pool))
        clock.advance(2)
        steps.clear()
        run(database, CatchUp(), pool=("acme", pool))
        with database.read() as connection:
            query = BookingQuery(pool=pool, reference="y")
            found = search_bookings(Reader(connection, "acme", clock()), query)
        assert [each.status for each in found.arrivals] == ["expired"]
        return len(steps)

    assert cost("many", 3000) < 1.5 * cost("few", 30)


@pytest.mark.parametrize("database_url", ["postgres"], indirect=True)
@pytest.mark.parametrize(
    ("index", "by_key", "by_column"),
    [
        ("bookings_by_period", "seq = 1", "period_key = 'n1'"),
        ("periods_by_number", "key = 'n1'", "number IS NULL"),
        ("periods_by_date", "key = 'n1'", "date >= '2026-03-02'"),
    ],
)
def test_no_statistics_can_send_a_lookup_by_key_through_another_index(
    database, index, by_key, by_column
):
    """It would read the whole pool. With the primary key gone, the planner would if it could."""
    table = index.partition("_")[0]
    plan = f"EXPLAIN SELECT * FROM {table} WHERE tenant_id = 'acme' AND pool = 'default' AND "
    with database.write() as connection:
        connection.exec_driver_sql(f"ALTER TABLE {table} DROP CONSTRAINT {table}_pkey")
        assert index not in str(connection.exec_driver_sql(plan + by_key).all())
        assert index in str(connection.exec_driver_sql(plan + by_column).all())
