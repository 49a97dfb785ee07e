"""The machine again, with quotas, values, a class's rules, overruling and the waiting list."""

from collections import Counter
from fractions import Fraction

from tests.contract.machine.configs import PARTS_WITH_IDS, config_of
from tests.contract.machine.machine import Machine
from tests.contract.machine.walk import HOUR, WEIGHTS_OF_0_3, Walk

WEIGHT = {"name": "weight", "unit": "kg", "capacity": 30, "default": 7}
HILLS = {"name": "hills", "zones": ["hills"], "capacity": 2}
PICKING = {"name": "picking", "per": "date", "unit": "orders", "capacity": 6}
LIMITED_PARTS = PARTS_WITH_IDS | {
    "schedule": [each for each in PARTS_WITH_IDS["schedule"] if each],
    "quotas": [[], [], [WEIGHT], [PICKING], [WEIGHT | {"capacity": 15}, HILLS, PICKING]],
    "notice": [None, "6h"],
}


class LimitedMachine(Machine):
    def __init__(self, shop, parts):
        self.used = Counter()  # by quota and date, in the periods that have closed
        self.over_quota = set()  # ids and dates where force or a decision allows that
        self.events_read = 0
        super().__init__(shop, parts)

    def order(self, period, name, size, times, more):
        """`more` may give a zone, amounts, a value, `wait`, `override` or `decided`."""
        if not more.keys() & {"override", "decided"}:
            self.book(period, name, size, times, more=more)
            return
        line = {"class": name, "size": size, "period_id": period.id} | more
        for answer in self.shop.book([line] * times):
            decision = more.get("decided", answer["decision"])
            self.expect(answer["decision"] == decision, "decision not followed", answer)
            reach = self._reach_of(answer, period)
            self.promises.record(answer, period, self.prices(period)[name], [p.id for p in reach])
            self.guarantees.excused |= {period.id, self.periods[0].id, *(p.id for p in reach)}
            if decision == more.get("decided") == "accepted":
                self.over_quota |= {key for each in reach for key in (each.id, each.date)}
            if answer["overbooked"]:
                self.promises.forced[period.id] = self.promises.forced.get(period.id, 0) + size
                self.dates.overbooked(period.date, size)

    def refresh(self):
        self.periods = self.shop.periods()
        self._follow_waiting_lists()
        super().refresh()
        for each in self.periods:
            if self.parts_of(each)["quotas"] or self.newest["quotas"]:
                self.guarantees.excused.add(each.id)

    def check_waiting_lists(self):
        self.refresh()
        entries = [o for o in self.promises.bookings.values() if o.status == "waitlisted"]
        for order in entries[:2] + entries[2:][-1:]:
            period = next((each for each in self.periods if each.id == order.asked.id), None)
            self.expect(period and period.selling, "waits in vain", order)
            if period and order.answer["class"] in self.prices(period):
                weighs = any(q["name"] == "weight" for q in self.parts_of(period)["quotas"])
                details = order.answer | ({} if weighs else {"uses": None})
                offer = self.shop.offer(period, order.answer["class"], order.size, details)
                self.expect(not offer["available"], "not offered", order, offer)

    def _follow_waiting_lists(self):
        query = {"pool": self.shop.pool, "after": self.events_read, "limit": 1000}
        for event in self.tenant.every("/events", "events", **query):
            self.events_read, answer = event["seq"], event["data"]
            entry = self.promises.bookings.get(answer.get("id"))
            if event["type"] == "booking.offered":
                self.expect(entry.status == "waitlisted", "doubled", "offered", entry)
                self.promises.orders.remove(entry)  # it is one request, not two
                period = next(each for each in self.periods if each.id == answer["period_id"])
                self._record(answer, period, self.prices(period)[answer["class"]])
            elif event["type"] == "booking.expired" and entry.status == "waitlisted":
                entry.status = "lapsed"

    def _record(self, answer, period, terms):
        config = config_of(self.parts_of(period))
        own = next((each for each in config["classes"] if each["name"] == answer["class"]), {})
        is_new = answer["id"] not in self.promises.bookings
        if is_new and answer["decision"] == "accepted" and "notice" in own:
            notice = period.starts_at - self.clock()
            self.expect(notice >= 6 * HOUR * 1000, "too little notice", answer)
        super()._record(answer, period, terms)

    def _moved(self, order, answer, period, name, terms):
        was = order.answer
        has_own_value = Fraction(str(was["value"])) != order.reward * order.size
        kept = ["zone", "uses", *["value"] * has_own_value]
        self.expect(all(answer[each] == was[each] for each in kept), "repriced", was, answer)
        super()._moved(order, answer, period, name, terms)

    def _agreed_to(self, refusal):
        super()._agreed_to(refusal)
        for each in refusal.get("quotas") or ():
            dates = (p.date for p in self.periods if str(p.date) == each["date"])
            self.over_quota |= {each["period_id"]} if each["period_id"] else {*dates}

    def _follow_close(self, report):
        period = next(each for each in self.periods if each.id == report["period_id"])
        served = [self.promises.bookings[line["id"]].answer for line in report["served"]]
        value = sum(Fraction(str(each["value"])) for each in served)
        self.expect(report["value"] == float(value), "wrong figures", "value", value, report)
        self.used[period.date] += len(served)
        for quota in self.parts_of(period)["quotas"]:
            taken, scope = sum(_amount(quota, each) for each in served), period.id
            if quota is PICKING and served:
                taken, scope = self.used[period.date], period.date
            fits = taken <= quota["capacity"] or scope in self.over_quota
            self.expect(fits, "over quota, unforced", quota, taken, report)
        super()._follow_close(report)


def _amount(quota, booking):
    if quota["name"] == "weight":
        return Fraction(str((booking["uses"] or {}).get("kg", quota["default"])))
    return booking["size"] * (booking["zone"] == "hills") if quota is HILLS else 1


class LimitedWalk(Walk):
    machine_type, choices = LimitedMachine, LIMITED_PARTS
    weights = WEIGHTS_OF_0_3 | {"overrule": 2, "join_a_list": 4}

    def do(self, action, *arguments):
        if action == "book":
            period, name, size, times, hold = (*arguments, None)[:5]
            arguments = period, name, size, times, hold, self._details(period)
        super().do(action, *arguments)
        self.machine.check_waiting_lists()

    def overrule(self, random):
        period, name, size = self._order(random)
        way = random.choice([{"override": True}, {"decided": "accepted"}, {"decided": "rejected"}])
        if period.selling:
            self.do("order", period, name, size, random.randint(1, 4), self._details(period) | way)

    def join_a_list(self, random):
        period, name, size = self._order(random)
        self.do("order", period, name, size, 8, self._details(period) | {"wait": True})

    def _details(self, period):
        """They follow from how far the story has got, so that a seed tells the same one."""
        turn, quotas = len(self.story), self.machine.parts_of(period)["quotas"]
        details = {"zone": ("centre", "hills", "centre")[turn % 3]}
        details |= {"value": turn + 0.25} if turn % 2 else {}
        weighs = any(each["name"] == "weight" for each in quotas)
        return details | ({"uses": {"kg": turn % 7 + 0.5}} if weighs and turn % 5 else {})
