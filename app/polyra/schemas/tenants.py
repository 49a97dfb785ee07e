"""Tenants and their keys."""

from typing import Annotated, Literal

from pydantic import Field

from polyra.schemas.base import Result, Time, one_of
from polyra.schemas.fields import Name, Strict

Role = Literal["booking", "viewer", "dispatch", "admin"]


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


class Key(Result):
    id: str
    role: Annotated[str, one_of(Role)]
    label: str | None
    created_at: Time
    revoked_at: Time | None


class NewKey(Key):
    key: str = Field(description="Shown only once.", repr=False)


class KeyPage(Result):
    keys: list[Key]
    next: str | None


class Identity(Result):
    tenant: Tenant
    key_id: str
    role: Annotated[str, one_of(Role)]
