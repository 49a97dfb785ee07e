"""Quotas as hard limits, and an order's own zone, amounts and value."""

import pytest

from tests.contract.grocer import (
    EVENING,
    MORNING,
    THU,
    TUE,
    WED,
    accepted,
    fields,
    ids,
    unlimited,
    windows,
)
from tests.support.tenant import DEPOT, ok, one_class, problem

PICKING = {"name": "picking", "per": "date", "unit": "orders", "capacity": 3}
WEIGHT = {"name": "weight", "unit": "kg", "capacity": 30, "default": 12}
HILLS = {"name": "hills", "zones": ["hills"], "capacity": 2}


def pool(*quotas, own=(), **more):
    return windows(*own, capacity=10, zones=["centre", "hills"], quotas=list(quotas)) | more


def day_of(acme, day=WED):
    return ids(acme.periods(day))


def taken(acme, quota, day=WED):
    return [each["quotas"][quota]["taken"] for each in acme.periods(day)]


def why(booking):
    return fields(booking, "reason", "quota")


@pytest.mark.parametrize("policy", ["first_come", "optimal", "forecast"])
def test_an_order_takes_its_share_of_every_quota_or_of_none(acme, policy):
    acme.configure(pool(PICKING, WEIGHT, HILLS, policy=policy))
    morning, evening = day_of(acme)

    def order(period, zone="centre", **more):
        return acme.book_for(period, "express", zone=zone, **more)

    assert fields(order(morning, "hills", uses={"kg": 17.5}), "zone", "uses", "quota") == (
        "hills",
        {"kg": 17.5},
        None,
    )
    assert why(order(morning, "hills", uses={"kg": 12.6})) == ("full", "weight")
    assert why(order(morning, "hills")) == (None, None)
    assert why(order(morning, "hills", uses={"kg": 0})) == ("full", "hills")
    assert acme.period(WED, "morning")["quotas"] == {
        "picking": {"capacity": 3, "taken": 2},
        "weight": {"capacity": 30, "taken": 29.5},
        "hills": {"capacity": 2, "taken": 2},
    }
    line = {"class": "express", "period_id": evening, "zone": "centre"}
    batch = ok(acme.post("/arrivals/batch", {"arrivals": [line] * 2}))["arrivals"]
    assert [why(each) for each in batch] == [(None, None), ("full", "picking")]
    assert why(order(day_of(acme, THU)[0])) == (None, None)


def test_amounts_are_exact_decimals(acme):
    acme.configure(one_class(9) | {"quotas": [{"name": "m3", "unit": "m3", "capacity": 0.3}]})
    amounts = (0.1, "0.20", 0.000000001, 0)
    assert [acme.book(uses={"m3": each})["quota"] for each in amounts] == [None, None, "m3", None]
    assert acme.close(1)["quotas"] == {"m3": {"capacity": 0.3, "taken": 0.3}}


def test_a_question_is_answered_for_its_zone_and_amounts(acme):
    totes = {"name": "totes", "unit": "totes", "capacity": 5}
    acme.configure(pool(WEIGHT, HILLS, totes))
    morning, _ = day_of(acme)
    acme.book_for(morning, zone="hills", uses={"kg": 20, "totes": 1})

    def offer(**query):
        shown = acme.period(WED, "morning", **query)["classes"]["standard"]
        left = acme.remaining(period_id=morning, **query)["standard"]
        return *fields(shown, "available", "quota", "min_value"), left

    assert offer() == (False, "weight", None, 0)
    assert offer(uses="kg:2") == (True, None, 0, 5)
    assert offer(uses="kg:10.01") == (False, "weight", None, 0)
    assert offer(uses="kg:2", zone="hills", value=80) == (True, None, 0, 1)
    assert offer(uses=["kg:2", "totes:1.5"]) == (True, None, 0, 2)
    assert offer(uses=["kg:2", "totes:5"]) == (False, "totes", None, 0)


