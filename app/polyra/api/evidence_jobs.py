"""Earnings and tuning. Each runs in a solver's process, and reads the pool's history there."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import date, timedelta
from fractions import Fraction

from sqlalchemy import Connection

from polyra.analysis.earnings import earnings_of
from polyra.analysis.history import History
from polyra.analysis.learning import Lessons
from polyra.analysis.own_history import own_history
from polyra.analysis.past import Past
from polyra.analysis.sold_out import (
    MOST_ORDERS_IN_THE_SERVICE,
    MissingOrders,
    counters_log_warning,
    estimate_gain,
)
from polyra.analysis.tune import add_estimate, not_enough_history, tune_latest
from polyra.analysis.uploaded_history import uploaded_history
from polyra.booking.pool import Pool
from polyra.schemas.earnings import Earnings
from polyra.schemas.tuning import TuneRequest, Tuning
from polyra.storage.database import Database
from polyra.storage.demand_uploads import no_upload, read_upload, upload_summary
from polyra.storage.history import PastReader
from polyra.storage.reader import Reader

Place = tuple[str, str, str]  # a database's URL, a tenant's id and a pool's name
_LEAD_IN = timedelta(weeks=4)  # before the days asked for: who waits, and what the forecast knows


def compare_earnings(place: Place, first_day: date | None, last_day: date | None) -> Earnings:
    with closing(Database(place[0])) as database:
        with _reading(database, place) as (connection, pool):
            reader = PastReader(database, connection, pool)
            past = reader.read(first_day and first_day - _LEAD_IN, last_day)
            uploaded = [*read_upload(connection, pool.tenant_id, pool.name)]
        return earnings_of(past, first_day, pool.terms.config.currency, uploaded)


def tune_pool(place: Place, request: TuneRequest) -> Tuning:
    with closing(Database(place[0])) as database, _reading(database, place) as (connection, pool):
        uploaded = [] if request.source == "own" else _uploaded(connection, pool, request)
        if uploaded:
            history = uploaded_history(uploaded, pool.upcoming.config, pool.calendar)
        else:
            history = _own(PastReader(database, connection, pool).read(), pool)
    floor = None if request.floor is None else Fraction(request.floor)
    accepted_only = request.accepted_only
    if accepted_only is None:
        accepted_only = any(own.closed for _, each in uploaded for own in each.classes.values())
    missing = MissingOrders(history) if accepted_only else None
    result = tune_latest(
        missing.filled_in() if missing else history, floor, fixed_only=request.fixed_only
    )
    if missing:
        add_estimate(result, *estimate_gain(missing, MOST_ORDERS_IN_THE_SERVICE))
    elif uploaded and (
        warning := counters_log_warning(history, "Upload it as accepted orders only")
    ):
        result["notes"].insert(0, warning)
    return Tuning(**result, source="upload" if uploaded else "own", version=pool.version)


@contextmanager
def _reading(database: Database, place: Place) -> Iterator[tuple[Connection, Pool]]:
    _, tenant_id, name = place
    with database.read() as connection:
        yield connection, Reader(connection, tenant_id, database.now(connection)).stored_pool(name)


def _uploaded(connection: Connection, pool: Pool, request: TuneRequest) -> Lessons:
    lessons = [*read_upload(connection, pool.tenant_id, pool.name)]
    if request.source == "upload" and not lessons:
        if upload_summary(connection, pool.tenant_id, pool.name) is None:
            raise no_upload(pool.name)
        raise not_enough_history("no period of the uploaded log had closed")
    return lessons


def _own(past: Past, pool: Pool) -> History:
    if not past.periods:
        raise not_enough_history("no period has closed yet")
    return own_history(past, pool.upcoming.config, pool.calendar)
