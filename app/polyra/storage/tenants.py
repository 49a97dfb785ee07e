"""Tenants and their keys. Keys are long and random, so a plain SHA-256 is safe to store."""

import secrets
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256

from sqlalchemy import Connection, bindparam, delete, insert, select, update
from sqlalchemy.exc import IntegrityError

from polyra.calendar.instants import Instant
from polyra.errors import Problem
from polyra.schemas.tenants import (
    Actor,
    Identity,
    Key,
    KeyPage,
    NewKey,
    NewTenant,
    Role,
    Tenant,
    TenantPage,
)
from polyra.storage.access_tables import api_keys, people
from polyra.storage.database import Database
from polyra.storage.paging import page
from polyra.storage.tables import service_settings, tenants

_OPERATOR_KEY = "operator_key_hash"
_SHOWN = [api_keys.c[name] for name in Key.model_fields]  # never the hash
_IN_USE = api_keys.c.revoked_at.is_(None)
_BY_HASH = select(api_keys).where(api_keys.c.key_hash == bindparam("key_hash"), _IN_USE)


@dataclass(frozen=True)
class Caller:
    """Whoever sent a request, with a key or in a session."""

    tenant_id: str
    key_id: str  # or the person's
    role: str  # a Role, or "operator"
    actor: Actor | None = None
    pools: frozenset[str] | None = None  # None for every pool

    @cached_property
    def actor_json(self) -> str | None:
        return self.actor.to_json().decode() if self.actor else None


OPERATOR = Caller("", "operator", "operator")


def hash_key(key: str) -> str:
    return sha256(key.encode()).hexdigest()


def new_token() -> str:
    return secrets.token_hex(24)


def pool_set(names: list[str] | None) -> frozenset[str] | None:
    return None if names is None else frozenset(names)


def unrevoked(database: Database, key_hashes: list[str]) -> list[str]:
    """Nothing else about a key can change."""
    if not key_hashes:
        return []
    with database.peek() as connection:
        query = select(api_keys.c.key_hash).where(api_keys.c.key_hash.in_(key_hashes), _IN_USE)
        return list(connection.scalars(query))


def identify(database: Database, key_hash: str, stored_operator_key: bool) -> Caller | None:
    with database.peek() as connection:
        if row := connection.execute(_BY_HASH, {"key_hash": key_hash}).first():
            actor = Actor(kind="key", id=row.id, name=row.label or f"{row.role} key")
            return Caller(row.tenant_id, row.id, row.role, actor, pool_set(row.pools))
        if stored_operator_key and _operator_key_hash(connection) == key_hash:
            return OPERATOR
    return None


def create_tenant(database: Database, name: str) -> NewTenant:
    with database.write() as connection:
        now = database.now(connection)
        tenant_id = new_id(now)
        connection.execute(insert(tenants).values(id=tenant_id, name=name, created_at=now))
        key = _insert_key(connection, tenant_id, "admin", "first admin key", None, now)
    return NewTenant(id=tenant_id, name=name, admin_key=key.key)


def list_tenants(database: Database, after: str, limit: int) -> TenantPage:
    query = select(tenants).where(tenants.c.id > after).order_by(tenants.c.id).limit(limit + 1)
    with database.read() as connection:
        rows = connection.execute(query).all()
    listed, last = page(rows, limit, lambda row: row.id)
    return TenantPage(tenants=[Tenant(**row._mapping) for row in listed], next=last)


def identity_of(connection: Connection, caller: Caller) -> Identity:
    return Identity(
        tenant=find_tenant(connection, caller.tenant_id),
        key_id=caller.key_id,
        role=caller.role,
        pools=None if caller.pools is None else sorted(caller.pools),
        actor=caller.actor,
    )


def create_key(
    database: Database,
    tenant_id: str,
    role: Role,
    label: str | None,
    pools: list[str] | None = None,
) -> NewKey:
    with database.write() as connection:
        find_tenant(connection, tenant_id)
        return _insert_key(connection, tenant_id, role, label, pools, database.now(connection))


