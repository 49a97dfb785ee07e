import json
from datetime import date, datetime, timedelta
from operator import mul
from types import SimpleNamespace

import pytest
from starlette.requests import Request

from polyra.demo.depot import CONFIG, ZONE
from polyra.demo.history import WEEKS
from polyra.demo.rush import simulate_rush
from polyra.demo.tour import is_own_machine
from polyra.schemas.config import PoolConfig
from tests.demo.running import Demo
from tests.support.tenant import Tenant, ok, problem

FORCED = {"effective": "now", "force": True}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("demo")


@pytest.fixture(scope="module")
def shop(folder):
    with Demo(folder) as demo, demo.client() as http:
        yield http


@pytest.fixture
def keys(shop, folder):
    return json.loads((folder / "keys.json").read_text())


@pytest.fixture
def admin(shop, keys):
    return Tenant(shop, keys["admin"])


def today():
    return datetime.now(ZONE).date()


def last_window(shop):
    return ok(shop.get("/demo/api/week"))["days"][-1]["windows"][-1]["id"]


def test_the_history_is_labelled_on_real_dates_and_closed_on_time(admin):
    assert "generated" in ok(admin.get("/admin/me"))["tenant"]["name"]
    assert admin.pool()["config"]["policy"] == "forecast"
    reports = admin.every("/service-phase", "reports")
    assert len(reports) >= 3 * (7 * WEEKS - 1)
    assert not any(each["late"] for each in reports)
    assert abs(date.fromisoformat(reports[0]["date"]) - today()) <= timedelta(2)
    past = admin.every("/arrivals", "arrivals", period_id=reports[0]["period_id"])
    assert {each["reference"].partition("-")[0] for each in past} == {"generated"}
    assert len({each["created_at"][:10] for each in past}) > 1


def test_the_console_has_earnings_a_forecast_and_a_week_of_bookings_to_show(admin):
    span = {"from": today() - timedelta(21), "to": today() - timedelta(1)}
    earnings = ok(admin.get("/admin/pools/default/earnings", **span))
    assert len(earnings["days"]) == 21
    assert earnings["first_come"] < earnings["reward"] <= earnings["hindsight"]
    assert ok(admin.get("/admin/pools/default/forecast"))["learned_from"] > 0
    assert all(each["taken"] for each in admin.every("/periods", "periods")[:9])


def test_the_week_shows_what_the_service_would_accept(shop, admin):
    days = ok(shop.get("/demo/api/week"))["days"]
    assert [len(day["windows"]) for day in days] == [3] * 7
    shown = {each["id"]: each["open"] for day in days for each in day["windows"]}
    for name, value in (("saver", "36.60"), ("priority", "42.60")):
        periods = admin.every("/periods", "periods", value=value, uses="kg:7.3")
        accepted = {each["id"] for each in periods if each["classes"][name]["available"]}
        assert {each for each in shown if name in shown[each]} == accepted & shown.keys()
    assert len({len(names) for names in shown.values()}) > 1


def test_a_rush_beats_first_come_and_books_nobody(shop, admin):
    newest = {"newest_first": True, "limit": 1}
    before = ok(admin.get("/arrivals", **newest))["arrivals"][0]["id"]
    rush = ok(shop.post("/demo/api/rush"))
    fees = [each["fee"] for each in rush["customers"]]
    assert fees == [2, 4, 8]
    for side in (rush["pool"], rush["first_come"]):
        assert all(sum(window) <= 12 for window in side["served"])
        assert side["reward"] == sum(sum(map(mul, fees, window)) for window in side["served"])
    assert rush["first_come"]["reward"] < rush["pool"]["reward"] <= rush["best"]
    assert 0 < rush["pool"]["guarantee"] * rush["benchmark"] <= rush["pool"]["reward"]
    assert ok(admin.get("/arrivals", **newest))["arrivals"][0]["id"] == before


