"""Put a history through the service's own steps, in memory, as time goes by."""

from dataclasses import dataclass
from fractions import Fraction
from heapq import heappop, heappush

import numpy as np

from polyra.analysis.history import History, rows_of
from polyra.analysis.learning import Learning, Lessons
from polyra.analysis.options import NO_EXTRAS, Extras, extras_of
from polyra.analysis.outcome import Outcome
from polyra.booking.commands import Arrive, Cancel, Confirm
from polyra.booking.memory import MemoryPool
from polyra.booking.orders import order_in
from polyra.booking.passing import MAX_MISSED_REPORTS, SkipIdle
from polyra.booking.pool import Pool
from polyra.booking.records import LIVE, Report
from polyra.booking.state import Changes
from polyra.calendar.instants import Instant
from polyra.calendar.period import Period
from polyra.logfiles.orders import NEVER, Integers, Mask
from polyra.policies import policy_for
from polyra.policies.interface import Policy
from polyra.policies.seating import Seating, plus
from polyra.policies.terms import Terms
from polyra.runtime.progress import Progress, silent
from polyra.schemas.bookings import ArrivalLine

_ORDER = ArrivalLine.model_validate({"class": "any"})
_ROWS_BETWEEN_REPORTS = 64


@dataclass(frozen=True, eq=False)
class Decisions(Outcome):
    accepted: Mask  # by order
    served_in: Integers  # by order: a place in the history's periods, or -1


def drive(
    history: History,
    policy: Terms | Policy,
    *,
    hide_rejected: bool = False,
    waitlist: bool = False,
    earlier: Lessons = (),
    progress: Progress = silent,
) -> Decisions:
    """A policy that learns is also taught the `earlier` periods, each once it has closed.

    With a `waitlist`, everyone who is refused joins it, and confirms any offer at once.
    """
    policy = policy_for(policy) if isinstance(policy, Terms) else policy
    run, orders = _Run(history, policy, hide_rejected, waitlist, earlier), history.orders
    columns = orders.booked_at, orders.classes, history.sizes, history.homes, history.cancelled_at
    rows = zip(rows_of(*columns), extras_of(orders), strict=True)
    for row, ((now, kind, size, home, cancels), extras) in enumerate(rows):
        if not row % _ROWS_BETWEEN_REPORTS:
            progress("Replaying", row / len(orders))
        run.advance(now)
        run.request(row, (history.names[kind], size, extras), history.periods[home], cancels)
    run.advance(history.periods[-1].closes_at or 0)
    return run.decisions()


