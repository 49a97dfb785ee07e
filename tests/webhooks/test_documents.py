"""What docs/webhooks.md and the OpenAPI file say, against real deliveries."""

import os
import re
import subprocess
import sys
from pathlib import Path

from jsonschema_rs import Draft202012Validator

from polyra.booking import passing
from polyra.schemas.events import EVENT_TYPES
from tests.faults.background import wait_until
from tests.support.server import OPERATOR_KEY, free_port
from tests.support.tenant import CLASSES, DELIVERIES, Tenant, ok, one_class
from tests.webhooks.watching import one_engine, path, when

PAGE = (Path(__file__).parents[2] / "docs/webhooks.md").read_text(encoding="utf-8")


@one_engine
def test_the_pages_receiver_dispatches_each_booking_once_and_refuses_another_secret(shop):
    [program] = re.findall(r"^```python\n(.*?)^```", PAGE, re.DOTALL | re.MULTILINE)
    port = free_port()
    hook = ok(shop.post("/admin/webhooks", {"url": f"http://127.0.0.1:{port}/"}))
    environment = os.environ | {"PORT": str(port), "WEBHOOK_SECRET": hook["secret"]}
    command = [sys.executable, "-c", program]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as running:
        try:
            wait_until(lambda: ok(shop.post(path(hook, "/test")))["delivered"], "it to listen")
            for number in range(4):
                shop.book(reference=f"order-{number}")
            shop.close(1)
            when(shop, hook, waiting=0)
            ok(shop.post(path(hook, "/resume"), {"after": 1}))
            when(shop, hook, waiting=0)
            ok(shop.post(path(hook, "/rotate"), {"overlap_seconds": 0}))
            assert ok(shop.post(path(hook, "/test")))["status"] == 401
        finally:
            running.terminate()
        assert running.stdout.read().splitlines() == [f"Dispatch order-{n}" for n in range(3)]


@one_engine
def test_each_type_is_as_the_openapi_file_describes_it(acme, http, receiver, clock, monkeypatch):
    monkeypatch.setattr(passing, "MAX_MISSED_REPORTS", 3)  # after which periods are `idle`
    hook = receiver.attach(acme)
    hourly = one_class(2) | {"schedule": {"timezone": "UTC", "every": "1h"}}
    acme.configure(hourly)
    held = acme.book(hold_seconds=60)
    acme.book(hold_seconds=1)
    acme.book()
    acme.book(wait=True)
    ok(acme.post(f"/arrivals/{held['id']}/extend", {"hold_seconds": 90}))
    ok(acme.amend(held, "confirm"))
    clock.advance(2)
    acme.configure(hourly | {"classes": CLASSES}, effective="now")
    ok(acme.post(f"/arrivals/{held['id']}/change", {"class": "express"}))
    ok(acme.amend(held, "cancel"))
    acme.book("express")
    ok(acme.request("PUT", "/admin/pools/default/dates/2026-12-24", {"capacity": 9}))
    acme.configure(hourly, effective="next_period")
    clock.advance(86_400)
    assert acme.request("DELETE", "/admin/pools/default").is_success
    when(acme, hook, waiting=0)

    document = ok(http.get("/openapi.json"))
    described = document["webhooks"]["event"]["post"]
    schema = described["requestBody"]["content"]["application/json"]["schema"]
    validator = Draft202012Validator(schema | {"components": document["components"]})
    by_type = {each.event["type"]: each for each in receiver.requests}
    assert by_type.keys() == set(EVENT_TYPES)
    for request in by_type.values():
        validator.validate(request.event)
        assert {each["name"] for each in described["parameters"]} <= request.headers.keys()
    booked, closed = by_type["booking.booked"].event, by_type["period.closed"].event
    assert not validator.is_valid(booked | {"data": closed["data"]})


@one_engine
def test_deliveries_say_in_which_window_each_booking_is_served(acme, receiver):
    acme.configure(DELIVERIES | {"policy": "first_come"})
    hook = receiver.attach(acme)
    acme.close(1)  # Monday's evening
    booked = acme.book_many(*["saver"] * 5)
    ok(acme.request("PUT", "/admin/pools/default/dates/2026-03-03", {"capacities": {"morning": 3}}))
    morning, evening = acme.close(2)["period_id"], acme.close(3)["period_id"]
    when(acme, hook, waiting=0)

    closes = [each["data"] for each in receiver.events if each["type"] == "period.closed"]
    served_in = {line["id"]: each["period_id"] for each in closes for line in each["served"]}
    assert {each["period_id"] for each in booked} == {morning}
    assert [served_in[each["id"]] for each in booked] == [morning] * 3 + [evening] * 2


@one_engine
def test_the_metrics_that_the_page_names_follow_lag_and_failures(shop, http, receiver, clock):
    def metric(name):
        text = Tenant(http, OPERATOR_KEY).get("/metrics").text
        found = re.search(rf"^polyra_webhook_{re.escape(name)} (\S+)$", text, re.MULTILINE)
        return float(found[1]) if found else 0

    names = 'deliveries_total{outcome="failed"}', "lag_seconds_count", "lag_seconds_sum"
    before = [metric(name) for name in names]
    receiver.fail = lambda number: number == 1
    hook = receiver.attach(shop)
    shop.book()
    when(shop, hook, status="retrying")
    wait_until(lambda: metric("events_waiting") == 1, "the gauge to rise")
    clock.advance(600)
    wait_until(lambda: metric("events_waiting") == 0, "the gauge to fall")

    failures, lags, lag = (metric(name) - was for name, was in zip(names, before, strict=True))
    assert (failures, lags) == (1, 1)
    assert lag >= 599
    scraped = Tenant(http, OPERATOR_KEY).get("/metrics").text
    assert all(name in scraped for name in re.findall(r"`(polyra_\w+)", PAGE))
