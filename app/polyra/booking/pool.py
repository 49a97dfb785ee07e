"""A pool's own state. Its periods' counts are in their seatings."""

from dataclasses import dataclass, field, fields
from datetime import date, timedelta
from operator import attrgetter
from typing import Self

from polyra.booking.tasks import Task
from polyra.booking.watches import Watches
from polyra.calendar.calendar import Calendar
from polyra.calendar.instants import HOUR, Instant
from polyra.calendar.period import NEVER, START, Period, Rank, key_in, period_id
from polyra.errors import Problem, invalid
from polyra.policies.terms import Terms

# Replicas' clocks differ a little, so a pool's time waits for them. Past this, one was wrong.
MAX_CLOCK_STEP_BACK = HOUR


@dataclass(slots=True)
class Pool:
    tenant_id: str
    name: str
    terms: Terms  # in force, which is for every period unless a change is pending
    calendar: Calendar
    open: Period  # the next to close
    opened_at: Instant
    pending: Terms | None = None
    version: int = 0  # the newest, which is the pending one if there is one
    active_version: int = 0
    period: int = 1  # the open period's number
    last_closed: Rank = START  # of those with a cut-off, which is used up even by an early close
    live: int = 0  # how many customers hold a promise
    first_seq: int = 1  # since the last close
    last_seq: int = 0
    next_expiry: Instant | None = None  # no hold runs out before this
    clock: Instant = 0  # the latest time that it has seen
    archived: bool = False
    task: Task | None = None
    missed: int = 0  # cut-offs that it has closed in a row without catching up
    clearings: int = 0  # of dates, so far
    waiting: Watches = field(default_factory=dict)  # replaced, and never changed in place
    upload: str | None = None  # differs with each uploaded log
    # Imported orders and corrected dispatches change the past that its prices were drawn from.
    past_edits: int = 0

    @classmethod
    def new(cls, tenant_id: str, name: str, terms: Terms, now: Instant) -> Self:
        calendar = Calendar(terms.config.schedule, terms.config.capacity)
        return cls(tenant_id, name, terms, calendar, calendar.first_after(now), now)

    def __copy__(self) -> "Pool":
        """Every step copies one, and the general way takes five times as long."""
        return Pool(*_every_field(self))

    @property
    def upcoming(self) -> Terms:
        """The newest terms."""
        return self.pending or self.terms

    @property
    def from_date(self) -> date | None:
        """Of a pending change. With none, it applies from the next period."""
        return self.calendar.changes_on if self.pending else None

    @property
    def wake_at(self) -> Instant | None:
        """When time alone will next change something."""
        if self.task:
            return 0
        moments = [] if self.archived else [self.open.closes_at, self.next_expiry]
        wake_at = min((each for each in moments if each is not None), default=NEVER)
        for watch in self.waiting.values():
            wake_at = min(wake_at, watch.wake_at)
        return None if wake_at == NEVER else wake_at

    @property
    def layout(self) -> tuple[object, ...]:
        """All that decides which periods there are, and what each promises."""
        return self.calendar, self.open, self.terms, self.pending, self.period

    def time_at(self, now: Instant) -> Instant:
        return self.clock if 0 < self.clock - now <= MAX_CLOCK_STEP_BACK else now

    def is_behind(self, now: Instant) -> bool:
        """Whether time has work to do on it before anything else may happen."""
        wake_at, now = self.wake_at, self.time_at(now)
        return bool(self.task) or now < self.clock or (wake_at is not None and wake_at <= now)

    def has_offers_next(self, now: Instant) -> bool:
        """Whether only its waiting lists can be what it is behind with."""
        now = self.time_at(now)
        is_busy = self.task or now < self.clock or self.has_expiries(now) or self.is_overdue(now)
        return bool(self.waiting) and not is_busy

    def terms_of(self, period: Period) -> Terms:
        if self.pending is None:
            return self.terms
        day = self.calendar.changes_on
        is_earlier = (period.date or day) < day if day else period.key == self.open.key
        return self.terms if is_earlier else self.pending

    def first_period_of_newest(self) -> tuple[Period, int]:
        """The first that the newest terms apply to, and the number that it is expected to get."""
        first, calendar = self.open, self.calendar
        if self.pending is None or self.terms_of(first) is self.pending:
            return first, self.period
        if self.from_date is None:
            return calendar.after(first), self.period + 1
        first = next(calendar.between(self.from_date, date.max, self.open.rank))
        return first, self.period + calendar.count_between(self.open.rank, first.rank)

    def dates_on_sale(self, now: Instant) -> list[tuple[date, date]]:
        """As ranges. With none, only the default period can be booked."""
        active, upcoming = self.terms.config.days_ahead, self.upcoming.config.days_ahead
        if day := self.from_date:
            spans = [(active, date.min, day - timedelta(1)), (upcoming, day, date.max)]
        elif active is None or upcoming is None:
            return []
        else:
            spans = [(min(active, upcoming), date.min, date.max)]
        today = self.calendar.date_at(now)
        return [
            (first, min(last, today + timedelta(days)))
            for days, first, last in spans
            if today and days is not None
        ]

    def last_date_on_sale(self, now: Instant) -> date | None:
        return max((last for first, last in self.dates_on_sale(now) if first <= last), default=None)

    def default_period(self) -> Period:
        """Where an order goes that names none. It passes over periods that sell no more."""
        period = self.open
        while not period.selling:
            period = self.calendar.after(period)
        return period

    def is_on_sale(self, period: Period, now: Instant) -> bool:
        if not period.selling or period.key == self.open.key:
            return period.selling
        for first, last in self.dates_on_sale(now):
            if period.date and first <= period.date <= last:
                return True
        return period.key == self.default_period().key

    def unfinished(self, key: str) -> Period | None:
        """The period with this key, unless it has closed or is no longer in the calendar."""
        if key == self.open.key:
            return self.open
        period = self.calendar.find(key)
        return period if period and period.rank > self.open.rank else None

    def id_of(self, key: str) -> str:
        return period_id(self.tenant_id, self.name, key)

    def key_of(self, given_id: str | None, field: str = "period_id") -> str:
        if given_id is None:
            return self.default_period().key
        if (key := key_in(self.tenant_id, self.name, given_id)) is None:
            fix = f"pool {self.name!r} never had this period; use an id from GET /periods"
            raise invalid(field, fix, code="unknown_period")
        return key

    def require_open(self) -> None:
        if self.archived:
            fix = f"Pool {self.name!r} is archived. PUT its configuration to reopen it."
            raise Problem("pool_archived", fix)

    def is_overdue(self, now: Instant) -> bool:
        return not self.archived and self.open.rank[0] <= now

    def has_expiries(self, now: Instant) -> bool:
        return self.next_expiry is not None and self.next_expiry <= now


_every_field = attrgetter(*(each.name for each in fields(Pool)))


def pool_not_found(name: str) -> Problem:
    fix = f"There is no pool {name!r}. Check the name, or create it with PUT /admin/pools/{{pool}}."
    return Problem("pool_not_found", fix)
