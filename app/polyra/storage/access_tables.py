"""The tables that say who may call: a tenant's keys."""

from sqlalchemy import BigInteger, Column, ForeignKey, Index, Table, Text

from polyra.storage.tables import Key, metadata

api_keys = Table(
    "api_keys",
    metadata,
    Column("tenant_id", Key, ForeignKey("tenants.id"), primary_key=True),
    Column("id", Key, primary_key=True),
    Column("key_hash", Key, nullable=False),
    Column("role", Text, nullable=False),
    Column("label", Text),
    Column("created_at", BigInteger, nullable=False),
    Column("revoked_at", BigInteger),
    Index("api_keys_by_hash", "key_hash", unique=True),
)
