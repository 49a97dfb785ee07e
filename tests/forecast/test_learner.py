"""Each idea in the forecast, on demand whose truth is known."""

from datetime import date, timedelta

from polyra.calendar.instants import DAY, SECOND
from polyra.calendar.period import Period
from polyra.forecast.demand import Demand, lead_at
from polyra.forecast.learner import Learner, OnSale
from polyra.forecast.outlook import tick_at
from tests.forecast.pools import START

REWARDS = {"saver": 1.0, "express": 4.0}
HOUR, A_DAY = 3600, DAY / SECOND


def day(number, capacity=30):
    end, local = START + (number + 1) * DAY, date(2027, 1, 15) + timedelta(number)
    return Period(f"d{number}", capacity, local, None, end - DAY, end, end)


def express(places, lead=5 * HOUR):
    demand = Demand()
    demand.request("express", 4, places, lead, accepted=True)
    return demand


def taught(demands):
    learner = Learner(REWARDS)
    for number, demand in enumerate(demands):
        learner.add(day(number), demand)
    return learner


def sale(period, lead=A_DAY, demand=None):
    return OnSale(period, demand or Demand(), tick_at(lead))


def usually_to_come(forecast, period, lead=2 * A_DAY, demand=None):
    return forecast.expected(sale(period, lead, demand)).likely([1])[1]


def hourly_until_sold_out(*, reports_refusals, closed_hours=range(12, 0, -1)):
    """One order an hour, of which the first twelve fit."""
    demand = Demand()
    for hours in range(24, 12, -1):
        demand.request("express", 4, 1, (hours - 0.5) * HOUR, accepted=True)
    demand.showing(REWARDS, REWARDS, 12 * HOUR)
    for hours in closed_hours if reports_refusals else ():
        demand.request("express", 4, 1, (hours - 0.5) * HOUR, accepted=False)
    return demand


def test_demand_that_a_checkout_hid_is_estimated():
    forecast = taught([hourly_until_sold_out(reports_refusals=False)] * 5).forecast(START)
    # It errs low: the slice in which the class closed counts as on sale throughout.
    assert 18 < usually_to_come(forecast, day(5)) <= 24


def test_a_burst_that_closes_a_class_is_not_taken_for_its_usual_rate():
    burst = express(10, lead_at(20.95))
    burst.showing(REWARDS, REWARDS, lead_at(20.9))
    burst.showing(REWARDS, (), lead_at(20.0))
    assert usually_to_come(taught([burst] * 5).forecast(START), day(5)) == 10


def test_a_checkout_that_reports_its_refusals_is_believed():
    slowing = hourly_until_sold_out(reports_refusals=True, closed_hours=range(12, 0, -2))
    assert usually_to_come(taught([slowing] * 5).forecast(START), day(5)) == 18


def test_a_weekly_rush_is_expected_on_its_day_alone():
    forecast = taught(express(2 if number % 7 else 20) for number in range(56)).forecast(START)
    assert [usually_to_come(forecast, day(number)) for number in (56, 57)] == [20, 2]


def test_a_season_is_expected_from_the_year_before():
    def in_season(number):
        return 100 <= number % 364 < 160

    forecast = taught(express(20 if in_season(n) else 2) for n in range(370)).forecast(START)
    highs = [forecast.expected(sale(day(n))).likely([1])[2] for n in (494, 594)]
    assert highs == [20, 2]


def expected_after_a_start(sold, capacity=14, released=0):
    """Dates usually sell 4 places early and 10 late. Those on sale have sold `sold` early."""
    usual, start, learner = express(4, 20 * A_DAY), express(sold, 20 * A_DAY), Learner(REWARDS)
    usual.request("express", 4, 10, HOUR, accepted=True)
    start.release("express", 4, released, 19 * A_DAY)
    for number in range(12):
        learner.add(day(number, capacity), usual)
    forecast = learner.forecast(
        START + 12 * DAY, [(day(n, capacity), start) for n in range(14, 20)]
    )
    return usually_to_come(forecast, day(17, capacity), 6 * A_DAY, start)


def test_nearby_dates_that_sell_fast_raise_what_is_expected():
    assert expected_after_a_start(1) < expected_after_a_start(4) == 10 < expected_after_a_start(16)


def test_a_fast_start_promises_no_more_where_periods_have_never_filled():
    assert expected_after_a_start(1, capacity=30) < expected_after_a_start(16, capacity=30) == 10


def test_released_orders_are_no_evidence_of_pace():
    assert expected_after_a_start(204, released=200) == 10


def test_orders_that_came_and_went_are_not_expected_again():
    churned = express(206)
    churned.release("express", 4, 200, 5 * HOUR)
    assert usually_to_come(taught([churned] * 3).forecast(START), day(3)) == 6


def test_a_forecast_keeps_within_its_bytes_and_answers_the_same_after_forgetting(monkeypatch):
    for limit in ("PRICES_BYTES", "TABLES_BYTES"):
        monkeypatch.setattr(f"polyra.forecast.learner.{limit}", 50_000)
    learner = taught(express(25 + number % 9) for number in range(90))
    forecast = learner.forecast(START)
    first = forecast.class_prices(sale(day(90)))
    for number in range(91, 200):
        forecast.class_prices(sale(day(number)))
    assert 50_000 < forecast.nbytes - learner.nbytes <= 100_000
    again = forecast.class_prices(sale(day(90)))
    assert again is not first
    assert again.worth(30) == first.worth(30) > 0


def test_places_that_will_be_given_back_are_not_kept():
    fickle = express(20)
    fickle.release("express", 4, 15, HOUR)
    firm, cancelling = (
        taught([demand] * 3).forecast(START).class_prices(sale(day(3)))
        for demand in (express(20), fickle)
    )
    assert cancelling.worth(15) - cancelling.worth(14) < 1 < firm.worth(15) - firm.worth(14)


def test_a_place_that_a_class_is_sure_to_take_is_not_kept_from_that_class():
    prices = taught([express(500)]).forecast(START).class_prices(sale(day(1)))
    assert 3.9 < prices.worth(30) - prices.worth(29) < 4
