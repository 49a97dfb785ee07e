"""What a route is given: the caller, and the service's parts, already scoped to their tenant."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import TypeVar

from fastapi import Response

from polyra.api.keyring import Keyring, require
from polyra.api.responses import json_response
from polyra.api.solver import Solver
from polyra.api.uploads import Uploads
from polyra.booking.commands import Answer, Command
from polyra.runtime.settings import Settings
from polyra.schemas.tenants import Actor
from polyra.storage.checkout_reads import Query
from polyra.storage.commit import Once
from polyra.storage.database import Database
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


@dataclass(slots=True)
class Context:
    service: Service
    caller: Caller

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

    async def read(self, query: Callable[[Reader], T]) -> T:
        return await self.service.store.read(self.tenant_id, query)

    def ask(self, query: Query) -> Awaitable[bytes]:
        """A checkout's read, as JSON. Requests that ask the same share the work."""
        return self.service.store.checkout_reads.ask(self.tenant_id, query)

    async def run(self, work: Callable[[Database], T], *, writes: bool = False) -> T:
        """Blocking work on the database that is no pool's command, in the tenant's turn."""
        return await self.service.store.run(self.tenant_id, work, writes)

    def submit(self, pool: str, command: Command[T]) -> "asyncio.Future[T]":
        """Resolves once the command's commit is durable."""
        return self.service.store.writer.submit((self.tenant_id, pool), command)

    async def submit_once(
        self, pool: str, command: Command[Answer], once: Once | None, status: int = 200
    ) -> Response:
        """A repeat of `once` gets the first answer."""
        if once is None:
            return json_response((await self.submit(pool, command)).to_json(), status)
        writer = self.service.store.writer
        answer = await writer.submit_once((self.tenant_id, pool), command, once)
        headers = {"Idempotency-Replayed": "true"} if answer.repeated else None
        return json_response(answer.body, status, headers)
