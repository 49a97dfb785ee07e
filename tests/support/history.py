"""Made-up pasts for forecast pools, and a quick way to give one to many."""

from contextlib import closing
from datetime import UTC, datetime, timedelta
from random import Random

import orjson
from sqlalchemy import select

from polyra.storage.database import Database
from polyra.storage.demand_uploads import replace_upload
from polyra.storage.tables import demand_uploads, of_pool
from tests.support.tenant import ok

_COLUMNS = {"time_column": "booked", "for_column": "wanted", "class_column": "class"}


def upload_history(tenant, pool, hours, classes, weeks, orders):
    """About so many orders for each window that starts at one of these hours, UTC.

    `classes` are names, cheapest first. The dearer book later.
    """
    random, today = Random(0), datetime.now(UTC).replace(minute=30, second=0, microsecond=0)
    lines = ["booked,wanted,class"]
    for days_ago in range(1, 7 * weeks + 1):
        for wanted in (today.replace(hour=hour) - timedelta(days_ago) for hour in hours):
            for _ in range(round(orders * random.uniform(0.7, 1.3))):
                rank = random.randrange(len(classes))
                usual_hours = 120 / (1 + 9 * rank / len(classes))
                lead = timedelta(hours=1 + min(random.expovariate(1 / usual_hours), 300))
                lines.append(f"{wanted - lead:%FT%TZ},{wanted:%FT%TZ},{classes[rank]}")
    ok(tenant.request("POST", f"/admin/pools/{pool}/history", "\n".join(lines), params=_COLUMNS))


def copy_history(database_url, source, targets):
    """Each is a tenant's id and a pool. An upload starts a process, which takes a second."""
    with closing(Database(database_url, timeout=60)) as database:
        with database.read() as connection:
            row = connection.execute(
                select(demand_uploads).where(of_pool(demand_uploads, *source))
            ).one()
        for target in targets:
            replace_upload(database, *target, row.lessons, orjson.loads(row.summary))
