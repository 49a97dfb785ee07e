"""What a client may do to one pool, and what the clients know of it between them."""

from collections import deque
from datetime import date, timedelta
from itertools import count

from tests.faults.pools import CONFIGS
from tests.faults.record import Request

_PERIODS_IN_SIGHT = 6


class Customers:
    """Of a pool with no schedule, which books its open period alone."""

    def __init__(self, caller, pool):
        self._caller, self._pool, self._numbers = caller, pool, count(1)
        self._recent = deque(maxlen=40)  # accepted bookings, which any client may amend
        self._dispatched = deque(maxlen=10)  # each is corrected once, so is still served till then
        self._period = self._version = 1
        self._weights = {
            self._arrive: 40,
            self._hold: 18,
            self._batch: 5,
            self._amend_anyones: 24,
            self._correct: 4,
            self._close_period: 4,
            self._configure: 5,
        }

    async def act(self, random):
        [act] = random.choices(list(self._weights), list(self._weights.values()))
        await act(random)

    async def serve_all(self, random):
        for _ in range(2):
            await self._close_period(random)

    async def _arrive(self, random):
        await self._book("arrival", "/arrivals", self._line(random), random)

    async def _hold(self, random):
        line = self._line(random) | {"hold_seconds": random.choice((1, 60))}
        for booking_id in await self._book("hold", "/arrivals", line, random):
            for action in ("extend", "change", random.choice(("confirm", "confirm", "cancel"))):
                if random.random() < 0.5:
                    await self._amend(action, booking_id, random)

    async def _batch(self, random):
        lines = [self._line(random) for _ in range(random.randint(2, 8))]
        await self._book("batch", "/arrivals/batch", {"arrivals": lines}, random)

    async def _amend_anyones(self, random):
        if self._recent:
            action = random.choice(("cancel", "cancel", "change", "change", "confirm", "extend"))
            await self._amend(action, random.choice(self._recent), random)

    async def _correct(self, random):
        if self._dispatched:
            action = random.choice(("cancel", "change", "change"))
            await self._amend(action, self._dispatched.pop(), random, override=True)

    async def _close_period(self, random):
        body = {"pool": self._pool, "period": self._period}
        answer = await self._ask(random, "close", "POST", "/service-phase", body)
        if answer.succeeded and body["period"] == self._period:
            self._period += 1
            self._dispatched += (each["id"] for each in answer.body["served"])
        return answer

    async def _configure(self, random):
        """If-Match does for a configuration what an idempotency key does for a booking."""
        effective = random.choice(("now", "next_period"))
        body = random.choice(CONFIGS[self._pool]) | {"effective": effective}
        path, headers = f"/admin/pools/{self._pool}", {"If-Match": str(self._version)}
        answer = await self._ask(random, f"configure {effective}", "PUT", path, body, headers)
        self._version = max(self._version, answer.body.get("version", 0))

    async def _book(self, kind, path, body, random):
        answer = await self._post(kind, path, body | {"pool": self._pool}, random)
        decided = answer.body.get("arrivals", [answer.body]) if answer.succeeded else []
        accepted = [each["id"] for each in decided if each["decision"] == "accepted"]
        self._recent += accepted
        return accepted

    async def _amend(self, action, booking_id, random, **more):
        body = {"hold_seconds": random.choice((1, 60))} if action == "extend" else None
        if action == "change":
            wish = self._wish(random)
            body = dict(random.sample(sorted(wish.items()), random.randint(1, len(wish))))
        await self._post(
            action, f"/arrivals/{booking_id}/{action}", (body or {}) | more or None, random
        )

    async def _post(self, kind, path, body, random):
        headers = {"Idempotency-Key": f"{self._pool}-{next(self._numbers)}"}
        return await self._ask(random, kind, "POST", path, body, headers, random.random() < 0.08)

    async def _ask(self, random, kind, *request):
        return await self._caller.ask(Request(kind, self._pool, *request), random)

    def _line(self, random):
        return self._wish(random) | {"reference": f"order-{next(self._numbers)}"}

    def _wish(self, random):
        return {"class": random.choices(("saver", "standard", "express"), (5, 3, 2))[0]}


class WindowCustomers(Customers):
    """They choose among the next few windows, as last listed, so some have closed or gone."""

    def __init__(self, caller, pool):
        super().__init__(caller, pool)
        self._in_sight = []
        self._seen_through = ""  # the latest date that a client could have asked for
        self._weights |= {self._look: 5, self._set_date: 3}

    async def act(self, random):
        await (super().act if self._in_sight else self._look)(random)

    async def serve_all(self, random):
        """A promise runs two periods past the one asked for, which is a day at most."""
        last, dates_past = self._seen_through, set()
        while len(dates_past) < 2 and (answer := await self._close_period(random)).succeeded:
            dates_past |= {answer.body["date"]} if answer.body["date"] > last else set()

    async def _look(self, random):
        path = f"/periods?pool={self._pool}&limit={_PERIODS_IN_SIGHT}"
        if (answer := await self._ask(random, "periods", "GET", path)).succeeded:
            self._in_sight = answer.body["periods"]
            self._seen_through = max(self._seen_through, self._in_sight[-1]["date"])

    async def _set_date(self, random):
        """It has no key, so a retry can act again. That leaves the date as it was asked to be."""
        day = date.fromisoformat(self._in_sight[0]["date"]) + timedelta(random.randint(0, 4))
        path, places = f"/admin/pools/{self._pool}/dates/{day}", random.randint(10, 40)
        rules = {"capacity": places}, {"capacities": {"evening": places}}, {"closed": True}, None
        [rule] = random.choices(rules, (3, 3, 1, 2))
        await self._ask(random, "date", "PUT" if rule else "DELETE", path, rule)

    def _wish(self, random):
        size, period = random.choice((1, 1, 2, 3)), random.choice(self._in_sight)
        return super()._wish(random) | {"size": size, "period_id": period["id"]}