class _Run:
    def __init__(
        self, history: History, policy: Policy, hidden: bool, waitlist: bool, earlier: Lessons
    ) -> None:
        self._history, self._hide_rejected = history, hidden
        self._line = _ORDER.model_copy(update={"wait": waitlist})
        self._offers: list[str] = []
        now = int(history.orders.booked_at[0])
        pool = Pool("", "", policy.terms, history.calendar, history.calendar.first_after(now), now)
        pool.clock = now  # a log may start before 1970
        self._pool = MemoryPool(pool, self._watch, forgetful=True)
        self._pool.state.policy_for = lambda _: policy  # it need not be one that a pool can have
        self._learning = Learning(self._pool, earlier)
        self._place_of = {period.key: place for place, period in enumerate(history.periods)}
        self._live: dict[str, int] = {}  # rows, by booking or entry on a list
        self._unseen: dict[str, dict[str, int]] = {}  # hidden rejections: places by reward
        self._cancellations: list[tuple[Instant, int, str]] = []
        self._quiet = MAX_MISSED_REPORTS  # empty periods in a row; none count before the first
        self._guarantee = Fraction(1)
        self._accepted = np.zeros(len(history.orders), bool)
        self._served_in = np.full(len(history.orders), -1)
        self._credited, self._benchmarks = [0] * len(history.periods), [0] * len(history.periods)

    def advance(self, now: Instant) -> None:
        while self._cancellations and self._cancellations[0][0] <= now:
            moment, _, booking_id = heappop(self._cancellations)
            self._close_until(moment)
            if booking_id in self._live:
                self._learning.refresh()
                self._pool.run(Cancel(booking_id))
                self._confirm_offers()
        self._close_until(now)

    def request(
        self, row: int, asked: tuple[str, int, Extras], period: Period, cancels: Instant
    ) -> None:
        pool, (name, size, extras) = self._pool.pool, asked
        if size > pool.terms.config.class_named[name].largest_size:
            return
        self._learning.refresh()
        given = {"class_name": name, "size": size, "period_id": pool.id_of(period.key)}
        if extras is not NO_EXTRAS:
            given |= extras._asdict() | {"uses": dict(extras.uses)}
        line = self._line.model_copy(update=given)
        if self._hide_rejected and (board := self._pool.board).refusal(
            name, size, period, order_in(line)
        ):
            if board.sells(name, period):
                unseen = self._unseen.get(period.key, {})
                self._unseen[period.key] = plus(unseen, pool.terms.rewards[name], size)
            return
        booking = self._pool.run(Arrive(line))
        if booking.status != "rejected":
            self._accepted[row], self._live[booking.id] = booking.status in LIVE, row
            if cancels != NEVER:
                heappush(self._cancellations, (cancels, row, booking.id))
        self._confirm_offers()

    def decisions(self) -> Decisions:
        history, served_in = self._history, self._served_in
        kinds, served = history.orders.classes, served_in >= 0
        used = history.places_by_period(served_in, served)
        earned = history.values_by_period(served_in, served & history.kept)
        by_class = np.bincount(kinds[self._accepted], minlength=len(history.names)).tolist()
        totals = by_class, earned, used, self._credited, self._benchmarks, self._guarantee
        return Decisions(history.money_unit, *totals, self._accepted, served_in)

    def _close_until(self, now: Instant) -> None:
        pool = self._pool
        while (moment := pool.pool.wake_at or 0) <= now:
            pool.now = moment = max(moment, pool.now)
            is_cutoff = moment >= (pool.pool.open.closes_at or 0)
            # As the service does after a long stop.
            if not (is_cutoff and self._quiet >= MAX_MISSED_REPORTS and pool.step(SkipIdle(now))):
                pool.advance(moment)
            if pool.pool.waiting:
                self._learning.refresh()
            self._confirm_offers()
        pool.now = now

    def _confirm_offers(self) -> None:
        while self._offers:
            if (booking_id := self._offers.pop()) in self._live:
                self._accepted[self._live[booking_id]] = True
                self._pool.run(Confirm(booking_id))

    def _watch(self, changes: Changes) -> None:
        self._offers += (
            event.booking_id or "" for event in changes.events if event.type == "booking.offered"
        )
        for booking in changes.changed.values():
            if booking.status not in (*LIVE, "waitlisted"):
                row = self._live.pop(booking.id)
                if booking.status == "served":
                    self._served_in[row] = self._place_of[self._closing(changes).key]
        for record in changes.records:
            if isinstance(record, Report):
                self._closed(changes.seatings[self._closing(changes).key], record.floor)

    @staticmethod
    def _closing(changes: Changes) -> Period:
        closed = (each.period for each in changes.seatings.values() if each.number)
        return next(closed, changes.pool.open)

    def _closed(self, seating: Seating, floor: Fraction | None) -> None:
        self._learning.closed(seating)
        unseen = self._unseen.pop(seating.period.key, {})
        self._quiet = self._quiet + 1 if seating.is_empty and not unseen else 0
        if (place := self._place_of.get(seating.period.key)) is None:
            return
        for reward, places in unseen.items():
            seating = seating._replace(requested=plus(seating.requested, reward, places))
        unit = self._history.money_unit
        self._credited[place] = int((seating.reward + seating.released_reward) / unit)
        self._benchmarks[place] = int(seating.benchmark() / unit)
        if self._benchmarks[place]:
            self._guarantee = min(self._guarantee, floor or Fraction(0))
