from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from babel.dates import format_date

from polyra.errors import Problem
from polyra.logfiles.date_words import LANGUAGES
from tests.logfiles.saved_logs import BOOKINGS, EXPECTED, as_csv, by_minute, local, read, table

BERLIN = ZoneInfo("Europe/Berlin")


def log_of(*times):
    return as_csv([("booked_at", "class"), *((time, "saver") for time in times)])


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%dT%H:%M:%S.%f",
        "%Y-%m-%dT%H:%M:%SZ",
        "%Y-%m-%d %H:%M:%S+05:30",
        "%Y-%m-%d %H:%M:%S-08",
        "%Y/%m/%d %H:%M UTC",
        "%d/%m/%Y %H:%M",
        "%d.%m.%y, %H:%M",
        "%d.%m.%Y %H.%M",
        "%m/%d/%Y %I:%M:%S %p",
        "%m/%d/%y %I:%M%p",
        "%d-%b-%y %H:%M",
        "%A, %B %dth, %Y at %I:%M %p",
        "%a, %d %b %Y %H:%M:%S +0100",
        "%a %b %d %H:%M:%S %Y",
        "%H:%M %d/%m/%Y",
        "%Y年%m月%d日 %H:%M",
        "%Y%m%dT%H%M%S",
        "%Y%m%d%H%M%S",
    ],
)
def test_times_read_the_same_however_they_are_written(tmp_path, form):
    log = read(tmp_path, as_csv(table(lambda moment: moment.strftime(form))))
    assert by_minute(log) == EXPECTED


@pytest.mark.parametrize("suffix", ["", ".25", "000", "000000", "000000000"])
def test_epoch_times_are_read_in_any_unit_and_placed_in_the_zone(tmp_path, suffix):
    content = as_csv(table(lambda at: f"{at.replace(tzinfo=BERLIN).timestamp():.0f}{suffix}"))
    log = read(tmp_path, content, timezone="Europe/Berlin")
    assert by_minute(log) == EXPECTED


def test_a_spreadsheets_day_number_is_a_time(tmp_path):
    assert read(tmp_path, log_of("46092.3958333333")).first == "2026-03-11 09:30"


def test_midnight_and_noon_are_both_twelve(tmp_path):
    log = read(tmp_path, log_of("2026-03-11 12:05 AM", "2026-03-11 12:05 p.m."))
    assert (log.first, log.last) == ("2026-03-11 00:05", "2026-03-11 12:05")


def test_date_and_time_can_be_two_columns(tmp_path):
    rows = [(f"{at:%d/%m/%Y}", f"{at:%I:%M %p}", name) for at, name in BOOKINGS]
    content = as_csv([("day", "booked_at", "class"), *rows])
    assert by_minute(read(tmp_path, content, date_column="day")) == EXPECTED
    with pytest.raises(Problem, match="name it with --date-column"):
        read(tmp_path, content)


@pytest.mark.parametrize(
    ("clocks", "first", "last"),
    [
        (("6:00", "9:30"), "06:00", "09:30"),
        (("0.25", "0.3958333333"), "06:00", "09:30"),
        (("0.25", "0.45"), "00:25", "00:45"),
    ],
)
def test_a_spreadsheets_numbers_can_be_the_two_columns(tmp_path, clocks, first, last):
    rows = [("46092", clock, "saver") for clock in clocks]
    log = read(tmp_path, as_csv([("day", "booked_at", "class"), *rows]), date_column="day")
    assert (log.first, log.last) == (f"2026-03-11 {first}", f"2026-03-11 {last}")


def test_one_date_settles_the_order_for_the_whole_column_in_any_spelling(tmp_path):
    log = read(tmp_path, log_of("11/7/2016 9:51", "13-07-2016 08:33:16"), period="1d")
    assert local(log) == ["2016-07-11 09:51", "2016-07-13 08:33"]
    assert log.notes == ["Dates were read day first, as '13-07-2016 08:33:16' on line 3 shows."]


@pytest.mark.parametrize(
    ("dates", "doubt", "order", "first"),
    [
        (["01/02/2026", "03/02/2026"], "no date in the column settles", "day-first", "2026-02-01"),
        (["01/02/2026", "03/02/2026"], "'01/02/2026' on line 2", "month-first", "2026-01-02"),
        (["26-03-01", "26-03-20"], "its day, its month or its year", "year-first", "2026-03-01"),
    ],
)
def test_an_order_that_the_column_leaves_open_is_asked_for(tmp_path, dates, doubt, order, first):
    with pytest.raises(Problem, match=f"--date-order: .*{doubt}"):
        read(tmp_path, log_of(*dates), period="1d")
    assert read(tmp_path, log_of(*dates), period="1d", date_order=order).first[:10] == first


def test_dates_in_both_orders_are_refused_with_both_lines(tmp_path):
    with pytest.raises(Problem, match=r"line 2 is day first, but .* line 3 is month first"):
        read(tmp_path, log_of("13/01/2026 9:00", "01/14/2026 9:00"))


@pytest.mark.parametrize(
    "time",
    [
        *("2026-02-30 9:00", "026-02-17 9:00", "2026-03-11 25:00", "2026-03-11 13:00 PM"),
        *("2026-03-11 9:00 CST", "0", ""),
    ],
)
def test_a_time_that_is_none_is_refused(tmp_path, time):
    with pytest.raises(Problem, match="on line 3 is not a date and time"):
        read(tmp_path, log_of("2026-03-11 9:00", time))


def test_dates_alone_do_for_days_but_not_for_hours(tmp_path):
    assert (
        read(tmp_path, log_of("2026-03-11", "2026-03-12"), period="1d").last == "2026-03-12 00:00"
    )
    with pytest.raises(Problem, match="has no time of day"):
        read(tmp_path, log_of("2026-03-11", "2026-03-12"))


