"""Sixty-four clients that race on a few pools, and a follower of each pool's events."""

import asyncio
from random import Random

from tests.faults.customers import customers_of
from tests.faults.record import Request

CLIENTS = 64


class Workload:
    def __init__(self, caller, record, seed, pause=0):
        """Each client rests for about `pause` seconds between its acts."""
        self._caller, self._record, self._seed = caller, record, seed
        self._customers = [customers_of(caller, pool) for pool in record.pools]
        pools = zip(record.pools, self._customers, strict=True)
        self.kinds = [(pool, kind) for pool, customers in pools for kind in customers.kinds]
        self._pause = pause
        self._stopping = self._finished = False

    async def start(self):
        self._clients = [asyncio.create_task(self._client(number)) for number in range(CLIENTS)]
        self._followers = [asyncio.create_task(self._follow(pool)) for pool in self._record.pools]

    async def finish(self):
        """Let every request get its answer, then serve whoever still waits."""
        self._stopping = True
        await asyncio.gather(*self._clients)
        await asyncio.gather(*(each.serve_all(Random(self._seed)) for each in self._customers))
        self._finished = True
        await asyncio.gather(*self._followers)

    async def _client(self, number):
        random = Random(f"{self._seed}/{number}")
        while not self._stopping:
            await random.choice(self._customers).act(random)
            await asyncio.sleep(random.uniform(0, 2 * self._pause))

    async def _follow(self, pool):
        random, after = Random(self._seed), 0
        while True:
            was_finished = self._finished
            request = Request("events", pool, "GET", f"/events?pool={pool}&after={after}&limit=200")
            answer = await self._caller.ask(request, random)
            events = answer.body["events"] if answer.succeeded else []
            if events:
                self._record.followed += events
                after = answer.body["next"]
            elif was_finished:
                return
            if len(events) < 200:
                await asyncio.sleep(0.05 + self._pause / 10)
