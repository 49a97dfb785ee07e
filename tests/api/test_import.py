from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.tenant import DELIVERIES, DEPOT, Tenant, ok, problem

on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
COLUMNS = {"reference_column": "order", "time_column": "at", "class_column": "tier"}
AHEAD = {"for_column": "day", "window_column": "slot", "size_column": "n", "cancel_column": "gone"}


def order(reference, day="03-04", slot="morning", tier="standard", size=1, gone=""):
    """The clock stands at 09:00 on Monday 2 March."""
    return f"{reference},2026-02-20 10:00,{tier},2026-{day},{slot},{size},{gone}\n"


def bring(tenant, orders, **options):
    log = "order,at,tier,day,slot,n,gone\n" + "".join(orders)
    query = COLUMNS | options.pop("columns", AHEAD) | options
    return tenant.request("POST", "/admin/pools/default/import", log, params=query)


def booked(tenant):
    return tenant.every("/arrivals", "arrivals", status="booked", limit=500)


@pytest.fixture
def shop(acme):
    acme.configure(DELIVERIES, policy="forecast")
    return acme


def test_every_order_to_come_is_booked_whatever_the_policy_capacity_and_horizon(shop):
    orders = [order(f"A{n}") for n in range(14)]
    orders += order("far", "04-01", "17h-21h", size=2), order("old", "02-27")
    orders.append(order("gone", gone="2026-02-21 8:00"))
    plan = ok(bring(shop, orders, dry_run=True))
    assert booked(shop) == []
    done = ok(bring(shop, orders))
    assert done == plan | {"dry_run": False}
    counts = [done[name] for name in ("booked", "overbooked", "past", "cancelled", "left_count")]
    assert (counts, done["from"], done["to"]) == ([15, 2, 1, 1, 0], "2026-03-04", "2026-04-01")
    far = booked(shop)[-1]
    assert (far["reference"], far["period_name"], far["size"]) == ("far", "evening", 2)


@on_sqlite
def test_a_reference_is_skipped_if_it_was_ever_accepted_but_not_if_it_was_rejected(shop):
    ok(shop.amend(shop.book(reference="cancelled here"), "cancel"))
    shop.book(reference="refused", decided="rejected")
    done = ok(bring(shop, [order("cancelled here"), order("refused")]))
    assert (done["already_accepted"], [b["reference"] for b in booked(shop)]) == (1, ["refused"])


def test_two_imports_at_once_on_two_replicas_book_each_order_once(shop, start_replica):
    orders = [order(f"A{n}", f"03-{9 + n % 5:02}") for n in range(450)]
    with ThreadPoolExecutor() as threads:
        people = shop, Tenant(start_replica(), shop.key)
        results = list(threads.map(lambda each: ok(bring(each, orders)), people))
    assert [each["booked"] + each["already_accepted"] for each in results] == [450, 450]
    assert sorted(b["reference"] for b in booked(shop)) == sorted(f"A{n}" for n in range(450))


@on_sqlite
def test_an_order_is_listed_and_never_put_in_a_period_that_it_did_not_ask_for(shop):
    ok(shop.request("PUT", "/admin/pools/default/dates/2026-03-05", {"closed": True}))
    ok(shop.post("/service-phase", {"period": 1}))
    why = {
        order("sunday", "03-08"): "no window at that time on 2026-03-08",
        order("tonight", "03-02", "evening"): "has been dispatched",
        order("large", size=4): "`max_size` of 'standard' is 3",
    }
    done = ok(bring(shop, [*why, order("fine", tier="saver"), order("closed", "03-05")]))
    assert (done["booked"], done["left_count"]) == (2, 3)
    assert [each["date"] for each in booked(shop) if each["overbooked"]] == ["2026-03-05"]
    for left, words in zip(done["left"], why.values(), strict=True):
        assert words in left["reason"]
    assert "'saver' can wait" in done["notes"][-1]


@on_sqlite
def test_a_pool_with_no_dates_takes_them_in_its_open_period(acme):
    acme.configure(DEPOT)
    assert ok(bring(acme, [order("A")], columns={}))["booked"] == 1
    assert "has no dates" in problem(bring(acme, [order("B")]), 422, "invalid_request")["detail"]


@on_sqlite
@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"period": "1d"}, "period"),
        ({"timezone": "Asia/Tokyo"}, "timezone"),
        ({"id_column": "order", "reference_column": "tier"}, "reference_column"),
    ],
)
def test_options_that_would_misplace_or_lose_orders_are_refused(shop, options, field):
    refusal = problem(bring(shop, [order("A"), order("B")], **options), 422, "invalid_request")
    assert (refusal["errors"][0]["field"], booked(shop)) == (field, [])


@on_sqlite
def test_values_zones_and_amounts_come_with_an_order(acme):
    weight = {"name": "weight", "unit": "kg", "capacity": 10}
    acme.configure(DEPOT, zones=["hills"], quotas=[weight])
    rows = "A,HILLS,12.5,61.20", "B,moon,1,2", "C,hills,,"
    log = "at,tier,order,zone,w,total\n" + "".join(f"2026-03-01 9:00,express,{r}\n" for r in rows)
    query = COLUMNS | {"zone_column": "zone", "uses_column": "kg=w", "value_column": "total"}
    done = ok(acme.request("POST", "/admin/pools/default/import", log, params=query))
    assert (done["overbooked"], [each["reference"] for each in done["left"]]) == (1, ["B", "C"])
    acme.configure(DEPOT, "zoned", zones=["hills"], quotas=[weight | {"zones": ["hills"]}])
    unzoned = acme.request("POST", "/admin/pools/zoned/import", log, params=COLUMNS)
    assert problem(unzoned, 422, "invalid_request")["errors"][0]["field"] == "zone_column"
    assert [(b["zone"], b["uses"], b["value"]) for b in booked(acme)] == [
        ("hills", {"kg": 12.5}, 61.2)
    ]
