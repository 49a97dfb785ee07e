"""Keep corrections to dispatch lists, and references as a search compares them."""

import sqlalchemy as sa
from alembic import op

from polyra.booking.folding import fold

revision = "0007"
down_revision = "0006"

KEY = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
BACKFILL = sa.text(
    "UPDATE bookings SET folded = :folded"
    " WHERE tenant_id = :tenant_id AND pool = :pool AND seq = :seq"
)


def upgrade() -> None:
    op.add_column("bookings", sa.Column("moved_from", sa.Text()))
    op.add_column("bookings", sa.Column("folded", KEY))
    op.add_column("events", sa.Column("amends", sa.BigInteger()))
    where, columns = sa.text("amends IS NOT NULL"), ["tenant_id", "pool", "amends", "seq"]
    op.create_index(
        "events_by_amends", "events", columns, sqlite_where=where, postgresql_where=where
    )

    connection = op.get_bind()
    beyond_ascii = "~ '[^ -~]'" if connection.dialect.name == "postgresql" else "GLOB '*[^ -~]*'"
    query = f"SELECT tenant_id, pool, seq, reference FROM bookings WHERE reference {beyond_ascii}"
    for rows in connection.execute(sa.text(query)).mappings().partitions(1000):
        connection.execute(BACKFILL, [{**row, "folded": fold(row["reference"])} for row in rows])
