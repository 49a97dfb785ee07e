"""Who a key or a session belongs to, and what their role allows."""

import asyncio
import hmac
import time
from contextlib import suppress
from itertools import islice
from typing import Literal

from cachetools import FIFOCache

from polyra.errors import Problem
from polyra.runtime.settings import Settings
from polyra.schemas.tenants import Role
from polyra.storage.database import Database
from polyra.storage.sessions import identify_session
from polyra.storage.store import Store
from polyra.storage.tenants import (
    OPERATOR,
    Caller,
    hash_key,
    identify,
    stored_operator_key_hash,
    unrevoked,
)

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
_MAX_CACHED = 30_000  # a caller counts once, and once more for each of its pools
_RENEWED_AT_ONCE = 1000
_SESSION = "session "  # before the hash, so that a cookie is never taken for a key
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
        self._known: FIFOCache[str, tuple[Caller, float]] = FIFOCache(
            _MAX_CACHED, getsizeof=lambda known: 1 + len(known[0].pools or ())
        )
        self._used_lately: set[str] = set()
        self._lookups: dict[str, asyncio.Task[Caller | None]] = {}

    async def holder_of_key(self, authorization: str) -> Caller:
        scheme, _, key = authorization.partition(" ")
        if key and scheme.lower() == "bearer":
            key_hash = hash_key(key.strip())
            if caller := self._trusted(key_hash) or await self._identify(key_hash):
                return caller
        raise Problem("unauthorized", "Send a valid key as the header `Authorization: Bearer KEY`.")

    async def holder_of_session(self, token: str) -> Caller:
        name = _SESSION + hash_key(token)
        if caller := self._trusted(name) or await self._identify(name):
            return caller
        raise Problem("unauthorized", "Your session has ended. Sign in again.")

    async def note_operator_key(self) -> None:
        if not self._operator_hash:
            with suppress(Problem):
                noted = await self._store.run(_STRANGERS, stored_operator_key_hash)
                self._stored_operator_hash = noted

    def was_the_operators(self, authorization: str) -> bool:
        """When the database last answered."""
        key_hash = hash_key(authorization.partition(" ")[2].strip())
        return hmac.compare_digest(key_hash, self._stored_operator_hash or "")

    def forget(self, key_or_person: str) -> None:
        """What is revoked or changed through this process takes effect here at once."""
        for name in [name for name, each in self._known.items() if each[0].key_id == key_or_person]:
            del self._known[name]

    def forget_session(self, token: str) -> None:
        self._known.pop(_SESSION + hash_key(token), None)

    def _trusted(self, key_hash: str) -> Caller | None:
        try:
            caller, until = self._known[key_hash]
        except KeyError:
            return None
        if until <= time.monotonic():
            return None
        self._used_lately.add(key_hash)
        return caller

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
        # Other busy keys are renewed on the same trip, or each shop's would cost one of its own.
        others, self._used_lately = [*islice(self._used_lately, _RENEWED_AT_ONCE)], set()
        try:
            caller, still_good = await self._store.run(
                line, lambda database: (self._read(database, key_hash), unrevoked(database, others))
            )
        finally:
            del self._lookups[key_hash]
        for each in still_good:
            if renewed := self._known.get(each):
                self._known[each] = renewed[0], started + _TRUSTED_SECONDS
        self._known.pop(key_hash, None)
        if caller == OPERATOR or key_hash == self._stored_operator_hash:
            self._stored_operator_hash = key_hash if caller else None
        if caller:
            self._known[key_hash] = caller, started + _TRUSTED_SECONDS
        return caller

    def _read(self, database: Database, key_hash: str) -> Caller | None:
        if key_hash.startswith(_SESSION):
            return identify_session(database, key_hash.removeprefix(_SESSION))
        return identify(database, key_hash, not self._operator_hash)
