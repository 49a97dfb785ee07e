"""Does things to one pool, and holds every answer to the models."""

from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction

from tests.contract.machine.configs import START, config_of, is_within_the_paper, prices_of
from tests.contract.machine.dates import Dates
from tests.contract.machine.faults import Faults
from tests.contract.machine.guarantees import Guarantees, terms_differ
from tests.contract.machine.promises import Promises
from tests.contract.machine.shop import instant
from tests.contract.machine.timetable import Timetable
from tests.support.tenant import ok

REFUSALS = ("capacity_below_promises", "periods_have_bookings")
PROMISE = ("latest_period_id", "starts_at", "ends_at", "serve_by", "serve_by_period")
CONFIRM_REFUSED = {"cancelled": "booking_cancelled", "expired": "hold_expired"}


class Machine:
    def __init__(self, shop, parts):
        self.shop, self.tenant, self.clock = shop, shop.tenant, shop.clock
        self.clock.set(START)
        self.faults = Faults()
        self.expect = self.faults.expect
        self.active = self.newest = parts
        self.single_dates, self.number = {}, 1
        self.is_pending, self.from_date, self.former = False, None, None
        self.went_beyond_the_paper = not is_within_the_paper(parts)
        self.promises, self.guarantees = Promises(self.faults), Guarantees(self.faults)
        self.dates = Dates(self.faults, self._timetable())
        self.tenant.configure(config_of(parts), shop.pool)
        self.periods = shop.periods()
        self._look()

    @property
    def default_period(self):
        return next(each for each in self.periods if each.selling)

    def parts_of(self, period):
        if self.is_pending and self.from_date:
            return self.active if period.date < self.from_date else self.newest
        return self.active if period.id == self.periods[0].id else self.newest

    def prices(self, period):
        return prices_of(self.parts_of(period))

    def book(self, period, name, size=1, times=1, hold=None, more=None):
        offer = self.shop.offer(period, name, size, more)
        remaining = self.shop.remaining(period, name, more) if size == 1 and times > 1 else None
        line = {"class": name, "hold_seconds": hold} | ({"size": size} if size > 1 else {})
        line |= more or {}
        line |= {} if period == self.default_period else {"period_id": period.id}
        answers = self.shop.book([line] * times)
        accepted = [each["decision"] == "accepted" for each in answers]
        self.expect(accepted[0] == offer["available"], "availability", offer, answers[0])
        self.expect(accepted == sorted(accepted, reverse=True), "asking again paid", answers)
        if remaining is not None:
            self.expect(sum(accepted) == min(remaining, times), "availability", remaining, accepted)
        for field in offer.keys() & {"latest_period_id" if accepted[0] else "reason"}:
            self.expect(offer[field] == answers[0][field], "availability", offer, answers[0])
        if (
            period == self.default_period
            and period.has_places
            and not self.parts_of(period).get("notice")
        ):
            self.expect(answers[0]["reason"] != "closed", "stopped selling", period, answers[0])
        for each in answers:
            self.expect((each["period_id"], each["size"]) == (period.id, size), "in parts", each)
            self._record(each, period, self.prices(period)[name])

    def amend(self, order, action):
        response = self.tenant.amend(order.answer, action)
        refused = CONFIRM_REFUSED if action == "confirm" else {"served": "already_served"}
        if action == "confirm" and order.status == "cancelled" and not order.was_confirmed:
            refused = {"cancelled": "hold_expired"}  # as 0.1.0 documents it
        code = response.json().get("code")
        self.expect(code == refused.get(order.status), "wrong refusal", action, code, order)
        if order.live and action == "cancel":
            self.promises.release(order, "cancelled")
        elif order.live:
            order.status, order.was_confirmed = "booked", True
        self.expect(code or response.json()["status"] == order.status, "lost", action, order)

    def extend(self, order, seconds):
        path = f"/arrivals/{order.answer['id']}/extend"
        answer = ok(self.tenant.post(path, {"hold_seconds": seconds}))
        asked = next(each for each in self.periods if each.id == order.asked.id)
        order.hold_ends = min(self.clock() + seconds * 1000, asked.closes_at or float("inf"))
        self.expect(instant(answer["hold_expires_at"]) == order.hold_ends, "hold", answer, asked)

    def move(self, order, period, name, size):
        """With no `name`, or its own, the booking stays as it was sold."""
        before, everything = self.tenant.reread(order.answer), self.shop.everything()
        body = {"period_id": period.id, "size": size} | ({"class": name} if name else {})
        terms = order.terms if name in (None, before["class"]) else self.prices(period)[name]
        response = self.tenant.post(f"/arrivals/{before['id']}/change", body)
        if response.is_error:
            self.expect(response.json()["code"] == "no_room", "wrong refusal", response.text)
            now = self.tenant.reread(before), self.shop.everything()
            self.expect(now == (before, everything), "refused, yet changed", order)
            self.promises.record(order.answer | body, period, terms, status="refused")
        elif (answer := response.json()) != before:
            wanted = body | {"id": before["id"], "status": order.status}
            self.expect(wanted.items() <= answer.items(), "lost", wanted, answer)
            self._moved(order, answer, period, name or before["class"], terms)

    def clear(self, day, to):
        """Moves everyone off a date or, with nowhere to go, cancels them."""
        self.refresh()
        path = f"/admin/pools/{self.shop.pool}/dates/{day}/{'move' if to else 'cancel'}"
        lists = ok(self.tenant.post(path, to and {"to": str(to)}))
        by_id = {each.id: each for each in self.periods}
        on_the_day = {key for key, each in by_id.items() if each.date == day}
        for answer in lists["done"]:
            order = self.promises.bookings[answer["id"]]
            self.expect(order.live and order.reach & on_the_day, "cleared another day", order)
            if to:
                period = by_id[answer["period_id"]]
                self.expect(period.date == to, "lost", "moved elsewhere", answer)
                self._moved(order, answer, period, order.answer["class"], order.terms)
            else:
                self.promises.release(order, "cancelled")
        for answer in lists["reseated"]:
            order = self.promises.bookings[answer["id"]]
            self._keeps_its_promise(order, answer)
            self.promises.reseated(order)
        known = set(self.promises.live)
        self.refresh()
        # A date that is not closed goes on selling, also to those on an earlier date's list.
        offered = sum(each.size for each in self.promises.live if each not in known)
        left = sum(self.promises.bookings[each["id"]].size for each in lists["left"])
        seated = sum(each.taken for each in self.periods if each.date == day)
        self.expect(left <= seated <= left + offered, "date not cleared", seated, lists)
        self._look()

    def wait(self, seconds):
        self.clock.advance(seconds)
        before_any_write = self.shop.get("/availability")
        self._look()
        self.expect(self.shop.get("/availability") == before_any_write, "availability", "stale")

    def close(self):
        self.tenant.close(self.number, pool=self.shop.pool)
        self._look()

    def configure(self, parts, effective, force):
        """`effective` is "now", "next_period" or a date."""
        config, before = config_of(parts), self._before()
        is_rename = not self.is_pending and _unnamed(config) == _unnamed(config_of(self.newest))
        body = config | {"effective": str(effective)}
        if self._change("PUT", "", body, force, must_pass=is_rename):
            self._follow_change(parts, effective, before)

    def withdraw(self, force):
        before = self._before()
        if not self.is_pending:
            response = self.tenant.request("DELETE", f"/admin/pools/{self.shop.pool}/pending")
            self.expect(response.json().get("code") == "nothing_pending", "wrong refusal", response)
        elif self._change("DELETE", "/pending", None, force):
            self._follow_change(self.active, "now", before)

    def set_date(self, day, body, force):
        before = self._before()
        if self._change("PUT" if body else "DELETE", f"/dates/{day}", body, force and body):
            self.single_dates = self.single_dates | {day: body or {}}
            self._start_if_the_open_date_closed(before)
            self._changed(before)

    def finish(self):
        """Everyone who is still waiting is served, and the stored record agrees."""
        for _ in range(60):
            if self.promises.live:
                self.close()
        self.expect(not self.promises.live, "lost", self.promises.live)
        query = {"pool": self.shop.pool, "limit": 1000}
        stored = self.tenant.every("/arrivals", "arrivals", **query)
        bookings = self.promises.bookings.items()
        statuses = {key: each.status.replace("lapsed", "expired") for key, each in bookings}
        self.expect({each["id"]: each["status"] for each in stored} == statuses, "lost", "stored")
        numbers = [each["seq"] for each in self.tenant.every("/events", "events", **query)]
        self.expect(numbers == list(range(1, len(numbers) + 1)), "events skipped", numbers)

    def refresh(self):
        self.periods = self.shop.periods()
        taken = [each.taken for each in self.periods]
        promised = sum(each.size for each in self.promises.live)
        self.expect(None in taken or sum(taken) == promised, "places miscounted", taken, promised)

    def _record(self, answer, period, terms):
        patience, reach = terms[1], self._reach_of(answer, period)
        if answer["decision"] == "accepted":
            waits = sum(each.capacity > 0 and each.selling for each in reach[1:])
            patient = reach[-1].date == period.date if patience == "same_day" else waits <= patience
            self.expect(patient and reach[-1].capacity, "promise too long", answer)
            self.expect(instant(answer["serve_by"]) == reach[-1].closes_at, "late", answer, reach)
            self.dates.accepted(answer, period, reach[-1])
        self.promises.record(answer, period, terms, [each.id for each in reach])

    def _reach_of(self, answer, period):
        if answer["decision"] != "accepted":
            return []
        ids = [each.id for each in self.periods]
        return self.periods[ids.index(period.id) : ids.index(answer["latest_period_id"]) + 1]

    def _moved(self, order, answer, period, name, terms):
        sold_as = answer["class"], Fraction(str(answer["reward"]))
        self.expect(sold_as == (name, Fraction(terms[0])), "repriced", order, answer)
        if (period.id, name) != (order.answer["period_id"], order.answer["class"]):
            self.promises.release(order, "changed")
            self._record(answer, period, terms)
            return
        # With one period to sit in, it gives up no more places than it shrinks by.
        kept = min(order.size, answer["size"]) * (len(order.reach) == 1)
        self.promises.release(order, "changed", kept)
        self._keeps_its_promise(order, answer)
        if answer["size"] > order.size:
            self.dates.accepted(answer, period)
        self.promises.record(answer, period, terms, order.reach)

    def _keeps_its_promise(self, order, answer):
        moved = [name for name in PROMISE if answer[name] != order.answer[name]]
        self.expect(not moved, "promise changed", moved, order, answer)

    def _before(self):
        self.refresh()
        return {each: config_of(self.parts_of(each)) for each in self.periods}

    def _change(self, method, path, body, force, must_pass=False):
        path, everything = f"/admin/pools/{self.shop.pool}{path}", self.shop.everything()
        response = self.tenant.request(method, path, body)
        if response.is_success:
            return True
        self.expect(response.json()["code"] in REFUSALS, "wrong refusal", body, response.text)
        self.expect(not must_pass, "rename refused", response.text)
        self.expect(self.shop.everything() == everything, "refused, yet changed", body)
        if force:
            forced = (path, body | {"force": True}) if body else (f"{path}?force=true",)
            ok(self.tenant.request(method, *forced))
            for refusal in response.json().get("refusals", [response.json()]):
                self._agreed_to(refusal)
        return bool(force)

    def _agreed_to(self, refusal):
        for each in refusal.get("periods", ()):
            self.promises.forced[each["id"]] = each["taken"] - each["capacity"]

    def _follow_change(self, parts, effective, before):
        was, config = self._timetable(), config_of(parts)
        from_date = None if isinstance(effective, str) else effective
        is_repeat = config == config_of(self.newest) and (
            not self.is_pending or (effective != "now" and from_date == self.from_date)
        )
        if not is_repeat:
            self.is_pending = effective != "now" and config != config_of(self.active)
            self.from_date = from_date if self.is_pending else None
            self.former, self.newest = config_of(self.active), parts
            self.active = self.active if self.is_pending else parts
            self.went_beyond_the_paper |= not is_within_the_paper(parts)
            self._follow_renames(was)
            self._start_if_the_open_date_closed(before)
        self._changed(before)

    def _follow_renames(self, was):
        for day, own in self.single_dates.items():
            if "capacities" in own:
                names = was.names_in(self._timetable(), day)
                kept = (n for n in own["capacities"] if n in names or n not in names.values())
                renamed = {"capacities": {names.get(n, n): own["capacities"][n] for n in kept}}
                self.single_dates = self.single_dates | {day: own | renamed}

    def _start_if_the_open_date_closed(self, before):
        """A change from the next period then has nothing to wait for."""
        first = next(iter(before))
        if not self.from_date and first.selling and self._timetable().is_closed(first.date):
            self.is_pending, self.active = False, self.newest

    def _changed(self, configs):
        before, days = list(configs), self.shop.days()
        self.refresh()
        self._start_if_its_date_has_come()
        live = self.promises.live
        promised = {key for each in live for key in each.reach} | {before[0].id}
        in_use = max(days[0], *(each.date or days[0] for each in before if each.id in promised))
        if before[0].date and "windows" in (self.newest["schedule"] or ()):
            # Tomorrow's first window may close before the period that is open does.
            in_use = max(in_use, before[0].date + timedelta(1))
        active = Timetable(config_of(self.active), self.single_dates)
        self.dates.changed(active, self._timetable(), before, self.periods, in_use, days)
        for order in live:
            order.reach |= self._reach_now(order)
        was = {each.id: config for each, config in configs.items()}
        repriced = {
            each.id
            for each in self.periods
            if terms_differ(was.get(each.id, configs[before[-1]]), config_of(self.parts_of(each)))
        }
        if self.from_date and is_within_the_paper(self.active) > is_within_the_paper(self.newest):
            # The paper's floor needs the next period to itself, and that one may be on sale.
            self.guarantees.excused |= {p.id for p in self.periods if p.date < self.from_date}
        self.guarantees.changed(before, self.periods, self.promises.orders, repriced)
        self._look()

    def _start_if_its_date_has_come(self):
        if self.from_date and all((p.date or date.max) >= self.from_date for p in self.periods):
            self.is_pending, self.active = False, self.newest

    def _reach_now(self, order):
        """A change can put new periods inside a promise."""
        inside = [index for index, each in enumerate(self.periods) if each.id in order.reach]
        first = 0 if order.asked.id in self.shop.closed else min(inside, default=0)
        return {each.id for each in self.periods[first : max(inside, default=0) + 1]}

    def _look(self):
        pool = self.tenant.pool(self.shop.pool)
        while self.number < pool["period"]:
            self._follow_close(self.shop.report(self.number))
        self.promises.time_passed(self.clock())
        # The paper's floor counts those who wait, and other policies' those who are seated.
        leaving_the_paper = is_within_the_paper(self.active) > is_within_the_paper(self.newest)
        self.promises.may_count_twice = leaving_the_paper
        self.refresh()
        self.expect(bool(pool["pending"]) == self.is_pending, "started at another time", pool)
        self.promises.check_numbers(self.periods, self.number)
        self.dates.check(self.periods, self.shop.days())
        self.guarantees.saw(self.periods[0], pool["open_period"]["guarantee"])

    def _follow_close(self, report):
        while self.periods[0].id != report["period_id"] and not self.periods[0].has_places:
            self.periods.pop(0)
        period = self.periods.pop(0)
        told = report["period_id"], report["capacity"], instant(report["closes_at"])
        listed = period.id, period.capacity, period.closes_at
        self.expect(told == listed, "closed another period", period, report)
        self.expect(instant(report["closed_at"]) == self.clock(), "close backdated", report)
        period = replace(period, capacity=report["capacity"])
        self.promises.closed(report, period, {each.id for each in self.periods})
        if not self.went_beyond_the_paper:
            idle = report["deferred"] and len(report["served"]) < report["capacity"]
            self.expect(not idle, "capacity left idle", report)
        self.dates.closed(report, period)
        self.guarantees.saw(period, report["guarantee"])
        self.number += 1
        if not self.from_date:
            self.is_pending, self.active = False, self.newest
        self._start_if_its_date_has_come()

    def _timetable(self):
        return Timetable(config_of(self.newest), self.single_dates, self.from_date, self.former)


def _unnamed(document):
    if isinstance(document, list):
        return [*map(_unnamed, document)]
    if isinstance(document, dict):
        own = document | {"limits": [*document.get("limits", {}).values()], "name": None}
        return {field: _unnamed(value) for field, value in own.items()}
    return document
