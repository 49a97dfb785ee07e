"""Release 0.1.0 in the machine's words: a period's number is its id, and every size is 1."""

from datetime import UTC, datetime, timedelta

from tests.contract.machine.configs import PARTS_OF_0_1
from tests.contract.machine.shop import DAYS_IN_VIEW, Period, Shop, instant
from tests.contract.machine.walk import WEIGHTS, Walk
from tests.support.tenant import ok


class OldShop(Shop):
    def periods(self):
        pool = self.tenant.pool(self.pool)
        now = pool["open_period"]
        slots = [(now["closes_at"], now["capacity"]), (now["next_closes_at"], now["next_capacity"])]
        if now["next_closes_at"]:
            end = datetime.fromtimestamp(self.clock() / 1000, UTC) + timedelta(DAYS_IN_VIEW)
            span = {"from": now["next_closes_at"], "to": end.isoformat()}
            later = ok(self.tenant.get(f"/admin/pools/{self.pool}/calendar", **span))["periods"]
            slots += [(each["closes_at"], each["capacity"]) for each in later]
        return [
            Period(number, capacity, cutoff and self.date_of(instant(cutoff) - 1), instant(cutoff))
            for number, (cutoff, capacity) in enumerate(slots, pool["period"])
        ]

    def offer(self, period, name, size, order=None):
        return {"available": self.remaining(period, name) > 0}

    def remaining(self, period, name, order=None):
        return self.get("/availability")["classes"][name]["remaining"]

    def book(self, lines):
        return [
            each
            | {"size": 1, "period_id": each["period"], "latest_period_id": each["serve_by_period"]}
            for each in super().book(lines)
        ]

    def report(self, number):
        report = self.get(f"/service-phase/{number}")
        self.closed.add(number)
        served = [line | {"size": 1} for line in report["served"]]
        return report | {"period_id": number, "served": served}


class OldWalk(Walk):
    choices, weights = PARTS_OF_0_1, WEIGHTS
