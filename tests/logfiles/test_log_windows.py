"""Which window an order asks for. 10 March 2026 is a Tuesday."""

import pytest

from polyra.analysis.layout import lay_out
from polyra.errors import Problem
from polyra.logfiles.files import LogFile
from polyra.logfiles.reader import read_log
from polyra.schemas.config import PoolConfig
from polyra.schemas.log_options import LogOptions

WEEK = ["mon", "tue", "wed", "thu", "fri"]
WINDOWS = [
    {"name": "early", "days": WEEK, "from": "08:00", "to": "09:00"},
    {"name": "morning", "days": WEEK, "from": "08:00", "to": "12:00"},
    {"name": "pm", "days": WEEK, "from": "17:00", "to": "21:00"},
    {"name": "pm", "days": ["sat"], "from": "14:00", "to": "18:00"},
    {"name": "late", "days": ["sat"], "from": "17:00", "to": "21:00"},
]
SHOP = {"timezone": "Europe/Paris", "windows": WINDOWS}
APART = {"for_column": ["day"], "window_column": "slot"}


def asked(day, slot, schedule=SHOP, **options):
    """The period that an order of Monday the 9th asks for, and the notes."""
    classes = [{"name": "all", "reward": 1}]
    pool = PoolConfig.model_validate({"capacity": 1, "classes": classes, "schedule": schedule})
    content = f"at;day;slot;both;lead\n2026-03-09 10:00;{day};{slot};{day} {slot};1\n"
    given = LogOptions(time_column="at", **options)
    log = read_log([LogFile("log", content.encode())], pool.prices.classes, given, pool.schedule)
    history = lay_out(pool, log, None)
    return history.periods[history.homes[0]], " ".join([*log.notes, *history.notes])


@pytest.mark.parametrize(
    "options", [APART, {"for_column": ["day", "slot"]}, {"for_column": ["both"]}], ids=str
)
@pytest.mark.parametrize(
    ("day", "slot", "name"),
    [
        (10, "MORNING", "morning"),
        (10, "08:00-12:00", "morning"),
        (10, "8 - 9", "early"),
        (10, "Matin (8h-12h)", "morning"),
        (10, "17h-21h", "pm"),
        (10, "5-9pm", "pm"),
        (14, "17:00 to 21:00", "late"),
        (14, "pm", "pm"),
    ],
)
def test_a_window_is_known_by_its_name_or_its_hours(day, slot, name, options):
    period, notes = asked(f"2026-03-{day}", slot, **options)
    assert (period.date.day, period.name, notes) == (day, name, "")


@pytest.mark.parametrize(
    ("slot", "options", "day"),
    [("pm", {}, 9), ("morning", {}, 10), ("late", {}, 14), ("pm", {"lead_column": "lead"}, 10)],
)
def test_with_no_date_it_is_the_next_one_on_sale(slot, options, day):
    period, _ = asked("", slot, window_column="slot", **options)
    assert (period.date.day, period.name) == (day, slot)


@pytest.mark.parametrize(
    ("day", "slot", "name", "note"),
    [
        (10, "18:00-19:00", "pm", "those of no window: 1"),
        (14, "morning", "pm", "their date lacks, which ask for the next one: 1"),
        (10, "", "early", "its first window still on sale: 1"),
    ],
)
def test_a_window_that_does_not_fit_is_noted(day, slot, name, note):
    period, notes = asked(f"2026-03-{day}", slot, **APART)
    assert (period.name, note in notes) == (name, True)


def test_an_unknown_name_is_refused_with_the_pools_own():
    with pytest.raises(Problem, match=r"'brunch' on line 2 is neither .* 'early', 'morning'"):
        asked("2026-03-10", "brunch", **APART)


def test_the_pm_of_a_time_is_not_a_window():
    assert "between windows" in asked("10 Mar 2026 1:30", "pm", for_column=["both"])[1]


def test_hours_serve_a_pool_with_no_windows():
    period, _ = asked("2026-03-10", "17h-21h", {"timezone": "UTC", "every": "1h"}, **APART)
    assert period.starts_at // 3_600_000 % 24 == 17
