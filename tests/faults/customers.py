"""What a client may do to one pool, and what the clients know of it between them."""

from collections import deque
from datetime import date, timedelta
from itertools import count

from tests.faults.pools import CLEARED, CONFIGS, basket
from tests.faults.record import NEEDS_FORCE, Request

_PERIODS_IN_SIGHT = 6
_OVERRIDDEN_SHARE = 0.01  # so that most periods keep a guarantee to be held to


class Customers:
    """Of a pool with no schedule, which books its open period alone."""

    kinds = (
        *("arrival", "hold", "batch", "confirm", "cancel", "change", "extend"),
        *("configure now", "configure next_period", "close"),
    )

    def __init__(self, caller, pool):
        self._caller, self._pool, self._numbers = caller, pool, count(1)
        self._path = f"/admin/pools/{pool}"
        self._recent = deque(maxlen=40)  # bookings and entries, which any client may amend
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
            self._withdraw: 1,
        }

    async def act(self, random):
        [act] = random.choices(list(self._weights), list(self._weights.values()))
        await act(random)

    async def serve_all(self, random):
        for _ in range(2):
            await self._close_period(random)

    async def _arrive(self, random):
        await self._book("arrival", "/arrivals", self._line(random) | _override(random), random)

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
        kind, effective = random.choice(self._boundaries(random))
        body = random.choice(CONFIGS[self._pool]) | {"effective": effective}
        answer = await self._change_pool(random, f"configure {kind}", "PUT", self._path, body)
        if _will_force(answer, random):
            forced = body | {"force": True}
            await self._change_pool(random, "configure by force", "PUT", self._path, forced)

    async def _withdraw(self, random):
        path = f"{self._path}/pending"
        if _will_force(await self._change_pool(random, "withdraw", "DELETE", path), random):
            await self._change_pool(random, "withdraw", "DELETE", f"{path}?force=true")

    async def _change_pool(self, random, kind, method, path, body=None):
        """If-Match does for a configuration what an idempotency key does for a booking."""
        headers = {"If-Match": str(self._version)}
        answer = await self._ask(random, kind, method, path, body, headers)
        self._version = max(self._version, answer.body.get("version", 0))
        return answer

    async def _book(self, kind, path, body, random):
        answer = await self._post(kind, path, body | {"pool": self._pool}, random)
        decided = answer.body.get("arrivals", [answer.body]) if answer.succeeded else []
        accepted = [each["id"] for each in decided if each["decision"] == "accepted"]
        self._recent += (each["id"] for each in decided if each["status"] != "rejected")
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

    def _boundaries(self, random):
        return [("now", "now"), ("next_period", "next_period")]

    def _line(self, random):
        waits = {"wait": True} if self._pool in CLEARED and random.random() < 0.3 else {}
        return self._wish(random) | waits | {"reference": f"order-{next(self._numbers)}"}

    def _wish(self, random):
        return {"class": random.choices(("saver", "standard", "express"), (5, 3, 2))[0]}


class _CustomersAhead(Customers):
    """They choose among the next few periods, as last listed, so some have closed or gone."""

    def __init__(self, caller, pool):
        super().__init__(caller, pool)
        self._in_sight = []
        self._seen_through = ""  # the latest date that a client could have asked for
        self._weights[self._look] = 5

    async def act(self, random):
        await (super().act if self._in_sight else self._look)(random)

    async def _look(self, random):
        path = f"/periods?pool={self._pool}&limit={_PERIODS_IN_SIGHT}"
        if (answer := await self._ask(random, "periods", "GET", path)).succeeded:
            self._in_sight = answer.body["periods"]
            self._seen_through = max(self._seen_through, self._in_sight[-1]["date"])

    def _wish(self, random):
        size, period = random.choice((1, 1, 2, 3)), random.choice(self._in_sight)
        wish = super()._wish(random) | basket(self._pool, random)
        return wish | {"size": size, "period_id": period["id"]}


class WindowCustomers(_CustomersAhead):
    def __init__(self, caller, pool):
        super().__init__(caller, pool)
        self._weights[self._set_date] = 3
        self.kinds += ("date", "configure dated")
        if pool in CLEARED:
            self._weights[self._clear_date] = 1.5
            self.kinds += ("clear",)

    async def serve_all(self, random):
        """A promise runs two periods past the one asked for, which is a day at most."""
        last, dates_past = self._seen_through, set()
        while len(dates_past) < 2 and (answer := await self._close_period(random)).succeeded:
            dates_past |= {answer.body["date"]} if answer.body["date"] > last else set()

    async def _set_date(self, random):
        """It has no key, so a retry can act again. That leaves the date as it was asked to be."""
        path, places = f"{self._path}/dates/{self._day(random, 3)}", random.randint(4, 40)
        rules = {"capacity": places}, {"capacities": {"evening": places}}, {"closed": True}, None
        [rule] = random.choices(rules, (3, 3, 1, 2))
        answer = await self._ask(random, "date", "PUT" if rule else "DELETE", path, rule)
        if rule and _will_force(answer, random):
            await self._ask(random, "date by force", "PUT", path, rule | {"force": True})

    async def _clear_date(self, random):
        day, to = self._day(random, 1), self._day(random, 2)
        self._seen_through = max(self._seen_through, to)
        body = None if to == day else {"to": to, "override": random.random() < 0.3}
        path = f"{self._path}/dates/{day}/{'move' if body else 'cancel'}"
        await self._post("clear", path, body, random)

    def _boundaries(self, random):
        return [*super()._boundaries(random), ("dated", self._day(random, 2))]

    def _day(self, random, furthest):
        first = date.fromisoformat(self._in_sight[0]["date"])
        return str(first + timedelta(random.randint(0, furthest)))


class ClockCustomers(_CustomersAhead):
    """Until the end, only the clock closes their periods."""

    kinds = Customers.kinds[:-1]

    def __init__(self, caller, pool):
        super().__init__(caller, pool)
        del self._weights[self._close_period]

    async def serve_all(self, random):
        """Archived, so that its log stands still while it is checked."""
        while not (await self._ask(random, "archive", "DELETE", self._path)).succeeded:
            await self._look(random)
            body = {"pool": self._pool, "period_id": self._in_sight[0]["id"]}
            await self._ask(random, "close", "POST", "/service-phase", body)


def customers_of(caller, pool):
    schedule = CONFIGS[pool][0].get("schedule", {})
    kind = WindowCustomers if "windows" in schedule else ClockCustomers if schedule else Customers
    return kind(caller, pool)


def _override(random):
    return {"override": True} if random.random() < _OVERRIDDEN_SHARE else {}


def _will_force(answer, random):
    return answer.outcome in NEEDS_FORCE and random.random() < 0.6
