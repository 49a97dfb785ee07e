"""Keep each booking's class as it was sold, who is behind each event, and cleared dates."""

import json

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

KEY = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
BACKFILL = sa.text(
    "UPDATE bookings SET patience = :patience, max_size = :max_size"
    " WHERE tenant_id = :tenant_id AND pool = :pool AND seq = :seq"
)


def upgrade() -> None:
    for name, kind in (
        ("patience", sa.Text()),
        ("max_size", sa.Integer()),
        ("decided_as", sa.Text()),
    ):
        op.add_column("bookings", sa.Column(name, kind))
    for name in ("decided", "overbooked"):
        flag = sa.Column(name, sa.Boolean(), server_default=sa.false(), nullable=False)
        op.add_column("bookings", flag)
    op.add_column("bookings", sa.Column("actor", sa.Text()))
    op.drop_index("holds_by_expiry", "bookings")
    _partial_index("holds_by_expiry", "bookings", "hold_expires_at", "status = 'held'")

    op.add_column("events", sa.Column("actor", sa.Text()))
    op.add_column("events", sa.Column("booking_id", KEY))
    connection = op.get_bind()
    is_postgres = connection.dialect.name == "postgresql"
    booking_id = "data::json->>'id'" if is_postgres else "json_extract(data, '$.id')"
    op.execute(f"UPDATE events SET booking_id = {booking_id} WHERE type LIKE 'booking.%'")
    _partial_index("events_by_booking", "events", "booking_id", "booking_id IS NOT NULL")

    _create_cleared_lines()
    for tenant_id, pool in connection.execute(sa.text("SELECT tenant_id, pool FROM pools")).all():
        _fill_in_live_bookings(connection, {"tenant_id": tenant_id, "pool": pool})


def _create_cleared_lines() -> None:
    key = ["tenant_id", "pool", "clearing", "turn", "seq"]
    op.create_table(
        "cleared_lines",
        *(sa.Column(name, KEY, nullable=False) for name in key[:2]),
        *(sa.Column(name, sa.BigInteger(), nullable=False) for name in key[2:]),
        sa.Column("booking_id", sa.Text(), nullable=False),
        sa.Column("seat", sa.Text(), nullable=False),
        sa.Column("created_at", sa.BigInteger(), nullable=False),
        sa.Column("outcome", sa.Text()),
        sa.Column("shown", sa.Text()),
        sa.PrimaryKeyConstraint(*key),
    )
    op.create_index("cleared_lines_by_age", "cleared_lines", ["created_at"])
    waiting = sa.text("outcome IS NULL")
    op.create_index(
        "still_to_clear", "cleared_lines", key, sqlite_where=waiting, postgresql_where=waiting
    )


def _partial_index(name: str, table: str, column: str, condition: str) -> None:
    where = sa.text(condition)
    columns = ["tenant_id", "pool", column, "seq"]
    op.create_index(name, table, columns, sqlite_where=where, postgresql_where=where)


def _fill_in_live_bookings(connection: sa.Connection, pool: dict[str, str]) -> None:
    """Each gets its class from the latest version before it that had its name and price. If it
    changed class since, the first such version after it."""
    own = "WHERE tenant_id = :tenant_id AND pool = :pool"
    versions = f"SELECT created_at, terms FROM pool_versions {own} ORDER BY version"
    sold_as: dict[tuple[str, str], list[tuple[int, str, int]]] = {}
    for made_at, terms in connection.execute(sa.text(versions), pool):
        for each in json.loads(terms)["config"]["classes"]:
            patience = str(each.get("patience", int(each.get("flexible", False))))
            version = made_at, patience, each.get("max_size", 1)
            sold_as.setdefault((each["name"], str(each["reward"])), []).append(version)

    columns = "seq, class_name, reward, size, created_at"
    live = f"SELECT {columns} FROM bookings {own} AND status IN ('held', 'booked')"
    rows = []
    for seq, name, reward, size, booked_at in connection.execute(sa.text(live), pool):
        known = sold_as.get((name, reward), [(0, "0", size)])
        _, patience, most = next((v for v in reversed(known) if v[0] <= booked_at), known[0])
        rows.append({**pool, "seq": seq, "patience": patience, "max_size": max(most, size)})
    if rows:
        connection.execute(BACKFILL, rows)