def list_keys(database: Database, tenant_id: str, after: str, limit: int) -> KeyPage:
    query = select(*_SHOWN).where(api_keys.c.tenant_id == tenant_id, api_keys.c.id > after)
    with database.read() as connection:
        rows = connection.execute(query.order_by(api_keys.c.id).limit(limit + 1)).all()
    listed, last = page(rows, limit, lambda row: row.id)
    return KeyPage(keys=[Key(**row._mapping) for row in listed], next=last)


def revoke_key(database: Database, tenant_id: str, key_id: str) -> None:
    """The row stays, because versions of a pool's configuration name the key that made them."""
    own = api_keys.c.tenant_id == tenant_id
    with database.write() as connection:
        if not connection.execute(
            select(api_keys.c.id).where(own, api_keys.c.id == key_id)
        ).first():
            raise Problem("key_not_found", "There is no such key. GET /admin/keys lists them.")
        if is_last_admin(connection, tenant_id, key_id):
            fix = "This is the tenant's only admin key for every pool. Make another first."
            raise Problem("last_admin_key", fix)
        revocation = update(api_keys).where(own, api_keys.c.id == key_id, _IN_USE)
        connection.execute(revocation.values(revoked_at=database.now(connection)))


def is_last_admin(connection: Connection, tenant_id: str, key_or_person: str) -> bool:
    """Only those count who could let others in: not limited to pools, and not just invited."""
    find_tenant(connection, tenant_id, lock=True)  # or two admins could remove each other at once
    admins: list[str] = []
    for table, can_enter in ((api_keys, _IN_USE), (people, people.c.password_hash.is_not(None))):
        own = select(table.c.id).where(table.c.tenant_id == tenant_id, can_enter).limit(2)
        admins += connection.scalars(own.where(table.c.role == "admin", table.c.pools.is_(None)))
    return admins == [key_or_person]


def make_operator_key(database: Database, *, replace: bool) -> str | None:
    """A new operator key; or None if there is one already and it is not to be replaced."""
    key = _new_key("operator")
    try:
        with database.write() as connection:
            if not replace and _operator_key_hash(connection):
                return None
            if replace:
                connection.execute(
                    delete(service_settings).where(service_settings.c.name == _OPERATOR_KEY)
                )
            row = {"name": _OPERATOR_KEY, "value": hash_key(key)}
            connection.execute(insert(service_settings).values(row))
    except IntegrityError:
        return None  # a replica that started at the same moment made it, and shows it
    return key


def stored_operator_key_hash(database: Database) -> str | None:
    with database.peek() as connection:
        return _operator_key_hash(connection)


def _operator_key_hash(connection: Connection) -> str | None:
    query = select(service_settings.c.value).where(service_settings.c.name == _OPERATOR_KEY)
    return connection.execute(query).scalar()


def find_tenant(connection: Connection, tenant_id: str, lock: bool = False) -> Tenant:
    query = select(tenants).where(tenants.c.id == tenant_id)
    if row := connection.execute(query.with_for_update() if lock else query).first():
        return Tenant(**row._mapping)
    fix = f"There is no tenant with the id {tenant_id!r}. `polyra tenant list` shows the ids."
    raise Problem("tenant_not_found", fix)


def _insert_key(
    connection: Connection,
    tenant_id: str,
    role: Role,
    label: str | None,
    pools: list[str] | None,
    now: Instant,
) -> NewKey:
    key = _new_key(role)
    row = {"id": new_id(now), "role": role, "label": label, "pools": pools, "created_at": now}
    connection.execute(insert(api_keys).values(tenant_id=tenant_id, key_hash=hash_key(key), **row))
    return NewKey.model_validate(row | {"key": key, "revoked_at": None})


def new_id(now: Instant) -> str:
    """Sorts by age, and is short, since every row of a tenant's carries it."""
    return f"{now // 1000:08x}{secrets.token_hex(5)}"


def _new_key(role: str) -> str:
    return f"polyra_{role}_{new_token()}"
