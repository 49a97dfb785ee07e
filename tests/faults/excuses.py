"""What each period was offered, and the few that the clients' own acts let off a rule."""

from datetime import date

from tests.faults.record import MAY_BE_STORED

_PERIODS_IN_REACH = 12


def _places(config, rule, period):
    own = {each.name: each.capacity for each in _windows_on(config, period)}
    if rule.get("closed") or (period["name"] and period["name"] not in own):
        return 0
    own |= rule.get("capacities") or {}
    return rule.get("capacity") or own.get(period["name"]) or config.capacity


class _Settings:
    """A pool's versions and dates, as its log has them so far."""

    def __init__(self, stored, limit):
        self._terms, self._limit, self._rules, self.open = stored.terms, limit, {}, 1
        self._before, self._newest, self._has_started = 1, {"version": 1, "effective": "now"}, True

    def note(self, kind, data):
        if kind == "pool.changed":
            self._before = self._newest["version"] if self._has_started else self._before
            self._newest, self._has_started = data, data["from_period"] <= self.open
        elif kind == "pool.applied":
            self._has_started = True
        elif kind == "pool.date_changed":
            self._rules[data["date"]] = data
        elif kind == "period.closed":
            self.open = data["period"] + 1

    def limit(self, period):
        rule = self._rules.get(period["date"], {})
        configs = (self._terms[each].config for each in self._versions(period))
        return max(self._limit(config, rule, period) for config in configs)

    def _versions(self, period):
        newest, effective = self._newest["version"], self._newest["effective"]
        if effective in ("now", "next_period"):
            return [newest if self._has_started or period["period"] > self.open else self._before]
        if period["date"] >= effective:
            return [newest]
        # Closing the dates before a change starts it. One that then reopens has parts of both.
        return [self._before, newest] if self._has_started else [self._before]


def allowed(record, stored, limit=_places):
    """By period: its limit as it closed, or if a forced change lowered that, the one before.

    Also the periods that were so forced.
    """
    settings, most, forced = _Settings(stored, limit), {}, {}
    forced_dates = {
        (each.path.rpartition("/")[2], each.body.get("capacity"), repr(each.body.get("capacities")))
        for each in record.requests
        if each.kind == "date by force"
    }
    for kind, data in ((event["type"], event["data"]) for event in stored.log):
        if kind == "period.closed":
            most[data["period"]] = max(settings.limit(data), forced.get(data["period"], 0))
        is_forced = (kind == "pool.changed" and stored.versions[data["version"]].forced) or (
            kind == "pool.date_changed"
            and (data["date"], data["capacity"], repr(data["capacities"])) in forced_dates
        )
        ahead = [each for n, each in stored.reports.items() if is_forced and n >= settings.open]
        before = [settings.limit(each) for each in ahead]
        settings.note(kind, data)
        for period, places in zip(ahead, before, strict=True):
            if settings.limit(period) < places:
                forced[period["period"]] = max(places, forced.get(period["period"], 0))
    return most, forced.keys()


def may_lack_a_guarantee(record, stored):
    """Periods that were overridden, or that a change's answer said had lost theirs.

    A pool here has quotas on all its periods, or on none.
    """
    if stored.terms[1].config.quota_list:
        return stored.reports.keys()
    numbers = {report["period_id"]: period for period, report in stored.reports.items()}
    excused = set(_changed_unheard(record, stored))
    for booking in overruled(record):
        first = numbers.get(booking["period_id"], booking["period"])
        excused.update(range(first, numbers.get(booking["latest_period_id"], first) + 1))
    for request in record.requests:
        told = (request.acknowledged or {}).get("guarantee_changes", ())
        excused.update(numbers.get(each["period_id"]) for each in told if each["now"] is None)
    if stored.terms[1].config.in_paper_model:
        excused.update([*_carried_into(stored, excused)])
    return excused


def _carried_into(stored, excused):
    """The paper's proof needs those who waited to fit the limits that they then meet. They may
    not, if they were let in by an override or under another version."""
    for period, report in stored.reports.items():
        later = stored.reports.get(period + 1)
        is_unusual = later and (period in excused or later["version"] != report["version"])
        if is_unusual and report["deferred_count"]:
            yield period + 1


def _changed_unheard(record, stored):
    """The periods that could have had orders when a change was made whose answer was lost."""
    lost = [each for each in record.requests if MAY_BE_STORED & set(each.outcomes)]
    versions = {int(each.headers["If-Match"]) + 1 for each in lost if "If-Match" in each.headers}
    dates = {each.path.rpartition("/")[2] for each in lost if each.kind.startswith("date")}
    now_open = 1
    for kind, data in ((event["type"], event["data"]) for event in stored.log):
        now_open += kind == "period.closed"
        is_lost_version = kind == "pool.changed" and data["version"] in versions
        if is_lost_version or (kind == "pool.date_changed" and data["date"] in dates):
            yield from range(now_open, now_open + _PERIODS_IN_REACH)


def overruled(record):
    """Bookings that were given a place by someone other than their policy."""
    for request in record.requests:
        if answer := request.acknowledged:
            yield from answer.get("reseated", ())
            if (request.body or {}).get("override") and request.kind != "cancel":
                yield from answer.get("done", [answer])


def _windows_on(config, period):
    if not period["name"]:
        return []
    weekday = f"{date.fromisoformat(period['date']):%a}".lower()
    return [each for each in config.schedule.windows if weekday in each.days]