def test_what_an_order_gives_must_be_known_and_enough(acme):
    totes = {"name": "totes", "unit": "totes", "capacity": 5, "windows": ["evening"]}
    acme.configure(pool(HILLS, totes))
    morning, evening = day_of(acme)
    line = {"class": "standard", "period_id": evening, "zone": "hills", "uses": {"totes": 1}}
    for wrong, code, field in (
        ({"zone": "sea"}, "unknown_zone", "zone"),
        ({"zone": None}, "unknown_zone", "zone"),
        ({"uses": {"kg": 1}}, "unknown_unit", "uses"),
        ({"uses": {"places": 1}}, "unknown_unit", "uses"),
        ({"uses": {}}, "missing_amount", "uses"),
        ({"uses": {"totes": -1}}, "invalid_request", "uses.totes"),
        ({"value": True}, "invalid_request", "value"),
        ({"value": "1e99"}, "invalid_request", "value"),
    ):
        refused = problem(
            acme.post("/arrivals/batch", {"arrivals": [line, line | wrong]}), 422, code
        )
        assert refused["errors"][0]["field"] == f"arrivals[1].{field}"
    assert acme.every("/arrivals", "arrivals") == []
    early = acme.book_for(morning, zone="hills")
    problem(acme.change(early, period_id=evening), 422, "missing_amount")
    for path in ("/periods", "/availability"):
        problem(acme.get(path, zone="sea"), 422, "unknown_zone")
        problem(acme.get(path, uses="kg:1"), 422, "unknown_unit")
        for uses in ("totes", "totes:x", ["totes:1", "totes:2"]):
            problem(acme.get(path, uses=uses), 422, "invalid_request")


def test_a_configuration_names_only_what_the_pool_has(acme):
    many = [HILLS | {"name": str(n)} for n in range(33)]
    for config, field, code in (
        (pool(HILLS | {"zones": ["sea"]}), "quotas[0].zones", "unknown_zone"),
        (pool(HILLS, PICKING | {"windows": ["noon"]}), "quotas[1].windows", "unknown_window"),
        (pool(HILLS | {"classes": ["gold"]}), "quotas[0].classes", "unknown_class"),
        (pool(HILLS | {"classes": []}), "quotas[0].classes", "too_small"),
        (pool(HILLS | {"default": 2}), "quotas[0].default", "needs_unit"),
        (pool(HILLS, HILLS), "quotas", "duplicate_name"),
        (pool(*many), "quotas", "too_large"),
        (DEPOT | {"quotas": [PICKING]}, "quotas[0].per", "needs_schedule"),
    ):
        [error] = problem(acme.put(config), 422, "invalid_request")["errors"]
        assert fields(error, "field", "code") == (field, code)
    shown = acme.configure(pool(WEIGHT, *many[:31]))["config"]
    assert shown["quotas"][0] == WEIGHT | {"per": "period"}
    assert acme.configure(shown)["version"] == 1


def test_a_hold_keeps_its_share_until_it_lapses(acme, clock):
    acme.configure(pool(WEIGHT))
    morning, _ = day_of(acme)
    acme.book_for(morning, uses={"kg": 25}, hold_seconds=60)
    kept = acme.book_for(morning, uses={"kg": 4})
    assert why(acme.book_for(morning)) == ("full", "weight")
    clock.advance(60)
    assert taken(acme, "weight") == [4, 0]
    ok(acme.amend(kept, "cancel"))
    assert taken(acme, "weight") == [0, 0]


def test_a_change_counts_its_own_share_as_free(acme):
    acme.configure(pool(PICKING | {"capacity": 2}, WEIGHT, HILLS))
    morning, evening = day_of(acme)
    booking = acme.book_for(morning, zone="centre", size=2, uses={"kg": 10}, value=50)
    acme.book_for(morning, zone="hills", uses={"kg": 5})
    for change, quota in (({"uses": {"kg": 25.5}}, "weight"), ({"zone": "hills"}, "hills")):
        for override in (False, True):
            refused = problem(acme.change(booking, **change, override=override), 409, "no_room")
            assert why(refused) == ("full", quota)
    assert acme.reread(booking) == booking
    ok(acme.change(booking, uses={"kg": 25}, zone="hills", size=1))
    assert (taken(acme, "weight"), taken(acme, "hills")) == ([30, 0], [2, 0])
    moved = ok(acme.change(booking, period_id=evening))
    assert fields(moved, "zone", "uses", "value") == ("hills", {"kg": 25}, 50)
    assert (taken(acme, "weight"), taken(acme, "picking")) == ([5, 25], [2, 2])


