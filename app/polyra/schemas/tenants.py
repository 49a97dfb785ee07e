"""Tenants and their keys."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from polyra.schemas.base import Result, Time, one_of
from polyra.schemas.fields import Name, PoolName, Strict

Role = Literal["booking", "viewer", "dispatch", "admin"]
MAX_POOLS = 200


def _in_order(names: list[str]) -> list[str]:
    if not names:
        raise ValueError("name at least one pool, or give null for every pool")
    return sorted(set(names))


PoolLimit = Annotated[
    Annotated[list[PoolName], Field(max_length=MAX_POOLS), AfterValidator(_in_order)] | None,
    Field(description="Only these pools, and no keys, people or webhooks. Null for no limit."),
]


class Actor(Result):
    """The person or key behind a change."""

    kind: Annotated[str, one_of(Literal["person", "key"])]
    id: str
    name: str = Field(description="As it was then: a person's name or address, or a key's label.")


class TenantRequest(Strict):
    name: Name


class NewTenant(Result):
    id: str
    name: str
    admin_key: str = Field(description="Shown only once.", repr=False)


class Tenant(Result):
    id: str
    name: str
    created_at: Time


class TenantPage(Result):
    tenants: list[Tenant]
    next: str | None


class KeyRequest(Strict):
    role: Role
    label: Name | None = Field(None, description="What the key is for.")
    pools: PoolLimit = None


class Key(Result):
    id: str
    role: Annotated[str, one_of(Role)]
    label: str | None
    created_at: Time
    revoked_at: Time | None
    pools: list[str] | None = Field(None, description="Null for every pool.")


class NewKey(Key):
    key: str = Field(description="Shown only once.", repr=False)


class KeyPage(Result):
    keys: list[Key]
    next: str | None


class Identity(Result):
    tenant: Tenant
    key_id: str = Field(description="In a session, the person's id.")
    role: Annotated[str, one_of(Role)]
    pools: list[str] | None = Field(None, description="Null for every pool.")
    actor: Actor | None = None
