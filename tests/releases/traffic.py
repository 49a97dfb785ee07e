"""Seeded traffic for one pool, using only what a release has."""

from random import Random

from tests.contract.machine.configs import PARTS, PARTS_OF_0_1, config_of, draw
from tests.support.tenant import ok

ACTIONS = ("confirm", "cancel")


class Traffic:
    parts = PARTS_OF_0_1

    def __init__(self, tenant, seed, config=None):
        self.tenant, self.random, self.pool = tenant, Random(seed), f"pool-{seed}"
        self.ids, self.keyed = [], []
        tenant.configure(config or config_of(draw(self.random, self.parts)), self.pool)
        self.look()

    def step(self):
        actions = self.arrive, self.arrive_many, self.amend, self.retry, self.close
        self.random.choices(actions, (4, 4, 4, 1, 2))[0]()

    def arrive(self, body=None, keyed=False):
        answer = ok(self._post("/arrivals", body or self._line() | {"pool": self.pool}, keyed))
        self.ids.append(answer["id"])
        return answer

    def arrive_many(self):
        lines = [self._line()] * self.random.randint(1, 7) + [self._line()]
        answer = self._post("/arrivals/batch", {"pool": self.pool, "arrivals": lines})
        self.ids += [each["id"] for each in ok(answer)["arrivals"]]

    def amend(self):
        if self.ids:
            booking = self.random.choice(self.ids[-15:])
            status = ok(self.tenant.get(f"/arrivals/{booking}"))["status"]
            # 0.1.0 gives the wrong code for confirming a hold that was cancelled.
            action = "cancel" if status == "cancelled" else self.random.choice(ACTIONS)
            self._post(f"/arrivals/{booking}/{action}", None)

    def retry(self):
        if self.keyed:
            self.tenant.post(*self.random.choice(self.keyed))

    def close(self):
        self.tenant.close(self.look()["period"], pool=self.pool)

    def look(self):
        self.seen = self.tenant.pool(self.pool)
        return self.seen

    def read_everything(self):
        pool = {"pool": self.pool, "limit": 1000}
        ok(self.tenant.get("/availability", pool=self.pool))
        ok(self.tenant.get("/events", **pool))
        ok(self.tenant.get(f"/admin/pools/{self.pool}/versions"))
        ok(self.tenant.get(f"/admin/pools/{self.pool}/calendar"))
        for status in ("held", "booked"):
            ok(self.tenant.get("/arrivals", status=status, **pool))
        for period in range(1, self.look()["period"] + 1):
            self.tenant.get(f"/service-phase/{period}", pool=self.pool)
            ok(self.tenant.get("/arrivals", period=period, **pool))

    def _line(self):
        name = self.random.choice([each["name"] for each in self.seen["config"]["classes"]])
        hold = self.random.choice([None, None, 60, 9000, 86_400])
        return {"class": name, "hold_seconds": hold, "reference": f"order-{len(self.ids)}"}

    def _post(self, path, body, keyed=False):
        key = f"{self.pool}-{len(self.keyed)}" if keyed or self.random.random() < 0.5 else None
        if key:
            key = self.random.choice([key, f'"{key}"'])
            self.keyed.append((path, body, key))
        return self.tenant.post(path, body, key)


class WindowTraffic(Traffic):
    """What 0.2.0 added: windows sold ahead, sizes, patience, changed bookings and single dates.

    It leaves out what that release got wrong: it changes no price and renames no window.
    """

    parts = PARTS | {"policy": PARTS_OF_0_1["policy"], "capacity": [3, 5, 8, 12]}

    def step(self):
        actions = super().step, self.change, self.extend, self.set_date, self.resize
        self.random.choices(actions, (16, 3, 1, 1, 1))[0]()

    def change(self):
        if self.ids:
            path = f"/arrivals/{self.random.choice(self.ids[-15:])}/change"
            self._post(path, self._wish())

    def extend(self):
        if self.ids:
            path = f"/arrivals/{self.random.choice(self.ids[-15:])}/extend"
            self._post(path, {"hold_seconds": 9000})

    def set_date(self):
        if day := self.on_sale and self.random.choice(self.on_sale)["date"]:
            rule = {"capacity": self.random.randint(2, 12)}
            self.tenant.request("PUT", f"/admin/pools/{self.pool}/dates/{day}", rule)

    def resize(self):
        if self.seen["config"]["policy"] != "custom":
            effective = self.random.choice(("now", "next_period"))
            places = self.random.choice(self.parts["capacity"])
            self.tenant.put(self.seen["config"], self.pool, capacity=places, effective=effective)

    def look(self):
        query = {"pool": self.pool, "limit": 5, "size": self.random.choice((1, 2))}
        self.on_sale = ok(self.tenant.get("/periods", **query))["periods"]
        return super().look()

    def _line(self):
        return super()._line() | self._wish()

    def _wish(self):
        own = self.random.choice(self.seen["config"]["classes"])
        wish = {"class": own["name"], "size": self.random.randint(1, own.get("max_size") or 1)}
        return wish | (
            {"period_id": self.random.choice(self.on_sale)["id"]} if self.on_sale else {}
        )


TRAFFIC = {"0.1.0": Traffic, "0.2.0": WindowTraffic}