def test_an_order_waits_for_a_period_whose_quota_has_room_and_is_not_served_early_past_one(acme):
    acme.configure(pool(WEIGHT) | unlimited(10))
    acme.close_open()
    morning, _ = day_of(acme, TUE)
    first, small = (acme.book_for(morning, "saver", uses={"kg": kg}) for kg in (20, 10))
    heavy, usual = acme.book_for(morning, "saver", uses={"kg": 15}), acme.book_for(morning, "saver")
    assert taken(acme, "weight", TUE) == [30, 27]
    ok(acme.amend(first, "cancel"))
    report = acme.close_open()
    assert (ids(report["served"]), ids(report["deferred"])) in (
        (ids([small, heavy]), ids([usual])),
        (ids([small, usual]), ids([heavy])),
    )
    assert report["quotas_exceeded"] == {}


def test_a_date_counts_periods_that_have_closed_even_after_a_rename(acme):
    def config(name):
        vans = {"name": "vans", "per": "date", "windows": [name, "evening"], "capacity": 3}
        return pool(vans, own=(MORNING | {"name": name}, EVENING))

    acme.configure(config("morning"))
    acme.close_open()
    morning, evening = day_of(acme, TUE)
    served = acme.book_for(morning, size=2)
    acme.close_open()
    acme.configure(config("early"), effective="now")
    assert len(acme.fill(period_id=evening)) == 1
    assert why(problem(acme.change(served, size=3, override=True), 409, "no_room"))[1] == "vans"
    ok(acme.change(served, period_id=day_of(acme)[0], override=True))
    assert len(acme.fill(period_id=evening)) == 2


def test_only_a_decision_made_elsewhere_exceeds_a_quota_and_the_report_says_so(acme):
    acme.configure(pool(WEIGHT))
    assert acme.book(uses={"kg": 30}, decided="accepted")["overbooked"] is False
    assert why(acme.book(override=True)) == ("full", "weight")
    assert acme.book(uses={"kg": 2.5}, decided="accepted")["overbooked"] is True
    report = acme.close_open()
    assert fields(report, "served_count", "quotas_exceeded") == (2, {"weight": 2.5})


@pytest.mark.parametrize("effective", ["now", "next_period", WED])
def test_a_new_or_lowered_quota_counts_the_bookings_already_made(acme, effective):
    acme.configure(pool())
    morning, evening = day_of(acme)
    for period in (morning, morning, morning, evening):
        acme.book_for(period)
    for quota, excess in ((WEIGHT, 6), (PICKING, 1)):
        change = pool(quota) | {"effective": effective}
        refused = problem(acme.put(change), 409, "capacity_below_promises")
        assert (refused["shortfall"], refused["periods"][0]["id"]) == (excess, morning)
        assert acme.preview(change)["refusals"][0]["quotas"] == refused["quotas"]
        assert fields(refused["quotas"][0], "name", "date") == (quota["name"], WED)
    acme.configure(pool(PICKING), effective=effective, force=True)
    assert why(acme.book_for(evening)) == ("full", "picking")
    acme.configure(
        pool(PICKING, capacity=11), effective=effective
    )  # no worse, so it needs no force
    problem(acme.put(pool(PICKING | {"capacity": 2})), 409, "capacity_below_promises")


def test_a_lowered_quota_first_moves_those_who_can_wait(acme):
    acme.configure(pool())
    for _ in range(3):
        acme.book_for(day_of(acme)[0], "saver")
    acme.configure(pool(WEIGHT))
    assert taken(acme, "weight") == [24, 12]


def test_one_date_has_its_own_capacity_for_a_quota(acme):
    acme.configure(pool(PICKING))
    assert ok(acme.put_date(WED, quotas={"picking": 5}))["quotas"] == {"picking": 5}
    assert (acme.sell_out(WED), acme.sell_out(THU)) == (5, 3)
    assert acme.dates()[0]["quotas"] == {"picking": 5}
    problem(acme.put_date(WED, quotas={"packing": 5}), 422, "invalid_request")
    problem(acme.delete_date(WED), 409, "capacity_below_promises")
    preview = acme.preview({"quotas": {"picking": 4}}, f"/dates/{WED}")
    assert fields(preview["booked"][0], "effects", "needs_force") == (["quota"], True)


