"""Short runs of the machine that 0.2.0 fails, each with the fault that it must find there."""

from datetime import date
from functools import partial

from tests.contract.machine.configs import WEEK, cutoff, window
from tests.contract.machine.stories import any_story, book, change, cutoffs

CHANGING_STORIES = []
AM, PM = window("am", "08:00", "12:00"), window("pm", "17:00", "21:00")
PRICES = {"a": (1, 0, 10), "b": (5, 0, 3)}
FRIDAY, MONDAY = date(2026, 3, 27), date(2026, 3, 30)
story = partial(
    any_story, CHANGING_STORIES, prices=PRICES, policy="first_come", schedule={"windows": [AM, PM]}
)


def rename_a_full_window(machine):
    machine.book(machine.periods[2], "b", 1, 10)
    change(machine, True, force=True, schedule={"windows": [AM | {"name": "morning"}, PM]})


@story("rename refused")
def a_rename_needs_no_force(machine):
    rename_a_full_window(machine)


@story("hours sold twice")
def a_rename_sells_no_hours_twice(machine):
    rename_a_full_window(machine)


@story("bystander lost places")
def a_rename_leaves_the_other_window_alone(machine):
    rename_a_full_window(machine)


@story("date oversold")
def a_window_with_no_places_is_renamed(machine):
    machine.set_date(MONDAY, {"capacities": {"am": 0}}, force=False)
    change(machine, True, schedule={"windows": [AM | {"name": "AM"}, PM]})


@story("repriced")
def a_booking_moves_after_a_price_rise(machine):
    book(machine, "b")
    change(machine, True, prices=PRICES | {"b": (8, 0, 3)})
    machine.move(machine.promises.live[0], machine.periods[1], None, 1)


@story("repriced")
def a_booking_grows_after_a_price_rise(machine):
    book(machine, "b")
    change(machine, True, prices=PRICES | {"b": (8, 0, 3)})
    machine.move(machine.promises.live[0], machine.periods[0], None, 2)


@story("wrong refusal")
def a_booking_moves_after_its_class_is_renamed(machine):
    book(machine, "b")
    change(machine, True, prices={"a": PRICES["a"], "B": PRICES["b"]})
    machine.move(machine.promises.live[0], machine.periods[1], None, 1)


@story("wrong figures", capacity=20)
def a_booking_that_grows_releases_nothing(machine):
    machine.book(machine.periods[0], "a", 9)
    machine.move(machine.promises.live[0], machine.periods[0], None, 10)


@story("stopped selling", schedule=cutoffs(cutoff("14:00", WEEK[:5])))
def a_booked_friday_is_closed(machine):
    book(machine, "b")
    machine.set_date(FRIDAY, {"closed": True}, force=True)
    machine.book(machine.default_period, "b")
