"""Exhaustive search of a small pool in the paper's model, by the service's own steps."""

from collections import Counter, deque
from fractions import Fraction

from polyra.booking.commands import Cancel, Close
from polyra.booking.memory import MemoryPool
from polyra.booking.pool import Pool
from polyra.booking.records import Report
from polyra.policies import make_terms
from polyra.schemas.config import PoolConfig
from tests.support.memory import book, live


def terms_of(rewards, flexible, capacity, policy="optimal"):
    classes = [
        {"name": f"c{place}", "reward": reward, "flexible": place < flexible}
        for place, reward in enumerate(rewards)
    ]
    config = {"capacity": capacity, "classes": classes, "policy": policy}
    return make_terms(PoolConfig.model_validate(config))


def worst_and_printed(terms, *, releases=False):
    """The worst (reward + released reward) / benchmark of any period, and every floor printed.

    A class that is refused counts as arriving without end, which can only raise the benchmark.
    """
    least_released, shares, printed = {}, set(), set()
    pending = deque([(MemoryPool(Pool.new("tenant", "pool", terms, 0), forgetful=True), 0, 0)])
    while pending:
        shop, refused, released = pending.popleft()
        position = _seats(shop), refused
        if released >= least_released.get(position, released + 1):
            continue
        least_released[position] = released
        for each in terms.config.classes:
            is_refused = book(after := shop.copy(), each.name).reason
            pending.append((after, max(refused, int(each.reward) * bool(is_refused)), released))
        for booking in {each.claim: each for each in live(shop)}.values() if releases else ():
            (after := shop.copy()).run(Cancel(booking.id))
            pending.append((after, refused, released + int(booking.reward)))

        asked = [int(b.reward) for b in live(shop) if b.period_key == shop.pool.open.key]
        capacity = terms.config.capacity
        benchmark = sum(sorted([*asked, *[refused] * capacity], reverse=True)[:capacity])
        earned, report = _close(after := shop.copy())
        assert report.summary.released_reward == released
        printed.add(report.floor)
        shares |= {Fraction(earned + released, benchmark)} if benchmark else set()
        pending.append((after, 0, 0))
    return min(shares), printed


def _seats(shop):
    """By class: who sits in this period or the next, and whether they were carried in."""
    board = shop.board
    seats = Counter()
    for row, period in enumerate((board.open, board.after(board.open))):
        for claim, orders in board.seating(period).seats.items():
            seats[row, claim.class_name, claim.first == board.open.key] += orders
    return frozenset(seats.items())


def _close(shop):
    before, number, steps = live(shop), shop.pool.period, []
    shop.watch, watch = steps.append, shop.watch
    shop.run(Close(number))
    shop.watch = watch
    [report] = (each for step in steps for each in step.records if isinstance(each, Report))
    served = {line["id"] for line in report.lists["served"]}
    assert len(served) <= shop.pool.terms.config.capacity, "over capacity"
    assert all(each.id in served or each.serve_by_period > number for each in before), "late"
    return sum(int(each.reward) for each in before if each.id in served), report
