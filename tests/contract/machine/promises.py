"""Who was promised what, and what each period was asked for. It knows nothing of limits."""

from dataclasses import dataclass
from fractions import Fraction

from tests.contract.machine.shop import Period, instant


@dataclass(eq=False)
class Order:
    """One request for places. Changing a booking releases its order and makes another."""

    answer: dict
    asked: Period
    reward: Fraction
    status: str
    # The periods that it could have had a seat in, at any time.
    reach: set
    hold_ends: int | None
    was_confirmed: bool
    terms: tuple  # its class's reward, patience and largest size when it was sold
    was_reseated: bool = False

    @property
    def live(self):
        return self.status in ("held", "booked")

    @property
    def released(self):
        return self.status in ("cancelled", "expired", "changed")

    @property
    def size(self):
        return self.answer["size"]

    @property
    def serve_by(self):
        return instant(self.answer["serve_by"])


class Promises:
    def __init__(self, faults):
        self.expect = faults.expect
        self.orders, self.bookings = [], {}
        self.forced = {}  # by period: places over capacity that an admin has agreed to
        self.unclaimed = Fraction(0)  # released reward that no report has counted yet
        self.may_count_twice = False

    @property
    def live(self):
        return [each for each in self.orders if each.live]

    def record(self, answer, asked, terms, reach=(), status=None):
        hold_ends = instant(answer["hold_expires_at"])
        own = status or answer["status"]
        reward = Fraction(terms[0])
        order = Order(answer, asked, reward, own, set(reach), hold_ends, own == "booked", terms)
        self.orders.append(order)
        if not status:
            self.bookings[answer["id"]] = order

    def release(self, order, status, kept=0):
        order.status = status
        self.unclaimed += order.reward * (order.size - kept) * (1 + self.may_count_twice)

    def reseated(self, order):
        """The period that it left gave up those places."""
        order.was_reseated = True
        self.unclaimed += order.reward * order.size * (1 + self.may_count_twice)

    def time_passed(self, now):
        self._end_holds(lambda order: order.hold_ends <= now)
        for each in self.live:
            self.expect((each.serve_by or now + 1) > now, "late", "still waits", each)

    def check_numbers(self, periods, first_number):
        """With no time to go by, a promise's last id and last number must name one period."""
        selling = [each.id for each in periods if each.selling]
        by_hand = {each.id for each in periods if not each.closes_at}
        for each in self.live:
            latest, number = each.answer["latest_period_id"], each.answer["serve_by_period"]
            if number and latest in by_hand:
                self.expect(latest in selling[: number - first_number + 1], "renumbered", each)

    def closed(self, report, period, later):
        self._end_holds(lambda order: order.asked.id == period.id)
        self._end_holds(lambda order: order.hold_ends <= instant(report["closed_at"]))
        served = []
        for line in report["served"]:
            order = self.bookings[line["id"]]
            self.expect(order.status == "booked", "doubled", line, order)
            self.expect(line["size"] == order.size, "in parts", line, order)
            self._check_within_promise(order, period, later)
            order.status = "served"
            served.append(order)
        for each in self.live:
            self.expect(each.answer["latest_period_id"] != period.id, "late", period, each)
        waiting = {each.answer["id"] for each in self.live if each.asked.id not in later}
        deferred = {line["id"] for line in report["deferred"]}
        self.expect(deferred == waiting, "lost", "deferred differ", deferred ^ waiting)
        self._check_capacity(report, sum(each.size for each in served))
        self._check_figures(report, period, served)

    def _end_holds(self, has_ended):
        for each in self.live:
            if each.status == "held" and has_ended(each):
                self.release(each, "expired")

    def _check_within_promise(self, order, period, later):
        asked = order.asked
        self.expect(asked.id not in later, "early", period, order)
        if asked.date and period.date:
            self.expect(period.date >= asked.date, "early", period, order)
        if order.serve_by:
            self.expect((period.closes_at or 0) <= order.serve_by, "late", period, order)
        if asked.name:
            starts, ends = instant(order.answer["starts_at"]), instant(order.answer["ends_at"])
            runs_at = period.starts_at if period.name else period.closes_at
            self.expect((runs_at or starts) >= starts, "early", period, order)
            self.expect(not ends or (period.ends_at or ends + 1) <= ends, "late", period, order)

    def _check_capacity(self, report, places):
        over = max(places - report["capacity"], 0)
        self.expect(report["overcommitted"] == over, "wrong figures", report)
        agreed = max(self.forced.get(report["period_id"], 0), 0)
        self.expect(over <= agreed, "over capacity, unforced", report)

    def _check_figures(self, report, period, served):
        reward = sum(each.reward * each.size for each in served)
        self.expect(report["reward"] == float(reward), "wrong figures", reward, report)

        # Seats are anonymous, so a release may count in any period of its promise, but once.
        released = Fraction(str(report["released_reward"]))
        left = (each for each in self.orders if each.released or each.was_reseated)
        nearby = [each for each in left if period.id in each.reach]
        most = min(sum(each.reward * each.size for each in nearby), self.unclaimed)
        self.expect(released <= most, "wrong figures", "released", most, report)
        self.unclaimed -= released

        asked = [each for each in self.orders if each.asked.id == period.id]
        firm = [each for each in asked if _is_firm(each)]
        benchmark = Fraction(str(report["benchmark"]))
        least, most = (_best(orders, report["capacity"]) for orders in (firm, asked))
        self.expect(least <= benchmark <= most, "wrong figures", "benchmark", least, most, report)
        if report["guarantee"] is not None:
            floor = Fraction(str(report["guarantee"])) * benchmark
            self.expect(reward + released >= floor, "guarantee untrue", report)


def _is_firm(order):
    """Demand that a benchmark must count: not released, and asked while the period was on sale."""
    return not order.released and order.status != "refused" and order.answer["reason"] != "closed"


def _best(orders, capacity):
    places = [each.reward for each in orders for _ in range(each.size)]
    return sum(sorted(places, reverse=True)[:capacity])
