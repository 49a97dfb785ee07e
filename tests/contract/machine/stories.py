"""Short runs of the machine that 0.1.0 fails, each with the fault that it must find there."""

from functools import partial

from tests.contract.machine.configs import PRICES_OF_0_1, WEEK, cutoff
from tests.contract.machine.machine import Machine

HOUR = 3600
USUAL = {"prices": PRICES_OF_0_1[0], "capacity": 10, "policy": "optimal", "zone": "UTC"}
USUAL |= {"schedule": {"cutoffs": [cutoff("14:00")]}, "closed_dates": [], "book_ahead": None}
STORIES = []


def any_story(stories, fault, **parts):
    """The pool starts as `parts` say, on Friday at 07:00."""

    def register(steps):
        def tell(make_shop):
            machine = Machine(make_shop("default", "UTC"), USUAL | parts)
            steps(machine)
            machine.finish()
            return machine.faults

        tell.__name__, tell.fault = steps.__name__, fault
        stories.append(tell)
        return tell

    return register


story = partial(any_story, STORIES)


def cutoffs(*listed):
    return {"cutoffs": list(listed)}


def small_friday(capacity):
    others = [day for day in WEEK if day != "fri"]
    return cutoffs(cutoff("14:00", ["fri"], capacity=capacity), cutoff("14:00", others))


def book(machine, name, times=1, hold=None):
    machine.book(machine.periods[0], name, 1, times, hold)


def change(machine, now=False, force=False, **parts):
    machine.configure(machine.newest | parts, "now" if now else "next_period", force)


@story("run dropped", schedule=cutoffs(cutoff("20:00", capacity=2), cutoff("23:00")))
def one_of_two_cutoffs_moves(machine):
    machine.wait(11 * HOUR)
    change(machine, schedule=cutoffs(cutoff("19:30", capacity=2), cutoff("23:00")))


@story("run dropped", schedule=cutoffs(cutoff("20:00", capacity=2), cutoff("23:00")))
def a_cutoff_moves_into_the_past(machine):
    machine.wait(11 * HOUR)
    book(machine, "c")
    change(machine, True, schedule=cutoffs(cutoff("18:00", capacity=2), cutoff("23:00")))
    book(machine, "c", 9)


@story("date oversold", capacity=1, schedule={"every": "6h"}, policy="custom, loose")
def short_periods_become_one_large_one(machine):
    book(machine, "a")
    change(machine, True, capacity=10, schedule=cutoffs(cutoff("23:00")))


@story("date oversold", schedule=cutoffs(cutoff("20:00")))
def a_day_is_sold_closed_and_rescheduled(machine):
    book(machine, "c", 10)
    machine.close()
    change(machine, True, schedule={"every": "1d"})
    book(machine, "c", 10)


@story("run dropped", schedule={"every": "1d"})
def daily_becomes_a_cutoff(machine):
    book(machine, "a")
    change(machine, schedule=USUAL["schedule"])


@story("closed date sold")
def the_open_periods_date_is_closed(machine):
    machine.wait(8 * HOUR)
    change(machine, closed_dates=["2026-03-28"])
    book(machine, "c")


@story("guarantee lost", capacity=25, schedule=small_friday(10))
def tomorrow_gains_a_place(machine):
    book(machine, "a", 11)
    change(machine, capacity=26)


@story("over capacity, unforced", capacity=5, schedule=small_friday(2), policy="custom, loose")
def a_chain_of_changes(machine):
    book(machine, "a", 7)
    change(machine, capacity=6)
    for order in machine.promises.live[:2]:
        machine.amend(order, "cancel")
    change(machine, capacity=3)
    book(machine, "c", 2)


@story("close backdated")
def two_days_of_downtime(machine):
    book(machine, "c")
    machine.wait(48 * HOUR)


@story("wrong refusal")
def a_cancelled_booking_is_confirmed(machine):
    book(machine, "b", hold=60)
    [order] = machine.promises.live
    for action in ("confirm", "cancel", "confirm"):
        machine.amend(order, action)
