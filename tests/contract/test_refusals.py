"""Input past a limit, ids from elsewhere, and keys that may not."""

from tests.contract.grocer import (
    EVENING,
    MORNING,
    SIZED,
    TUE,
    WED,
    Grocer,
    ids,
    scheduled,
    windows,
)
from tests.contract.machine.configs import window
from tests.support.tenant import DEPOT, ok, problem


def saver(**terms):
    return windows(classes=[SIZED[0] | terms, *SIZED[1:]])


def names(refusal, word):
    return any(word in f"{each['field']} {each['detail']}" for each in refusal["errors"])


def test_a_configuration_past_a_limit_is_refused_by_field_and_nothing_is_stored(acme):
    closes_last = window("late", "09:00", "10:00", cutoff={"days_before": 2, "at": "12:00"})
    for config, word in [
        (windows(book_ahead="1101d"), "book_ahead"),
        (windows(book_ahead="2w"), "book_ahead"),
        (DEPOT | {"book_ahead": "7d"}, "book_ahead"),
        (scheduled(4, every="1s", book_ahead="1100d"), "book_ahead"),
        (windows(currency="pounds"), "currency"),
        (saver(patience=15), "patience"),
        (saver(patience=-1), "patience"),
        (saver(patience="tomorrow"), "patience"),
        (saver(patience=True), "patience"),
        (saver(patience=0, flexible=True), "patience"),
        (saver(max_size=0), "max_size"),
        (saver(max_size=10**9), "max_size"),
        (windows(min_guarantee=0.1), "min_guarantee"),
        (windows(MORNING, MORNING), "morning"),
        (windows(MORNING | {"id": "a"}, EVENING | {"id": "a"}), "id 'a'"),
        (windows(MORNING, EVENING | {"name": "morning "}), "morning"),
        (windows(effective="monday"), "effective"),
        (windows(MORNING, closes_last), "closes before"),
        (windows(EVENING | {"cutoff": {"days_before": 0, "at": "22:00"}}), "cut"),
        (windows(EVENING | {"from": "25:00"}), "from"),
        (windows(EVENING | {"days": []}), "days"),
        (windows(*(EVENING | {"name": str(n)} for n in range(2000))), "windows"),
        (windows() | {"schedule": windows()["schedule"] | {"every": "1h"}}, "every"),
    ]:
        assert names(problem(acme.put(config), 422, "invalid_request"), word), word
    problem(acme.get("/periods"), 404, "pool_not_found")


def test_a_floor_that_cannot_be_kept_is_refused_with_the_best_that_can(acme):
    config = windows(capacity=12, policy="forecast")
    best = problem(acme.put(config, min_guarantee=0.99), 422, "guarantee_unreachable")[
        "best_guarantee"
    ]
    assert acme.configure(config, min_guarantee=best)["plan"]["guarantee"] >= best > 0


def test_a_calendar_request_past_a_limit_is_refused_or_paged(acme):
    acme.configure(scheduled(4, every="1s"))
    for query in (
        {"from": "2000-01-01", "to": "2999-12-31"},
        {"from": WED, "to": TUE},
        {"from": "2026-02-30"},
        {"size": 0},
        {"limit": 1001},
        {"after": "nonsense"},
    ):
        assert acme.get("/periods", **query).status_code == 422, query
    page = ok(acme.get("/periods", **{"from": TUE, "to": "2029-01-01"}))
    assert (len(page["periods"]), bool(page["next"])) == (1000, True)


def test_a_date_that_makes_no_sense_is_refused(acme):
    acme.configure(windows())
    acme.configure(DEPOT, "by hand")
    for response in (
        acme.put_date("2026-03-01", capacity=3),
        acme.put_date("2026-02-30", capacity=3),
        acme.put_date("christmas", closed=True),
        acme.put_date(WED),
        acme.put_date(WED, capacity=3, capacities={"morning": 3}),
        acme.put_date(WED, like="saturday"),
        acme.put_date(WED, capacity=100_001),
        acme.put_date(WED, capacities={"brunch": 3}),
        acme.put_date(WED, "by hand", capacity=3),
    ):
        assert problem(response, 422, "invalid_request")["errors"]
    problem(acme.put_date(WED, "nowhere", capacity=3), 404, "pool_not_found")
    assert acme.dates() == []


def test_an_id_that_the_pool_never_had_is_unknown_on_every_route(acme):
    acme.configure(windows())
    acme.configure(windows(window("noon", "12:00", "15:00")), "north")
    real = acme.id_of(TUE, "morning")
    mistyped = real[:-1] + ("b" if real.endswith("a") else "a")
    for period_id in (
        "thursday",
        "1",
        "٣",
        "9" * 99,
        real[:-1],
        mistyped,
        acme.id_of(TUE, "noon", pool="north"),
    ):
        for response in (
            acme.post("/arrivals", {"class": "express", "period_id": period_id}),
            acme.post("/service-phase", {"period_id": period_id}),
            acme.get("/availability", period_id=period_id),
            acme.get("/arrivals", period_id=period_id),
        ):
            problem(response, 422, "unknown_period")
    assert acme.every("/arrivals", "arrivals") == []


def test_one_bad_line_and_none_of_a_batch_is_decided(acme):
    acme.configure(windows())
    good = {"class": "standard", "period_id": acme.id_of(TUE, "morning"), "size": 3}
    for bad, code in [({"size": 4}, "size_too_large"), ({"period_id": "x"}, "unknown_period")]:
        problem(acme.post("/arrivals", good | bad), 422, code)
        refusal = problem(acme.post("/arrivals/batch", {"arrivals": [good, good | bad]}), 422, code)
        assert [each["field"] for each in refusal["errors"]] == [f"arrivals[1].{next(iter(bad))}"]
    assert acme.every("/arrivals", "arrivals") == []


def test_two_tenants_with_the_same_pool_share_nothing(acme, service):
    rival = Grocer.create(service.http, "rival")
    for tenant in (acme, rival):
        tenant.configure(windows())
    untouched = rival.periods()
    hold = acme.book_for(
        acme.id_of(TUE, "morning"), size=3, reference="secret", hold_seconds=60, once="k"
    )
    ok(acme.put_date(WED, closed=True))
    assert (rival.periods(), rival.dates()) == (untouched, [])
    assert rival.every("/arrivals", "arrivals", q="secret") == []
    problem(rival.change(hold, size=1), 404, "booking_not_found")
    problem(rival.extend(hold, 600), 404, "booking_not_found")

    rival.post("/arrivals", {"class": "express", "period_id": hold["period_id"]}, "k")
    rival.delete_date(WED)
    ok(rival.put_date(TUE, closed=True, force=True))
    rival.close(1)
    assert (acme.reread(hold), acme.period(TUE, "morning")["taken"]) == (hold, 3)
    assert [each["date"] for each in acme.dates()] == [WED]
    assert ids(acme.every("/arrivals", "arrivals")) == [hold["id"]]


def test_a_booking_key_sells_windows_but_neither_searches_nor_changes_dates(acme):
    acme.configure(windows())
    checkout = Grocer(acme.http, acme.with_role("booking").key)
    hold = checkout.book_for(checkout.id_of(TUE, "morning"), hold_seconds=60)
    ok(checkout.extend(hold, 120))
    ok(checkout.change(hold, size=2))
    problem(checkout.get("/arrivals", q="1"), 403, "forbidden")
    dispatcher = Grocer(acme.http, acme.with_role("dispatch").key)
    problem(dispatcher.put_date(WED, closed=True), 403, "forbidden")
    problem(dispatcher.delete_date(WED), 403, "forbidden")
