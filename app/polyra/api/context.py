"""What a route is given: the caller, and the service's parts, already scoped to their tenant.

Every way from here to a pool checks that the caller may see it, so no route has to.
"""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import TypeVar

from fastapi import Response

from polyra.api.keyring import Keyring, require
from polyra.api.passwords import Passwords
from polyra.api.responses import json_response
from polyra.api.solver import Solver
from polyra.api.uploads import Uploads
from polyra.booking.pool import pool_not_found
from polyra.booking.records import Answer
from polyra.booking.step import Command
from polyra.errors import Problem
from polyra.runtime.settings import Settings
from polyra.schemas.tenants import Actor
from polyra.storage.checkout_reads import Query
from polyra.storage.database import Database, outcome_unknown
from polyra.storage.jobs import Once
from polyra.storage.reader import Reader
from polyra.storage.readiness import Readiness
from polyra.storage.store import Store
from polyra.storage.tenants import Caller
from polyra.webhooks.courier import Courier

T = TypeVar("T")


@dataclass
class Service:
    """One for each process, at `app.state.service`."""

    settings: Settings
    store: Store
    keyring: Keyring
    planner: Solver
    tuner: Solver
    comparer: Solver  # for earnings, which must not wait for a tuning
    courier: Courier
    readiness: Readiness
    uploads: Uploads
    passwords: Passwords


@dataclass(slots=True)
class Context:
    service: Service
    caller: Caller
    _in_own_pool: bool = False

    @property
    def tenant_id(self) -> str:
        return self.caller.tenant_id

    @property
    def actor(self) -> Actor | None:
        """Who to name on the events of this request. None for the operator, who causes none."""
        return self.caller.actor

    def require_dispatch(self, field: str) -> None:
        """For a field that needs more than its route does."""
        require(self.caller, "dispatch", f"`{field}`")

    def require_every_pool(self) -> None:
        if self.caller.pools is not None:
            fix = "This concerns the whole tenant, and you are limited to some pools. Ask an admin."
            raise Problem("forbidden", fix)

    def enter(self, pool: str) -> None:
        """The request's path names this pool, so what it runs is about that pool alone."""
        self._key_of(pool)
        self._in_own_pool = True

    async def read(self, query: Callable[[Reader], T]) -> T:
        return await self.service.store.read(self.tenant_id, query, pools=self.caller.pools)

    def ask(self, query: Query) -> Awaitable[bytes]:
        """A checkout's read, as JSON. Requests that ask the same share the work."""
        self._key_of(query.pool)
        return self.service.store.checkout_reads.ask(self.tenant_id, query)

    async def run(self, work: Callable[[Database], T], *, writes: bool = False) -> T:
        """Blocking work on the database that is no pool's command, in the tenant's turn."""
        if not self._in_own_pool:
            self.require_every_pool()
        return await self.service.store.run(self.tenant_id, work, writes)

    def submit(self, pool: str, command: Command[T]) -> "asyncio.Future[T]":
        """Resolves once the command's commit is durable."""
        return self.service.store.writer.submit(self._key_of(pool), command, self.caller.actor_json)

    async def read_after_writing(self, query: Callable[[Reader], T]) -> T:
        """A view of what was just stored. It is made outside the pool's lock."""
        try:
            return await self.read(query)
        except Problem:
            raise outcome_unknown() from None

    async def submit_once(
        self, pool: str, command: Command[Answer], once: Once | None, status: int = 200
    ) -> Response:
        """A repeat of `once` gets the first answer."""
        if once is None:
            return json_response((await self.submit(pool, command)).to_json(), status)
        writer = self.service.store.writer
        answer = await writer.submit_once(self._key_of(pool), command, once, self.caller.actor_json)
        headers = {"Idempotency-Replayed": "true"} if answer.repeated else None
        return json_response(answer.body, status, headers)

    def _key_of(self, pool: str) -> tuple[str, str]:
        """To someone who is limited to other pools, this one does not exist."""
        caller = self.caller
        if caller.pools is not None and pool not in caller.pools:
            raise pool_not_found(pool)
        return caller.tenant_id, pool
