"""Carry a pool from one calendar to the next, keeping its periods' ids and their promises.

Most dates follow from the new schedule alone. On a date with a past (it is booked, or near, or was
changed before), `identity` pairs the old periods with the new and `rules` says what becomes of
each. Whatever then differs from the schedule is stored with its own times.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from polyra.calendar import rules
from polyra.calendar.calendar import Calendar, date_in
from polyra.calendar.identity import pair
from polyra.calendar.period import NEVER, Period, Rank, closing_at, later_than, rank_at, rank_of
from polyra.calendar.rules import Carried, Promised
from polyra.calendar.timetable import ONE_DAY, Intervals, total_capacity
from polyra.schemas.schedule import MAX_WINDOWS

_MOST_PAIRED = 1000  # of a day of very short periods that have closed


class Past(NamedTuple):
    """What a change of calendar must respect."""

    open: Period
    number: int  # the open period's
    gone: Rank  # the time, or the last period to close if that is later: nothing comes before it
    served: Mapping[Period, int] = {}  # places, in the closed periods dated yesterday or later
    promised: Mapping[str, Promised] = {}
    line: Sequence[Period] = ()  # from the open one: those promised by number, which stay first
    held: Period | None = None  # the open one, where the change applies from the next
    held_places: int = 0  # those of its whole date, under its own terms


class Revision(NamedTuple):
    calendar: Calendar
    open: Period
    withdrawn: Sequence[Period] = ()  # promised windows that were removed, or moved too far
    cutoffs_kept: Sequence[Period] = ()  # those that were given a new cut-off, and do not take it


def carry(old: Calendar, new: Calendar, past: Past) -> Revision:
    """`new` has no exceptions yet."""
    first_number = max(old.first_number, past.number)
    if new.schedule:  # those that were closed by hand get dates, and their numbers are used up
        known = (past.open, *(each.period for each in past.promised.values()))
        first_number = max([first_number, *(p.order + 1 for p in known if p.date is None)])
    elif past.open.date is None:
        first_number = past.open.order
    new = replace(new, first_number=first_number, revision=old.revision + 1)
    return _Change(old, new, past).revision()


class _Change:
    def __init__(self, old: Calendar, new: Calendar, past: Past) -> None:
        self.old, self.new, self.past = old, new, past
        self.before = self._dates_with_a_past()
        self.planned = {key: p for day in self.before for key, p in self._pairs_on(day).items()}
        for period in (*past.line, *(each.period for each in past.promised.values())):
            if period.date is None and new.schedule is None:
                self.planned[period.key] = new.by_hand(period.order)
        self.closed = [
            Carried(done, self.planned.get(period.key), done, served)
            for period, served in past.served.items()
            for done in [period._replace(capacity=served)]
        ]
        self.kept: dict[str, Carried] = {}
        self.unseen = Counter[date | None]()  # places, in the intervals that are not looked at
        self.known = {p.key for day in (*self.before.values(), past.served) for p in day}
        claimed = (*past.promised, *(p.key for p in (*past.served, *past.line, past.held) if p))
        self.taken = {self.planned[key].key for key in claimed if key in self.planned}

    def revision(self) -> Revision:
        past = self.past
        self._keep_promises()
        line = [self.kept[p.key].now for p in (*past.line, past.held) if p]
        first = min((each.now for each in self.kept.values()), key=rank_of) if line else None
        rest = self._fill_in(max(line, key=rank_of, default=None))
        for day, on_day in _by_date([*self.closed, *self.kept.values(), *rest]).items():
            rules.sell_hours_once(on_day)
            if day and self.new.schedule:
                held = past.held_places if day == past.open.date else 0
                planned = max(total_capacity(self.new.scheduled(day)), held)
                rules.sell_date_once(on_day, planned - self.unseen[day])
        carried = [*self.kept.values(), *rest]
        calendar = replace(self.new, exceptions=self._exceptions(carried))
        opens = self.kept[first.key].now if first else next(calendar.following(past.gone))
        stopped = (c.now for c in carried if c.was and c.was.selling and not c.now.selling)
        withdrawn = [period for period in stopped if not calendar.is_closed(period.date)]
        return Revision(calendar, opens, withdrawn, [*self._cutoffs_kept(carried)])

    def _cutoffs_kept(self, carried: Sequence[Carried]) -> Iterator[Period]:
        for each in carried:
            if each.planned and each.planned.closes_at != each.now.closes_at:
                earlier = self.old.scheduled_as(each.planned.key)
                is_news = earlier is None or earlier.closes_at != each.planned.closes_at
                if is_news and each.was and each.was is not self.past.held:
                    yield each.now

    def _dates_with_a_past(self) -> dict[date, list[Period]]:
        """Each with its periods until now: the promised first, and the closed last."""
        old, past = self.old, self.past
        promised = sorted((p.period for p in past.promised.values()), key=lambda p: not p.selling)
        unusual = [p for p in old.exceptions.values() if p and p.rank > past.open.rank]
        known = [*promised, *sorted([past.open, *unusual], key=lambda p: not p.selling)]
        closed = sorted(past.served, key=rank_of)[-_MOST_PAIRED:]
        days = {day for p in (*known, *closed) for day in (p.date, date_in(p.key)) if day}
        days.update(self._near_dates())
        usual = [p for day in days for p in self._usual_on(day) if p.rank > past.open.rank]
        before: dict[date, list[Period]] = {day: [] for day in sorted(days)}
        for period in dict.fromkeys([*known, *usual, *closed]):
            if period.date:
                before[period.date].append(period)
        return before

    def _usual_on(self, day: date) -> Iterator[Period]:
        """Of many intervals, only those that close with one of the few new periods."""
        old, new = self.old.scheduled(day), self.new.scheduled(day)
        if _is_many(old):
            old = [] if _is_many(new) else [p for n in new if (p := closing_at(n.rank[0], old))]
        return (period for period in old if period.key not in self.old.exceptions)

    def _near_dates(self) -> Iterator[date]:
        """Those on which a new cut-off can have passed or come before the open period's, and
        those that were to keep an earlier timetable."""
        was_due = self.old.changes_on if self.old.changes_on != self.new.changes_on else None
        front = max(
            self.past.gone[0], *(p.closes_at or 0 for p in (self.past.open, *self.past.line))
        )
        for timetable in filter(None, (self.new.timetable, self.new.former)):
            first = timetable.date_at(self.past.gone[0]) - ONE_DAY
            last = max(timetable.date_at(front - timetable.cutoff_span[0]), was_due or first)
            yield from (first + ahead * ONE_DAY for ahead in range((last - first).days + 1))

    def _pairs_on(self, day: date) -> dict[str, Period]:
        before, scheduled, promised = self.before[day], self.new.scheduled(day), self.past.promised
        if _is_many(scheduled):  # one of many intervals is no particular run, so it cannot move
            keys = {p.rank[0]: p.key for p in reversed(before) if not p.is_window}
            return {key: p for at, key in keys.items() if (p := closing_at(at, scheduled))}
        if self.old.rule_of(day).like != self.new.rule_of(day).like:
            before = [p._replace(window_id=None) for p in before]  # ids belong to their weekdays

        held = self.past.held and self.past.held.key

        def allows(key: str, now: Period) -> bool:
            return key not in promised or key == held or promised[key].allows(now)

        # One that stays only for its bookings must not claim the window that took over from it.
        pairs = pair(before, scheduled, lambda was, now: was.selling or allows(was.key, now))
        return {key: now for key, now in pairs.items() if not now.is_window or allows(key, now)}

    def _keep_promises(self) -> None:
        """Promised periods all stay, and in their order."""
        past, after = self.past, self.past.gone
        line = {p.key: Promised(p) for p in (*past.line, past.held and past.open) if p}
        for each in sorted({**line, **past.promised}.values(), key=lambda p: p.period.rank):
            was, planned = each.period, self.planned.get(each.period.key)
            if past.held and was.key == past.held.key:
                was = now = past.held
            else:
                own = self._kept(each, planned, after)
                if own is None or (was.key in line and was.key == past.open.key):
                    free = self._first_free(max(after, rank_at(each.starts_at)))
                    if rules.takes_turn(own, free):
                        self.taken = self.taken - {(planned or free).key} | {free.key}
                        planned, own = free, free._replace(key=was.key)
                now = own or was
            self.kept[was.key], after = Carried(was, planned, now, each.used), now.rank

    def _kept(self, promised: Promised, planned: Period | None, after: Rank) -> Period | None:
        was, new = promised.period, self.new
        if was.date is None or was.key not in self.past.promised:
            return planned._replace(key=was.key) if planned and planned.rank > after else None
        if new.is_closed(was.date):
            return was._replace(capacity=0, selling=False)
        if was.is_window:
            return rules.keep_promised_window(promised, planned, after)
        scheduled = new.scheduled(was.date)
        capacities = [p.capacity for p in (scheduled[:1] if _is_many(scheduled) else scheduled)]
        largest = max(capacities, default=0) if new.schedule else new.capacity
        return rules.keep_promised_cutoff(promised, planned, after, largest)

    def _fill_in(self, last_in_line: Period | None) -> list[Carried]:
        """Periods that nobody was promised are as the schedule has them, under their old keys."""
        past, front = self.past, last_in_line.rank if last_in_line else self.past.gone
        fixed = _by_date([*self.closed, *self.kept.values()])
        days = sorted({*self.before, *filter(None, fixed)})
        rest = [each for day in days for each in self._unpromised_on(day, fixed[day], front)]
        latest, filled = self._first_free(front).rank[0], []
        for each in sorted([*self.kept.values(), *rest], key=lambda each: -each.now.order):
            if self.kept.get(each.now.key) is not each:
                if each.now.rank <= front:
                    is_due = each.was or each.now.rank > past.gone
                    in_turn = not last_in_line or last_in_line.order <= each.now.order
                    before = each.was.rank[0] if each.was else NEVER
                    late = rules.keep_late_window(each.now, front, min(latest, before))
                    if not (late and is_due and in_turn):
                        if len(past.line) > 1 and each.planned:  # it would come between them
                            self.taken.add(each.planned.key)
                        continue
                    each.now = late
                filled.append(each)
            if each.now.is_window and each.now.rank > front:
                latest = min(latest, each.now.rank[0])
        self.taken |= {each.planned.key for each in filled if each.planned}
        return filled

    def _unpromised_on(self, day: date, fixed: Sequence[Carried], front: Rank) -> Iterator[Carried]:
        before = (p for p in self.before.get(day, ()) if p.key not in self.kept)
        was_of = {self.planned[p.key]: p for p in before if p.key in self.planned}
        scheduled = self.new.scheduled(day)
        if len(scheduled) > MAX_WINDOWS:
            scheduled = self._few_of(scheduled, was_of, fixed, front)
        for planned in (p for p in scheduled if p.key not in self.taken):
            was, key = was_of.get(planned), planned.key
            if was or key in self.known:
                key = was.key if was else self._another(key)
            elif (same := self.old.find(key)) and same.rank > self.past.open.rank:
                was = same
            yield Carried(was, planned, planned._replace(key=key))

    def _few_of(
        self,
        many: Sequence[Period],
        paired: Iterable[Period],
        fixed: Sequence[Carried],
        front: Rank,
    ) -> list[Period]:
        """Of up to 86,400 intervals: those with a past, and the last, which may lose places."""
        ahead = later_than(front, many)
        taken = [p for each in fixed if (p := each.planned) and p.rank > front]
        free = total_capacity(ahead) - total_capacity(taken)
        excess = sum(max(c.now.capacity, c.used) for c in fixed) + free - total_capacity(many)
        # If any has a place to lose, at least every other one has.
        last = ahead[-(2 * excess + len(taken)) :] if excess > 0 else []
        few = [p for p in dict.fromkeys([*paired, *last]) if p.key not in self.taken]
        self.unseen[many[0].date] = free - total_capacity([p for p in few if p.rank > front])
        return few

    def _exceptions(self, carried: Sequence[Carried]) -> dict[str, Period | None]:
        new, gone = self.new, self.past.gone
        hidden = filter(None, map(new.scheduled_as, sorted(self.taken)))
        own: dict[str, Period | None] = {p.key: None for p in hidden if p.rank > gone}
        for key in (each.now.key for each in (*self.closed, *carried)):
            if key not in self.taken and (other := new.scheduled_as(key)) and other.rank > gone:
                own[key], fresh = None, self._another(key)  # another run has this one's key
                own[fresh] = other._replace(key=fresh)
        own |= {each.now.key: each.now for each in carried}
        return {key: period for key, period in own.items() if period != new.scheduled_as(key)}

    def _first_free(self, after: Rank) -> Period:
        return next(p for p in self.new.following(after) if p.key not in self.taken)

    def _another(self, key: str) -> str:
        return f"{key}v{self.new.revision}"


def _by_date(carried: Sequence[Carried]) -> defaultdict[date | None, list[Carried]]:
    by_date: defaultdict[date | None, list[Carried]] = defaultdict(list)
    for each in carried:
        by_date[each.now.date].append(each)
    return by_date


def _is_many(periods: Sequence[Period]) -> bool:
    return isinstance(periods, Intervals) and len(periods) > 1
