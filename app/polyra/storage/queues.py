"""Jobs that wait for a transaction: in order within a pool, and in turn between tenants."""

import asyncio
from collections import Counter, deque
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from typing import Any

from polyra.storage.jobs import Job
from polyra.storage.pool_state import PoolKey

# What one tenant, and all together, may put in one transaction; a larger batch still goes whole.
TENANT_SHARE = 2000
GROUP_LIMIT = 4000


@dataclass(slots=True)
class QueuedJob(Job):
    answer: "asyncio.Future[Any]" = field(kw_only=True)
    deadline: float = field(kw_only=True)
    alone: bool = field(kw_only=True)  # slow work, or a contended pool, must not delay others


class Queues:
    def __init__(self) -> None:
        self._tenants: dict[str, dict[PoolKey, deque[QueuedJob]]] = {}
        self.depth: Counter[str] = Counter()  # decisions, by tenant

    def __iter__(self) -> Iterator[QueuedJob]:
        return (
            each for pools in self._tenants.values() for line in pools.values() for each in line
        )

    def add(self, job: QueuedJob, *, first: bool = False) -> None:
        tenant = job.pool[0]
        pools = self._tenants.setdefault(tenant, {})
        if (line := pools.get(job.pool)) is None:
            line = pools[job.pool] = deque()
        line.appendleft(job) if first else line.append(job)
        self.depth[tenant] += job.command.decisions

    def take_shared(self, busy: Container[PoolKey]) -> list[QueuedJob]:
        """Quick jobs from as many pools as have any."""
        group: list[QueuedJob] = []
        room = GROUP_LIMIT
        for tenant, pools in list(self._tenants.items()):
            share = min(TENANT_SHARE, room)
            for pool, line in list(pools.items()):
                if share > 0 and pool not in busy and not line[0].alone:
                    taken = self._take(tenant, pool, share, group)
                    share, room = share - taken, room - taken
        return group

    def take_alone(self, busy: Container[PoolKey], busy_tenants: Container[str]) -> list[QueuedJob]:
        """The jobs of one pool whose next job needs a transaction of its own."""
        group: list[QueuedJob] = []
        for tenant, pools in self._tenants.items():
            for pool, line in pools.items():
                if line[0].alone and pool not in busy and tenant not in busy_tenants:
                    self._take(tenant, pool, TENANT_SHARE, group)
                    return group
        return group

    def drop_answered(self) -> None:
        waiting = [job for job in self if not job.answer.done()]
        self._tenants, self.depth = {}, Counter()
        for job in waiting:
            self.add(job)

    def _take(self, tenant: str, pool: PoolKey, share: int, group: list[QueuedJob]) -> int:
        """Move jobs into the group, and send their pool and tenant to the back."""
        pools = self._tenants.pop(tenant)
        line = pools.pop(pool)
        taken = 0
        while line and taken < share:
            slow = line[0].command.is_slow
            if taken and (slow or line[0].alone > group[-1].alone):
                break
            group.append(line.popleft())
            taken += group[-1].command.decisions
            if slow:
                break
        if line:
            pools[pool] = line
        self.depth[tenant] -= taken
        if pools:
            self._tenants[tenant] = pools
        else:
            del self.depth[tenant]
        return taken
