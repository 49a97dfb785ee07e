"""The schema. Keys lead with the tenant; times are milliseconds since 1970 UTC."""

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    ColumnElement,
    FromClause,
    Index,
    Integer,
    MetaData,
    Table,
    Text,
    false,
    text,
)

metadata = MetaData()

# Compared byte by byte: quicker, and the same order on every database and locale.
Key = Text().with_variant(Text(collation="C"), "postgresql")


def _tenant_and_pool() -> tuple[Column[str], Column[str]]:
    return Column("tenant_id", Key, primary_key=True), Column("pool", Key, primary_key=True)


def _partial_index(name: str, *columns: str, where: str) -> Index:
    return Index(name, *columns, sqlite_where=text(where), postgresql_where=text(where))


def _index_within_pool(name: str, column: str, *more: str) -> Index:
    """For queries that name `column`, and no others.

    Until its statistics know a pool, PostgreSQL expects one row of it. It may then take this index
    for a lookup by primary key, and read the whole pool each time. The condition, which every row
    meets, forbids that.
    """
    named = text(f"{column} IS NULL OR {column} IS NOT NULL")
    return Index(name, "tenant_id", "pool", column, *more, postgresql_where=named)


def of_pool(table: FromClause, tenant_id: str, pool: str) -> ColumnElement[bool]:
    return (table.c.tenant_id == tenant_id) & (table.c.pool == pool)


service_settings = Table(
    "service_settings",
    metadata,
    Column("name", Key, primary_key=True),
    Column("value", Text, nullable=False),
)

tenants = Table(
    "tenants",
    metadata,
    Column("id", Key, primary_key=True),
    Column("name", Text, nullable=False),
    Column("created_at", BigInteger, nullable=False),
)

pools = Table(
    "pools",
    metadata,
    *_tenant_and_pool(),
    Column("state", Text, nullable=False),
    Column("archived", Boolean, nullable=False),
    Column("wake_at", BigInteger),
    Column("pruned_through_period", BigInteger, nullable=False, server_default="0"),
    Column("last_seq", BigInteger, nullable=False, server_default="0"),
    _partial_index("pools_by_wake_at", "wake_at", where="wake_at IS NOT NULL"),
)

# Apart from `pools`, because it can be large and seldom changes.
calendars = Table(
    "calendars",
    metadata,
    *_tenant_and_pool(),
    Column("state", Text, nullable=False),
)

# A period is stored when it is first used, or when it closes.
periods = Table(
    "periods",
    metadata,
    *_tenant_and_pool(),
    Column("key", Key, primary_key=True),
    Column("state", Text, nullable=False),
    Column("used", BigInteger, nullable=False),
    Column("changed_seq", BigInteger, nullable=False),  # the pool's `last_seq` when last written
    Column("number", BigInteger),  # null until it closes
    Column("date", Key),
    _index_within_pool("periods_by_number", "number"),
    _index_within_pool("periods_by_date", "date", "number"),
)

pool_versions = Table(
    "pool_versions",
    metadata,
    *_tenant_and_pool(),
    Column("version", Integer, primary_key=True),
    Column("key_id", Text, nullable=False),
    Column("from_period", BigInteger, nullable=False),
    Column("effective", Text, nullable=False),
    Column("forced", Boolean, nullable=False),
    Column("created_at", BigInteger, nullable=False),
    Column("terms", Text, nullable=False),
)

