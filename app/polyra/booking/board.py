"""Questions about a pool at one moment. Nothing here changes it."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from datetime import date
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from polyra.booking import class_rules, loads
from polyra.booking.promises import (
    Patience,
    Promise,
    keeps,
    new_promise,
    promise_of,
    span_of,
)
from polyra.booking.state import Rows, State
from polyra.calendar.instants import SECOND, Instant
from polyra.calendar.period import NEVER, Period, rank_of
from polyra.policies.interface import Move, Placement, Policy
from polyra.policies.quotas import PLAIN, Allowance, Limit, Order
from polyra.policies.seating import Claim, Seating
from polyra.schemas.bookings import Reason

T = TypeVar("T")

_MOST_DERIVED = 20_000


class Refusal(NamedTuple):
    reason: Reason
    quota: str | None = None


CLOSED = Refusal("closed")


class Board:
    def __init__(
        self, state: State, rows: Rows, now: Instant, interrupt: Callable[[], None] = lambda: None
    ) -> None:
        """`interrupt` is called between decisions, and may raise to stop a question."""
        self.state, self.rows, self.pool, self.interrupt = state, rows, state.pool, interrupt
        self.now = self.pool.time_at(now)
        self.notes: dict[Hashable, Any] = {}
        self._read_a_seating = False

    @property
    def outlook(self) -> Any:
        return self.state.outlook

    # Periods and their counts

    @property
    def open(self) -> Period:
        return self.pool.open

    def after(self, period: Period) -> Period:
        while not (period := self.pool.calendar.after(period)).selling:
            pass
        return period

    def load(self, keys: Iterable[str]) -> None:
        """Fetch these seatings in one trip, ahead of their use."""
        known = self.state.seatings
        if missing := {key for key in keys if key not in known}:
            found = {each.period.key: each for each in self.rows.seatings(missing)}
            known.update({key: found.get(key) for key in missing})

    def seating(self, period: Period) -> Seating:
        known = self.state.seatings
        if period.key not in known:
            self.load([period.key])
        if (seating := known[period.key]) is None:
            seating = known[period.key] = Seating(period)
        return seating if seating.period == period else seating._replace(period=period)

    def unfinished(self, keys: Iterable[str]) -> list[Period]:
        """Those that have neither closed nor left the calendar, in the order that they close."""
        return sorted(filter(None, map(self.pool.unfinished, keys)), key=rank_of)

    def can_be_booked(self, period: Period) -> bool:
        """While the calendar stands, a period that has gone on sale stays so."""
        known, key = self._known(), ("on sale since", period.key)
        if period.selling and known.get(key, NEVER) <= self.now:
            return True
        if is_on_sale := self.pool.is_on_sale(period, self.now):
            known[key] = self.now
        return is_on_sale

    def takes_orders(self, period: Period) -> bool:
        """In the paper's model, a customer can wait out an open period that has no places."""
        return self.can_be_booked(period) and (
            period.capacity > 0 or self.pool.terms_of(period).config.in_paper_model
        )

    def takes_a_number(self, period: Period) -> bool:
        """One that neither sells nor has bookings is passed over."""
        if period.selling:
            return True
        self._read_a_seating = True
        seating = self.seating(period)
        return bool(seating.used or seating.wanted)

    def lead(self, period: Period) -> float:
        # In whole seconds, so that what a checkout is shown holds for the rest of its second.
        return (period.closes_at or self.pool.opened_at) // SECOND - self.now // SECOND

    def changes_at(self, moment: Instant) -> None:
        """A rule that reads the clock calls this with the next moment at which it could differ."""

    # Quotas, and a class's rules

    @property
    def has_quotas(self) -> bool:
        return bool(self.pool.terms.config.quotas or self.pool.upcoming.config.quotas)

    def on_date(self, day: date) -> Mapping[str, Seating]:
        """By key, the date's periods that seat anyone, closed or not. Only their seats are kept
        up to date."""
        if (known := self.state.dates.get(day)) is None:
            known = self.state.dates[day] = {s.period.key: s for s in self.rows.seated_on(day)}
        return known

    def quotas(self, period: Period) -> Sequence[Limit]:
        return loads.limits_of(self, period) if self.has_quotas else ()

    def same_date(self, period: Period) -> Sequence[Period]:
        """The unfinished periods of its date that sell, in closing order."""

        def work_out() -> Sequence[Period]:
            dated = self.pool.calendar.on(period.date) if period.date else ()
            return [each for each in self.unfinished(p.key for p in dated) if each.selling]

        return self._derived(period.date, work_out)

    def leans_on_a_quota(self, period: Period) -> bool:
        """If so, it has no proven floor."""
        if not self.has_quotas:
            return False
        waits = self.policy_of(period).counts_on_waiting(self, period)
        periods = (period, self.after(period)) if waits else (period,)
        return any(loads.quotas_over(self.pool, each) for each in periods)

    def within_quotas(
        self, claim: Claim, options: Sequence[Period], order: Order
    ) -> Sequence[Period]:
        if not self.has_quotas:
            return options
        allowance = Allowance(self, claim, order)
        return [host for host in options if not allowance.lacking(host)]

    def movable(self, move: Move) -> int:
        """How many of its orders the quotas let go. Ask before any move."""
        return loads.movable(self, move) if self.has_quotas or move.claim.group else move.orders

    def sells(self, class_name: str, period: Period) -> bool:
        return self.takes_orders(period) and class_rules.is_sold_now(self, class_name, period)

    def sells_no_more(self, class_name: str, period: Period) -> bool:
        return class_rules.is_sold_no_more(self, class_name, period)

    def last_lead(self, class_name: str, period: Period) -> float:
        return class_rules.last_lead(self.pool, class_name, period)

    # Promises

    def promise(self, period: Period, class_name: str, patience: Patience) -> Promise:
        return self._derived(
            (period.key, self._has_class_rules and class_name, patience),
            lambda: new_promise(self.pool, period, class_name, patience, self.takes_a_number),
        )

    def claim(self, class_name: str, size: int, period: Period) -> Claim:
        """What a new order for this period would be promised."""
        terms = self.pool.terms_of(period)
        promise = self.promise(period, class_name, terms.config.class_named[class_name].waits)
        return Claim(class_name, terms.rewards[class_name], size, *promise)

    def home(self, claim: Claim) -> Period:
        """The period that it asked for or, once that has closed, the open one."""
        return self.pool.unfinished(claim.first) or self.pool.open

    def span(self, claim: Claim) -> Sequence[Period]:
        """Every period from the claim's home to the end of its promise."""
        return self._reach(claim)[0]

    def hosts(self, claim: Claim) -> Sequence[Period]:
        """Those of its span that may be given it."""
        hosts, pool = self._reach(claim)[1], self.pool
        if claim.first == claim.last or not self._has_class_rules:
            return hosts
        return [
            host
            for host in hosts
            if host.key == claim.first or class_rules.is_sold_in(pool, claim.class_name, host)
        ]

    def peer(self, claim: Claim) -> Claim:
        """One claim for all that may swap seats with it, which a quota could tell apart."""
        if claim.group or self.has_quotas:
            return claim
        return self.policy_of(self.home(claim)).peer(claim)

    # Decisions

    def policy_of(self, period: Period) -> Policy:
        return self.state.policy_for(self.pool.terms_of(period))

    def guarantee(self, period: Period) -> Fraction | None:
        if period.key != self.open.key and self.policy_of(self.open).fills_the_next_period:
            return None
        if self.leans_on_a_quota(period):
            return None
        return self.policy_of(period).guarantee(self, period)

    def options(self, claim: Claim) -> Sequence[Period]:
        """Where a new order could be seated, if its quotas and its policy agree."""
        return self.policy_of(self.home(claim)).options(self, claim)

    def choose(
        self,
        claim: Claim,
        options: Sequence[Period],
        order: Order = PLAIN,
        priced_as: Claim | None = None,
    ) -> Placement | Refusal:
        """Where the policy would seat a new order, or why it would not. Quotas count it as
        `claim`, even if the policy takes it for another class."""
        self.interrupt()
        policy, fitting = (
            self.policy_of(self.home(claim)),
            self.within_quotas(claim, options, order),
        )
        placement = policy.choose(self, priced_as or claim, fitting, order) if fitting else None
        return placement or self.why_not(claim, options, order, priced_as)

    def why_not(
        self,
        claim: Claim,
        options: Sequence[Period],
        order: Order = PLAIN,
        priced_as: Claim | None = None,
    ) -> Refusal:
        """As the first option with any capacity has it."""
        if (period := next((each for each in options if each.capacity), None)) is None:
            return CLOSED
        quota = Allowance(self, claim, order).lacking(period)
        if quota or self.seating(period).free < claim.size:
            return Refusal("full", quota)
        if self.has_quotas:
            policy, fitting = self.policy_of(period), self.within_quotas(claim, options, order)
            quota = policy.dearest_quota(self, priced_as or claim, fitting, order)
        return Refusal("protected", quota)

    def refusal(
        self, class_name: str, size: int, period: Period | None, order: Order = PLAIN
    ) -> Reason | None:
        """Why an order would be refused now, if it would. None is a period that has gone."""
        if period is None or not self.sells(class_name, period):
            return "closed"
        claim = self.claim(class_name, size, period)
        choice = self.choose(claim, self.options(claim), order)
        return choice.reason if isinstance(choice, Refusal) else None

    def remaining(self, class_name: str, period: Period | None, order: Order = PLAIN) -> int:
        """How many orders of one place would be accepted in a row."""
        if period is None or not self.sells(class_name, period):
            return 0
        self.interrupt()
        claim = self.claim(class_name, 1, period)
        options = self.within_quotas(claim, self.options(claim), order)
        return self.policy_of(period).remaining(self, claim, options, order) if options else 0

    @property
    def _has_class_rules(self) -> bool:
        return bool(self.pool.terms.config.ruled_classes or self.pool.upcoming.config.ruled_classes)

    def _reach(self, claim: Claim) -> tuple[Sequence[Period], Sequence[Period]]:
        if reach := self._known().get(claim[3:9]):
            return reach  # type: ignore[no-any-return]

        def work_out() -> tuple[Sequence[Period], Sequence[Period]]:
            span = span_of(self.pool, promise_of(claim), self.takes_a_number)
            self.load(period.key for period in span)
            return span, [each for each in span if each.selling and keeps(each, claim)]

        return self._derived(claim[3:9], work_out)

    def _derived(self, key: object, work_out: Callable[[], T]) -> T:
        """Remembered while the calendar stands, unless it turned on who has booked."""
        known = self._known()
        if (found := known.get(key)) is None:
            self._read_a_seating = False
            found = work_out()
            if not self._read_a_seating:
                known[key] = found
        return found

    def _known(self) -> dict[object, Any]:
        layout, known = self.state.derived
        if layout != self.pool.layout or len(known) > _MOST_DERIVED:
            _, known = self.state.derived = self.pool.layout, {}
        return known