def test_a_move_of_a_date_obeys_quotas_and_takes_the_most_valuable_first(acme):
    acme.configure(pool(PICKING))
    cheap, dear = (acme.book_for(day_of(acme)[0], value=value) for value in (5, 90))
    acme.fill(count=2, period_id=day_of(acme, THU)[1])
    moved = ok(acme.post(f"/admin/pools/default/dates/{WED}/move", {"to": THU, "override": True}))
    assert (ids(moved["done"]), moved["left"]) == (
        [dear["id"]],
        [{"id": cheap["id"], "reason": "full"}],
    )


def test_clearing_a_date_reseats_each_order_that_another_dates_quotas_have_room_for(acme):
    acme.configure(pool(WEIGHT, own=[MORNING], classes=[{"name": "a", "reward": 1, "patience": 1}]))
    [wednesday], [thursday] = day_of(acme), day_of(acme, THU)
    acme.book_for(thursday, "a", uses={"kg": 18})
    small, large, last = (acme.book_for(wednesday, "a", uses={"kg": kg}) for kg in (5, 15, 7))
    cleared = ok(acme.post(f"/admin/pools/default/dates/{WED}/cancel", {}))
    assert (ids(cleared["reseated"]), ids(cleared["done"])) == (ids([small, last]), ids([large]))
    assert ids(acme.every("/arrivals", "arrivals", seated_on=THU))[1:] == ids([small, last])
    assert (taken(acme, "weight"), taken(acme, "weight", THU)) == ([0], [30])


def test_only_a_period_that_a_quota_covers_loses_its_floor(acme):
    late = {"name": "late", "windows": ["evening"], "capacity": 5}
    plan = acme.configure(pool(late, policy="optimal"))["plan"]
    assert plan["guarantee"] == 0
    assert "quota" in plan["notes"][0]
    evening, morning = acme.close_open(), acme.close_open()
    assert evening["guarantee"] is None
    assert "quota" in evening["guarantee_note"]
    assert morning["guarantee"] > 0


def test_the_papers_policy_obeys_quotas_in_both_of_its_periods(acme):
    acme.configure(DEPOT | {"quotas": [{"name": "savers", "classes": ["saver"], "capacity": 2}]})
    assert acme.remaining()["saver"] == len(accepted(acme.book_many(*["saver"] * 9))) == 4
    assert fields(acme.close(1), "served_count", "deferred_count", "guarantee") == (2, 2, None)


def test_a_value_is_carried_by_bookings_events_and_reports(acme):
    acme.configure(windows(capacity=10))
    own, free, usual = acme.book(size=3, value=61.20), acme.book(value=0), acme.book(size=3)
    assert [each["value"] for each in (own, free, usual)] == [61.2, 0, 12]
    assert ok(acme.change(usual, size=2))["value"] == 8
    assert ok(acme.change(own, value="70.05"))["value"] == 70.05
    assert acme.events("booking.changed")[-1]["data"]["previous"]["value"] == 61.2
    report = acme.close_open()
    assert fields(report, "reward", "value") == (24, 78.05)
    assert [line.get("value") for line in report["served"]] == [70.05, 0, None]


def test_a_retry_must_give_the_same_amounts(acme):
    acme.configure(pool(WEIGHT))
    first = acme.book(once="k", uses={"kg": 1.5}, value=3)
    assert acme.book(once="k", uses={"kg": "1.50"}, value=3.0) == first
    other = {"class": "standard", "uses": {"kg": 2}, "value": 3}
    problem(acme.post("/arrivals", other, "k"), 422, "idempotency_key_reused")


def test_a_date_of_very_short_periods_shares_a_quota(acme, clock):
    schedule = {"timezone": "UTC", "every": "1s"}
    acme.configure(one_class(2) | {"schedule": schedule, "quotas": [PICKING]})
    for expected in (2, 1, 0):
        assert len(acme.fill("standard", 3)) == expected
        clock.advance(5)