# It has a column for each field of Booking.
bookings = Table(
    "bookings",
    metadata,
    *_tenant_and_pool(),
    Column("seq", BigInteger, primary_key=True),
    Column("id", Key, nullable=False),
    Column("class_name", Text, nullable=False),
    Column("reward", Text, nullable=False),
    Column("reference", Key),
    Column("period", BigInteger, nullable=False),
    Column("created_at", BigInteger, nullable=False),
    Column("status", Text, nullable=False),
    Column("reason", Text),
    Column("serve_by_period", BigInteger),
    Column("serve_by", BigInteger),
    Column("served_in_period", BigInteger),
    Column("hold_expires_at", BigInteger),
    Column("size", Integer, nullable=False, server_default="1"),
    Column("period_key", Key, nullable=False, server_default="n0"),
    Column("period_date", Text),
    Column("period_name", Text),
    Column("latest_key", Text),
    Column("starts_at", BigInteger),
    Column("ends_at", BigInteger),
    Column("amended", Boolean, nullable=False, server_default=false()),
    Column("patience", Text),
    Column("max_size", Integer),
    Column("decided_as", Text),
    Column("decided", Boolean, nullable=False, server_default=false()),
    Column("overbooked", Boolean, nullable=False, server_default=false()),
    Column("actor", Text),
    Column("moved_from", Text),
    Column("folded", Key),
    Column("value", Text),
    Column("zone", Text),
    Column("uses", Text),
    Column("quota", Text),
    Column("seat_group", Integer),
    Column("offer_seconds", Integer),
    _partial_index(
        "waiting_lists", "tenant_id", "pool", "period_key", "seq", where="status = 'waitlisted'"
    ),
    _index_within_pool("bookings_by_period", "period_key", "seq"),
    Index("bookings_by_id", "tenant_id", "id", unique=True),
    _partial_index(
        "bookings_by_reference",
        *("tenant_id", "pool", "reference", "seq"),
        where="reference IS NOT NULL",
    ),
    _partial_index(
        "holds_by_expiry", "tenant_id", "pool", "hold_expires_at", "seq", where="status = 'held'"
    ),
    sqlite_with_rowid=False,
)

# An arrival is here only once its booking is amended: rows in `bookings` share the sequence.
events = Table(
    "events",
    metadata,
    *_tenant_and_pool(),
    Column("seq", BigInteger, primary_key=True),
    Column("type", Text, nullable=False),
    Column("at", BigInteger, nullable=False),
    Column("data", Text, nullable=False),
    Column("actor", Text),
    Column("booking_id", Key),
    Column("amends", BigInteger),
    _partial_index(
        "events_by_amends", "tenant_id", "pool", "amends", "seq", where="amends IS NOT NULL"
    ),
    _partial_index(
        "events_by_booking",
        "tenant_id",
        "pool",
        "booking_id",
        "seq",
        where="booking_id IS NOT NULL",
    ),
)

reports = Table(
    "reports",
    metadata,
    *_tenant_and_pool(),
    Column("period", BigInteger, primary_key=True),
    Column("first_seq", BigInteger, nullable=False),
    Column("last_seq", BigInteger, nullable=False),
    Column("closed_at", BigInteger, nullable=False),
    Column("summary", Text, nullable=False),
    Column("lists", Text, nullable=False),
)

# The first lines of a large period's report.
report_parts = Table(
    "report_parts",
    metadata,
    *_tenant_and_pool(),
    Column("period", BigInteger, primary_key=True),
    Column("through_seq", BigInteger, primary_key=True),
    Column("lists", Text, nullable=False),
)

# What moving or cancelling a whole date did to each booking. Pruned with the idempotency keys.
cleared_lines = Table(
    "cleared_lines",
    metadata,
    *_tenant_and_pool(),
    Column("clearing", BigInteger, primary_key=True),
    Column("turn", BigInteger, primary_key=True),
    Column("seq", BigInteger, primary_key=True),
    Column("booking_id", Text, nullable=False),
    Column("seat", Text, nullable=False),
    Column("created_at", BigInteger, nullable=False),
    Column("outcome", Text),
    Column("shown", Text),
    Index("cleared_lines_by_age", "created_at"),
    _partial_index(
        "still_to_clear", "tenant_id", "pool", "clearing", "turn", "seq", where="outcome IS NULL"
    ),
)

# What a pool's forecast has learned from a log.
demand_uploads = Table(
    "demand_uploads",
    metadata,
    *_tenant_and_pool(),
    Column("uploaded_at", BigInteger, nullable=False),
    Column("summary", Text, nullable=False),
    Column("lessons", Text, nullable=False),
)

idempotency_keys = Table(
    "idempotency_keys",
    metadata,
    Column("tenant_id", Key, primary_key=True),
    Column("idempotency_key", Key, primary_key=True),
    Column("fingerprint", Text, nullable=False),
    Column("created_at", BigInteger, nullable=False),
    Column("answer", Text, nullable=False),
    Index("idempotency_keys_by_age", "created_at"),
)
