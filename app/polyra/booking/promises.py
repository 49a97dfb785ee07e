"""What an order is promised, and which periods can keep that promise."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, takewhile
from typing import Literal, NamedTuple

from polyra.booking.class_rules import is_sold_in
from polyra.booking.pool import Pool
from polyra.calendar.instants import Instant
from polyra.calendar.period import NEVER, Period
from polyra.policies.seating import Claim

# Bounds a decision's cost, even if a new schedule puts thousands of periods inside a promise.
MAX_HOSTS = 128

Patience = int | Literal["same_day"]
TakesANumber = Callable[[Period], bool]


class Promise(NamedTuple):
    """The fields of a claim that say when it is served."""

    first: str
    last: str
    starts_at: Instant | None
    ends_at: Instant | None
    serve_by: Instant | None
    serve_by_period: int | None


def promise_of(claim: Claim) -> Promise:
    return Promise._make(claim[3:9])


def new_promise(
    pool: Pool, first: Period, class_name: str, patience: Patience, numbered: TakesANumber
) -> Promise:
    later: Iterator[Period] = (each for each in _after(pool, first) if each.selling)
    if patience == "same_day":
        later = takewhile(lambda period: period.date == first.date, later)
    within = islice(later, MAX_HOSTS - 1 if patience == "same_day" else patience)
    # A cut-off left by an earlier schedule can close after a window, yet run before it.
    in_time = (each for each in within if (each.ends_at or NEVER) > (first.starts_at or 0))
    promised = [first, *(p for p in in_time if p.capacity and is_sold_in(pool, class_name, p))]
    last, number = promised[-1], None
    if pool.terms_of(first).config.days_ahead is None and first.rank <= pool.default_period().rank:
        between = takewhile(lambda period: period.rank < last.rank, _after(pool, pool.open))
        number = pool.period + (last.key != pool.open.key) + sum(map(numbered, between))
    ends_at = last.ends_at and max(period.ends_at or 0 for period in promised)
    return Promise(first.key, last.key, first.starts_at, ends_at, last.closes_at, number)


def span_of(pool: Pool, promise: Promise, numbered: TakesANumber) -> Sequence[Period]:
    """From the period asked for, or the open one once that has closed, to the promise's end."""
    home = pool.unfinished(promise.first) or pool.open
    last, latest_number = pool.unfinished(promise.last) or home, promise.serve_by_period
    periods, number = [home], pool.period + (home.key != pool.open.key)
    while periods[-1].rank < last.rank:
        if latest_number is not None:
            number += periods[-1].key == pool.open.key or numbered(periods[-1])
            if number > latest_number:
                break
        is_last = len(periods) + 1 == MAX_HOSTS and latest_number is None
        periods.append(last if is_last else pool.calendar.after(periods[-1]))
    return periods


def keeps(period: Period, claim: Claim | Promise) -> bool:
    """Whether a period in the claim's span also lies inside its promised times."""
    return period.key in (claim.first, claim.last) or (
        (period.starts_at or NEVER) >= (claim.starts_at or 0)
        and (period.ends_at or NEVER) <= (claim.ends_at or NEVER)
    )


def _after(pool: Pool, period: Period) -> Iterator[Period]:
    while True:
        yield (period := pool.calendar.after(period))
