"""Who a key belongs to, and what their role allows."""

import asyncio
import hmac
import time
from contextlib import suppress
from typing import Literal

from polyra.errors import Problem
from polyra.runtime.settings import Settings
from polyra.schemas.tenants import Role
from polyra.storage.store import Store
from polyra.storage.tenants import OPERATOR, Caller, hash_key, identify, stored_operator_key_hash

Access = Role | Literal["any_role", "operator", "public"]

ALLOWED: dict[Access, tuple[str, ...]] = {
    "any_role": ("booking", "viewer", "dispatch", "admin"),
    "booking": ("booking", "dispatch", "admin"),
    "viewer": ("viewer", "dispatch", "admin"),
    "dispatch": ("dispatch", "admin"),
    "admin": ("admin",),
    "operator": ("operator",),
}
_TRUSTED_SECONDS = 2.0  # so a revoked key is dead on every replica within 5
_MAX_CACHED_KEYS = 50_000
_STRANGERS = "strangers"


def require(caller: Caller, access: Access, what: str = "This") -> None:
    if caller.role not in ALLOWED[access]:
        needed = " or ".join(ALLOWED[access])
        raise Problem("forbidden", f"{what} needs the role {needed}. Your role is {caller.role}.")


class Keyring:
    def __init__(self, store: Store, settings: Settings) -> None:
        self._store = store
        key = settings.operator_key
        self._operator_hash = hash_key(key.get_secret_value()) if key else ""
        self._stored_operator_hash: str | None = None  # as last seen
        self._known: dict[str, tuple[Caller, float]] = {}
        self._lookups: dict[str, asyncio.Task[Caller | None]] = {}

    async def authorize(self, authorization: str, access: Access) -> Caller:
        scheme, _, key = authorization.partition(" ")
        caller = None
        if key and scheme.lower() == "bearer":
            key_hash = hash_key(key.strip())
            known = self._known.get(key_hash)
            fresh = known and known[1] > time.monotonic()
            caller = known[0] if known and fresh else await self._identify(key_hash)
        if caller is None:
            fix = "Send a valid key as the header `Authorization: Bearer KEY`."
            raise Problem("unauthorized", fix)
        require(caller, access)
        return caller

    async def note_operator_key(self) -> None:
        if not self._operator_hash:
            with suppress(Problem):
                noted = await self._store.run(_STRANGERS, stored_operator_key_hash)
                self._stored_operator_hash = noted

    def was_the_operators(self, authorization: str) -> bool:
        """When the database last answered."""
        key_hash = hash_key(authorization.partition(" ")[2].strip())
        return hmac.compare_digest(key_hash, self._stored_operator_hash or "")

    def forget(self, key_id: str) -> None:
        """A key revoked through this process is dead here at once."""
        self._known = {key: each for key, each in self._known.items() if each[0].key_id != key_id}

    async def _identify(self, key_hash: str) -> Caller | None:
        if hmac.compare_digest(key_hash, self._operator_hash):
            return OPERATOR
        if key_hash not in self._lookups:  # requests with the same key share one query
            self._lookups[key_hash] = asyncio.create_task(self._look_up(key_hash))
        return await asyncio.shield(self._lookups[key_hash])

    async def _look_up(self, key_hash: str) -> Caller | None:
        started, known = time.monotonic(), self._known.get(key_hash)
        # A flood of bad keys waits in a line of its own, not in front of keys seen before.
        line = f"keys of {known[0].tenant_id}" if known else _STRANGERS
        try:
            caller = await self._store.run(
                line, lambda database: identify(database, key_hash, not self._operator_hash)
            )
        finally:
            del self._lookups[key_hash]
        self._known.pop(key_hash, None)
        if caller == OPERATOR or key_hash == self._stored_operator_hash:
            self._stored_operator_hash = key_hash if caller else None
        if caller:
            if len(self._known) >= _MAX_CACHED_KEYS:
                del self._known[next(iter(self._known))]
            self._known[key_hash] = caller, started + _TRUSTED_SECONDS
        return caller