def test_the_shop_and_the_rush_follow_what_the_console_changes(shop, admin):
    dearer = [*CONFIG["classes"][:2], {"name": "priority", "reward": 9.5}]
    admin.configure(CONFIG | {"capacity": 14, "classes": dearer}, effective="now")
    assert ok(shop.get("/demo/api/week"))["options"][-1]["fee"] == 9.5
    rush = ok(shop.post("/demo/api/rush"))
    assert (rush["windows"][0]["capacity"], rush["customers"][-1]["fee"]) == (14, 9.5)
    admin.configure(CONFIG | {"capacity": 200}, **FORCED)
    assert "500" in problem(shop.post("/demo/api/rush"), 409, "nothing_to_rush")["detail"]
    admin.configure(CONFIG, **FORCED)


@pytest.mark.parametrize("policy", ["forecast", "optimal"])
def test_a_rush_keeps_its_floor_with_other_windows_and_classes(policy):
    classes = [
        {"name": "slow, cheap", "reward": 1, "patience": 3},
        {"name": "plain", "reward": 3},
        {"name": "quick", "reward": 5, "patience": "same_day"},
        {"name": "gold", "reward": 12},
    ]
    days, cutoff = ["tue", "sat"], {"days_before": 2, "at": "14:00"}
    windows = [
        {"name": "dawn", "days": days, "from": "05:00", "to": "07:00", "cutoff": cutoff},
        {"name": "night", "days": days, "from": "22:00", "to": "02:00", "capacity": 20},
    ]
    schedule = {"timezone": "Asia/Kolkata", "windows": windows}
    config = {"capacity": 6, "book_ahead": "4d", "classes": classes, "schedule": schedule}
    rush = simulate_rush(PoolConfig.model_validate(config | {"policy": policy}), date(2026, 3, 7))
    assert [each["name"] for each in rush["customers"]] == [each["name"] for each in classes]
    assert rush["windows"] == [{"name": "dawn", "capacity": 6}, {"name": "night", "capacity": 20}]
    assert [sum(window) for window in rush["first_come"]["served"]] == [6, 20]
    for side in (rush["pool"], rush["first_come"]):
        assert 0 < side["guarantee"] * rush["benchmark"] <= side["reward"] <= rush["best"]


def test_asking_twice_holds_one_place_and_shows_no_key(shop, keys):
    order = {"option": "priority", "window": last_window(shop), "attempt": "b" * 32}
    answers = [shop.post("/demo/api/orders", json=order) for _ in range(2)]
    assert ok(answers[0])["id"] == ok(answers[1])["id"]
    answers += [shop.get(path) for path in ("/demo", "/demo/api/week", "/demo/api/links")]
    assert not any(keys[role] in each.text for each in answers for role in ("admin", "booking"))


def test_bad_input_to_the_shop_gets_a_problem(shop):
    order = {"option": "saver", "window": last_window(shop), "attempt": "c" * 32}
    for wrong, code in (
        ({"attempt": None}, "invalid_request"),
        ({"basket": [1, -1, 0, 0, 0]}, "invalid_request"),
        ({"option": "gold"}, "unknown_class"),
        ({"window": "never"}, "unknown_period"),
    ):
        problem(shop.post("/demo/api/orders", json=order | wrong), 422, code)
    problem(shop.post("/demo/api/orders/nobody/pay"), 404, "booking_not_found")
    problem(shop.get("/demo/api/orders/%2E%2E"), 422, "invalid_request")
    assert shop.get("/demo/static/missing.js").status_code == 404


def test_the_page_allows_only_its_own_files(shop):
    policy = shop.get("/demo").headers["content-security-policy"]
    assert policy.startswith("default-src 'none'")
    assert "unsafe" not in policy


def test_the_console_key_goes_only_to_the_shops_own_page(shop, keys):
    assert ok(shop.post("/demo/api/console-key")) == {"key": keys["admin"]}
    for header in (
        {"Host": "shop.example"},
        {"Origin": "https://shop.example"},
        {"X-Forwarded-For": "192.0.2.1"},
    ):
        problem(shop.post("/demo/api/console-key", headers=header), 403, "forbidden")


@pytest.mark.parametrize(("host", "signs_in"), [("127.0.0.1", True), ("0.0.0.0", False)])
def test_only_a_demo_on_loopback_signs_visitors_in(host, signs_in):
    request = Request({"type": "http", "path": "/", "headers": [(b"host", b"localhost:8000")]})
    assert is_own_machine(SimpleNamespace(host=host, other_service=None), request) == signs_in
