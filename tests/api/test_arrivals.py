import pytest

from tests.support.tenant import DEPOT, Tenant, limited, ok, one_class, problem


def test_an_accepted_customer_gets_the_promise_of_their_class(acme):
    acme.configure(DEPOT)
    saver, express = acme.book("saver", reference="order-1"), acme.book("express")
    assert saver == {
        "id": saver["id"],
        "pool": "default",
        "class": "saver",
        "reference": "order-1",
        "period": 1,
        "period_id": saver["period_id"],
        "latest_period_id": saver["latest_period_id"],
        "size": 1,
        "reward": 1,
        "date": None,
        "period_name": None,
        "starts_at": None,
        "ends_at": None,
        "decision": "accepted",
        "status": "booked",
        "serve_by_period": 2,
        "serve_by": None,
        "served_in_period": None,
        "reason": None,
        "hold_expires_at": None,
        "overbooked": False,
        "moved_from": None,
        "value": 1,
        "zone": None,
        "uses": {},
        "quota": None,
        "created_at": "2026-03-02T09:00:00Z",
    }
    assert express["serve_by_period"] == 1
    assert acme.reread(saver) == saver


def test_a_rejection_says_why(acme):
    acme.configure(limited(0, 1, 2))
    acme.configure(one_class(0), pool="shut")
    answers = acme.book_many("standard", "standard", "express", "express")
    assert [each["reason"] for each in answers] == [None, "protected", None, "full"]
    assert acme.book(pool="shut")["reason"] == "closed"


def test_one_unknown_class_in_a_batch_decides_nobody(acme):
    acme.configure(DEPOT)
    batch = {"arrivals": [{"class": "saver"}, {"class": "gold"}]}
    refusal = problem(acme.post("/arrivals/batch", batch), 422, "unknown_class")
    assert refusal["errors"][0]["field"] == "arrivals[1].class"
    assert refusal["classes"] == ["saver", "standard", "express"]
    assert acme.every("/arrivals", "arrivals") == []


def test_a_repeat_gets_the_first_answer_in_a_later_period_on_another_replica(acme, start_replica):
    acme.configure(DEPOT)
    first = acme.book("express", once="order-1")
    acme.close(1)
    respelt = {"pool": "default", "reference": None, "class": "express"}
    repeat = Tenant(start_replica(), acme.key).post("/arrivals", respelt, once="order-1")
    assert (ok(repeat, 201), repeat.headers["Idempotency-Replayed"]) == (first, "true")


def test_an_idempotency_key_belongs_to_one_tenant_and_one_request(acme, http):
    rival = Tenant.create(http)
    for tenant, pool in ((acme, "default"), (acme, "north"), (rival, "default")):
        tenant.configure(DEPOT, pool)
    booking = acme.book(once="k")
    assert rival.book(once="k")["id"] != booking["id"]
    for reuse in (
        acme.post("/arrivals", {"class": "standard", "pool": "north"}, once="k"),
        acme.post("/arrivals/batch", {"arrivals": [{"class": "standard"}]}, once="k"),
        acme.amend(booking, "cancel", once="k"),
    ):
        problem(reuse, 422, "idempotency_key_reused")
    assert acme.reread(booking)["status"] == "booked"


def test_a_refused_request_does_not_use_up_its_idempotency_key(acme):
    problem(acme.post("/arrivals", {"class": "standard"}, once="k"), 404, "pool_not_found")
    acme.configure(DEPOT)
    assert acme.book(once="k")["decision"] == "accepted"


def test_a_confirmed_hold_outlasts_its_time(acme, clock):
    acme.configure(one_class(1))
    held = acme.book(hold_seconds=60)
    assert (held["status"], held["hold_expires_at"]) == ("held", "2026-03-02T09:01:00Z")
    assert [ok(acme.amend(held, "confirm"))["status"] for _ in range(2)] == ["booked"] * 2
    clock.advance(61)
    assert acme.book()["decision"] == "rejected"
    assert acme.close(1)["served_count"] == 1
    problem(acme.amend(held, "cancel"), 409, "already_served")


def test_each_hold_is_free_at_its_own_moment(acme, clock):
    acme.configure(one_class(3))
    holds = [acme.book(hold_seconds=seconds) for seconds in (30, 10, 20)]
    seen = []
    for seconds in (9.999, 0.001, 10, 10):
        clock.advance(seconds)
        seen.append((acme.remaining()["standard"], [acme.reread(each)["status"] for each in holds]))
    assert seen == [
        (0, ["held", "held", "held"]),
        (1, ["held", "expired", "held"]),
        (2, ["held", "expired", "expired"]),
        (3, ["expired", "expired", "expired"]),
    ]
    assert ok(acme.amend(holds[0], "cancel"))["status"] == "expired"
    assert acme.remaining()["standard"] == 3


def test_a_hold_ends_with_its_period(acme):
    acme.configure(DEPOT)
    held = acme.book("saver", hold_seconds=3600)
    report = acme.close(1)
    assert (report["served"], report["deferred"], report["released_reward"]) == ([], [], 1)
    assert problem(acme.amend(held, "confirm"), 409, "hold_expired")["booking_status"] == "expired"


@pytest.mark.parametrize("action", ["confirm", "cancel"])
def test_a_rejected_customer_has_no_place_to_confirm_or_cancel(acme, action):
    acme.configure(one_class(0))
    problem(acme.amend(acme.book(), action), 409, "not_accepted")


def test_lists_are_filtered_and_paged_without_gaps(acme):
    acme.configure(one_class(3))
    first = acme.book_many(*["standard"] * 5)
    acme.close(1)
    second = acme.book_many(*["standard"] * 4)

    def ids(**filters):
        return [each["id"] for each in acme.every("/arrivals", "arrivals", limit=2, **filters)]

    def ids_of(bookings):
        return [each["id"] for each in bookings]

    assert ids() == ids_of(first + second)
    assert ids(period=1) == ids_of(first)
    assert ids(period=2, status="booked") == ids_of(second[:3])
    assert ids(status="rejected") == ids_of(first[3:] + second[3:])
    assert ids(period=3) == []
