"""Keep an order's own value, zone and amounts, and the quota that refused it."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    for name in ("value", "zone", "uses", "quota"):
        op.add_column("bookings", sa.Column(name, sa.Text()))
    op.add_column("bookings", sa.Column("seat_group", sa.Integer()))