def test_times_with_and_without_a_zone_need_the_flag(tmp_path):
    content = log_of("2026-03-11 09:00Z", "2026-03-11 10:30")
    with pytest.raises(Problem, match=r"--timezone: .* line 3 has none"):
        read(tmp_path, content)
    log = read(tmp_path, content, timezone="Europe/Berlin")
    assert local(log) == ["2026-03-11 10:00", "2026-03-11 10:30"]


@pytest.mark.parametrize("day", [(2026, 3, 28), (2026, 10, 24)])
def test_offsets_that_change_with_the_clock_give_a_zone_that_does(tmp_path, day):
    start = datetime(*day, 0, 30, tzinfo=BERLIN).astimezone(UTC)
    moments = [(start + timedelta(hours=hour)).astimezone(BERLIN) for hour in range(72)]
    log = read(tmp_path, log_of(*moments))
    assert local(log) == [f"{moment:%F %H:%M}" for moment in moments]
    assert log.orders.booked_at.tolist() == [moment.timestamp() * 1000 for moment in moments]


def test_a_local_time_that_comes_twice_is_its_first_and_is_noted(tmp_path):
    log = read(tmp_path, log_of("2026-10-25 02:30", "2026-10-25 03:30"), timezone="Europe/Berlin")
    assert log.orders.booked_at[1] - log.orders.booked_at[0] == 2 * 3_600_000
    assert "repeats or skips: 1, such as '2026-10-25 02:30' on line 2" in log.notes[0]


def test_a_stray_date_decades_away_is_pointed_out(tmp_path):
    log = read(tmp_path, log_of("2026-01-01 00:00", "1996-01-01 00:00"), period="1s")
    assert "between '1996-01-01 00:00' on line 3 and '2026-01-01 00:00' on line 2" in log.notes[0]


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("form", ["d/MMM/yy", "EEEE d MMMM y", "long"])
def test_every_month_is_read_in_every_language(tmp_path, language, form):
    days = [date(2026, month, 18) for month in range(1, 13)]
    content = log_of(*(f"{format_date(day, form, language)} 9:10 AM" for day in days))
    assert local(read(tmp_path, content)) == [f"{day} 09:10" for day in days]


@pytest.mark.parametrize("header", ["Created date (UTC)", "created_at_utc", "Time GMT"])
def test_a_header_that_names_another_zone_is_noted_until_the_flag_is_given(tmp_path, header):
    content = f"{header},class\n2026-03-02 20:00,saver\n2026-03-03 02:00,saver\n"
    options = {"time_column": header, "timezone": "Asia/Bangkok"}
    assert "give --log-timezone UTC" in read(tmp_path, content, **options).notes[0]
    log = read(tmp_path, content, log_timezone="utc", **options)
    assert (local(log), log.notes) == (["2026-03-03 03:00", "2026-03-03 09:00"], [])


@pytest.mark.parametrize("midnight", ["T00:00:00Z", "T00:00:00.000+00:00", " 00:00 UTC"])
def test_dates_written_as_midnight_are_noted_and_stay_as_wanted_dates(tmp_path, midnight):
    content = f"booked_at,for,class\n2026-03-01{midnight},2026-03-10{midnight},saver\n"
    log = read(tmp_path, content, for_column=["for"], timezone="America/Sao_Paulo", period="1d")
    assert (local(log), local(log, "wanted_for")) == (["2026-02-28 21:00"], ["2026-03-10 00:00"])
    assert ["stay as written" in note for note in log.notes if "midnight" in note] == [False, True]


def booked(folder, *cells, **options):
    content = "booked_at;class\n" + "".join(f"{cell};saver\n" for cell in cells)
    return read(folder, content, **{"period": "1d"} | options)


@pytest.mark.parametrize(
    "cell", ["03-22 10:00", "22.03. 10:00", "Mar 22, 10:00 AM", "22 mars 10h00"]
)
def test_a_time_with_no_year_says_so_and_takes_one(tmp_path, cell):
    with pytest.raises(Problem, match=r"--year: .* on line 2 has no year"):
        booked(tmp_path, cell)
    assert local(booked(tmp_path, cell, year=2025)) == ["2025-03-22 10:00"]


def test_dates_with_no_year_pass_new_year(tmp_path):
    log = booked(tmp_path, "01-02 9:00", "12-30 9:00", year=2025)
    assert local(log) == ["2025-12-30 09:00", "2026-01-02 09:00"]
    content = "booked_at,class,for\n12-30 9:00,saver,01-14\n"
    log = read(tmp_path, content, for_column=["for"], period="1d", year=2025)
    assert local(log, "wanted_for") == ["2026-01-14 00:00"]
    assert "They were read as 2026" in log.notes[-1]


@pytest.mark.parametrize(
    ("cells", "month", "in_doubt"),
    [
        (["14. lip 2026."], 6, False),
        (["14. lipnja 2026. u 09:30"], 6, False),
        (["14. listopada 2026."], 10, False),
        (["14 srp 2026", "3 ruj 2026"], 7, False),
        (["14 lip 2026", "3 sie 2026"], 7, False),
        (["14 lipca 2026"], 7, False),
        (["14 lis 2026"], 11, True),
    ],
)
def test_croatian_months_are_told_from_polish_and_czech(tmp_path, cells, month, in_doubt):
    log = booked(tmp_path, *cells)
    assert local(log)[0].startswith(f"2026-{month:02}-14")
    assert any("Croatian" in note for note in log.notes) == in_doubt
