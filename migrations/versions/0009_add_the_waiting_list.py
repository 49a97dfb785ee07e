"""Add the waiting list."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.add_column("bookings", sa.Column("offer_seconds", sa.Integer()))
    columns, where = ["tenant_id", "pool", "period_key", "seq"], sa.text("status = 'waitlisted'")
    op.create_index(
        "waiting_lists", "bookings", columns, sqlite_where=where, postgresql_where=where
    )
