"""Both clients call every route, and have a way to send each of its fields."""

import csv
import json
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path

import pytest
from starlette.routing import compile_path

from polyra.api.routes import ROUTES
from polyra.client import LogOptions, Refused
from polyra.client.calls import Call
from polyra.schemas.dates import DateChange
from polyra.schemas.history import UploadOptions
from tests.support.server import OPERATOR_KEY
from tests.support.tenant import DELIVERIES, DEPOT, limited
from tests.support.tour import COLUMNS, ORDERS

OPENAPI = Path(__file__).parents[2] / "docs/openapi.json"


def take_bookings(client):
    assert client.availability().classes["express"].remaining == 25
    held = client.book("saver", reference="order-1", hold_seconds=60)
    assert (held.accepted, held.status, held.serve_by_period) == (True, "held", 2)
    assert client.confirm(held.id).status == "booked"
    first, second = client.book_many(["express", {"class": "standard", "reference": "order-2"}])
    assert client.cancel(first.id).status == "cancelled"
    assert client.booking(second.id).reference == "order-2"
    assert [each.id for each in client.bookings(reference="order-1")] == [held.id]


def dispatch(client):
    report = client.close_period(1)
    assert [each.class_name for each in report.served] == ["saver", "standard"]
    assert client.report(1) == report
    assert [each.reward for each in client.reports()] == [3]
    lines = csv.DictReader(client.dispatch_csv(1).splitlines())
    assert [(each["period"], each["reference"]) for each in lines][-1] == ("1", "order-2")
    assert [each.type for each in client.events()][-1] == "period.closed"


def sell_windows(client):
    north = {"pool": "north"}
    assert client.put_pool(DELIVERIES, **north).config["currency"] == "GBP"
    morning, evening = client.periods(date(2026, 3, 3), "2026-03-03", size=2, **north)
    assert (morning.date, morning.name, morning.capacity) == (date(2026, 3, 3), "morning", 12)
    assert morning.closes_at == datetime(2026, 3, 2, 22, tzinfo=UTC)
    assert [each.available for each in morning.classes.values()] == [True, True, False]
    assert client.availability(period_id=evening.id, **north).classes["express"].remaining == 20

    order = {"period_id": morning.id, "size": 2, "reference": "Order-7", "hold_seconds": 60}
    held = client.book("saver", **order, **north)
    assert (held.latest_period_id, held.ends_at) == (evening.id, evening.ends_at)
    assert (client.extend(held.id, 600).hold_expires_at - held.created_at).seconds == 600
    client.confirm(held.id)
    moved = client.change(held.id, period_id=evening.id, class_name="standard", size=3)
    assert (moved.id, moved.period_name, moved.size) == (held.id, "evening", 3)
    other = client.book("express", **north)
    for search in ({"containing": "ORDER"}, {"period_id": evening.id}, {"promised_in": evening.id}):
        assert list(client.bookings(**search, **north)) == [moved]
    assert list(client.bookings(newest_first=True, **north)) == [other, moved]

    with pytest.raises(Refused, match="capacity_below_promises") as raised:
        client.put_date(evening.date, closed=True, **north)
    assert raised.value.extra["shortfall"] == 3
    changed = client.put_date(evening.date, capacities={"evening": 60}, **north)
    assert [each.capacity for each in changed.periods] == [12, 60]
    assert [each.capacities for each in client.dates(**north)] == [{"evening": 60}]
    assert [each.capacity for each in client.delete_date(evening.date, **north).periods] == [12, 20]

    stray, _ = client.periods("2026-03-04", "2026-03-04", **north)
    client.book("express", period_id=stray.id, **north)
    [sitting] = client.bookings(seated_in=stray.id, seated_on=stray.date, **north)
    cleared = client.move_date(stray.date, "2026-03-05", override=True, **north)
    assert [each.id for each in cleared.done] == [sitting.id]
    assert [each.status for each in client.cancel_date("2026-03-05", **north).done] == ["cancelled"]

    client.close_period(period_id=other.period_id, **north)
    client.close_period(period_id=morning.id, **north)
    report = client.close_period(period_id=evening.id, **north)
    assert [(each.id, each.size) for each in report.served] == [(held.id, 3)]
    page = client.event_page(**north)
    assert (page.pruned, page.events[-1].typed().data.served) == (0, report.served)


def share_quotas(client):
    east, weight = {"pool": "east"}, {"name": "weight", "unit": "kg", "capacity": 20}
    client.put_pool(DELIVERIES | {"zones": ["hills"], "quotas": [weight]}, **east)
    order = {"zone": "hills", "uses": {"kg": Decimal("7.5")}, "value": 61.2, **east}
    booking = client.book("express", **order)
    assert (booking.zone, booking.uses, booking.value) == ("hills", {"kg": 7.5}, 61.2)
    assert client.availability(**order).classes["express"].remaining == 1
    assert client.change(booking.id, uses={"kg": 13}).uses == {"kg": 13}
    [period] = client.periods(booking.date, booking.date, **order)
    assert (period.quotas["weight"].taken, period.classes["express"].quota) == (13, "weight")
    assert client.put_date(booking.date, quotas={"weight": 30}, **east).quotas == {"weight": 30}


def teach_the_forecast(client):
    north = {"pool": "north"}
    guessed = client.preview_history(ORDERS.encode(), **north)
    assert [each.class_name for each in guessed.rows] == ["saver", "express"]
    named = LogOptions(**guessed.options | {"where": ["class=saver", "class=gold"]})
    assert client.preview_history(ORDERS.encode(), named, **north).rows == guessed.rows[:1]
    assert client.upload_history(ORDERS.encode(), COLUMNS, **north).arrivals == 2
    assert client.history(**north).end == date(2026, 2, 24)
    named = COLUMNS | {"reference_column": "class", "dry_run": True}
    assert client.import_orders(ORDERS.encode(), named, **north).past == 2
    taught = client.forecast(**north)
    client.delete_history(**north)
    untaught = client.forecast(period_id=taught.period_id, **north)
    assert untaught.learned_from < taught.learned_from
    earned = client.earnings("2026-03-03", date(2026, 3, 3), **north)
    assert (earned.currency, [each.reward for each in earned.days]) == ("GBP", [12])


def manage_pools(client):
    for period in range(2, 12):
        client.book_many(["saver"] * 20 + ["express"] * 5)
        client.close_period(period)
    tuning = client.tune(0.4, fixed_only=True)
    changed = client.put_pool(tuning.pool, if_version=tuning.version)
    assert changed.pending.plan.limits == tuning.limits
    assert client.pool().version == 2
    assert [each.version for each in client.versions()] == [1, 2]
    assert client.plan(limited(7, 18, 25)).limits == {"saver": 7, "standard": 18, "express": 25}

    client.put_pool(DEPOT | {"schedule": {"timezone": "UTC", "every": "1d"}}, pool="daily")
    start, end = datetime(2026, 3, 3, tzinfo=UTC), datetime(2026, 3, 4, tzinfo=UTC)
    assert [each.closes_at for each in client.calendar(start, end, pool="daily")] == [end]
    daily, larger = {"pool": "daily"}, client.pool("daily").config | {"capacity": 30, "force": True}
    shut = DateChange(closed=True).model_dump()
    assert client.preview_date("2026-03-02", shut, **daily).periods[0].effects == ["closed"]
    assert client.preview_change(larger, from_date="2026-03-09", **daily).from_period == 8
    assert client.put_pool(larger, from_date=date(2026, 3, 9), **daily).pending.from_period == 8
    assert client.preview_withdrawal(**daily).pending.fate == "withdrawn"
    assert client.withdraw_pending(if_version=2, **daily).pending is None
    client.archive_pool("daily")
    assert [each.name for each in client.pools(archived=True)] == ["daily"]


def manage_keys(client, operator):
    made = client.create_key("booking", label="shop")
    assert made.key not in repr(made)
    client.revoke_key(made.id)
    assert [each.label for each in client.keys() if each.revoked_at] == ["shop"]  # noqa: SIM118
    assert client.me().tenant.name == "acme"
    assert operator.create_tenant("second").id in [each.id for each in operator.tenants()]
    assert "polyra_" in operator.metrics()
    assert operator.health().status == operator.ready().status == "ok"


def correct_a_list(client):
    west = {"pool": "west"}
    client.put_pool(DEPOT, **west)
    moved, other = client.book_many(["standard", "express"], **west)
    client.close_period(1, **west)
    later, ids = client.pool(**west).open_period.period_id, [moved.id]
    assert client.preview({"class": "saver"}, **west).fit == 1
    assert client.preview(change={"period_id": later, "override": True}, ids=ids, **west).fit == 1
    assert client.move_served(1, ids, later, **west).done[0].status == "booked"
    assert client.cancel_served(1, ids, **west).left[0].reason == "not_on_list"
    assert client.cancel(other.id, override=True).status == "cancelled"
    assert [each.action for each in client.report(1, **west).amended] == ["moved", "cancelled"]
    assert [each.id for each in client.bookings(live=True, **west)] == ids
    latest = client.event_page(booking_id=moved.id, newest_first=True, **west).events[0]
    assert latest.typed().data.moved_from.period == 1
    assert client.event_page(only="people", **west).events == []


def manage_people(client):
    invited = client.invite("ops@shop.example", "viewer", pools="north", name="Night desk")
    link = client.invite_again(invited.id).invite_url
    assert link not in (invited.invite_url + repr(invited))
    changed = client.change_person(invited.id, role="dispatch")
    assert (changed.role, changed.pools, changed.name) == ("dispatch", ["north"], "Night desk")
    assert client.change_person(invited.id, pools=None).pools is None
    assert [client.person(invited.id)] == list(client.people())
    client.remove_person(invited.id)


def manage_webhooks(client, receiver):
    made = client.create_webhook(receiver.url, pool="default", types=["period.closed"])
    receiver.secret = client.rotate_webhook_secret(made.id, overlap_seconds=0).secret
    assert made.secret not in (repr(made) + receiver.secret)
    assert [client.test_webhook(made.id)] == list(client.deliveries(made.id))
    assert [each["type"] for each in receiver.events] == ["webhook.test"]
    assert [client.webhook(made.id)] == list(client.webhooks())
    assert client.resume_webhook(made.id, after=1).cursors == {"default": 1}
    client.delete_webhook(made.id)


def fields_of(operation, schemas):
    """A body that the caller writes, such as a pool, and a file's options go through as given."""
    names = {each["name"] for each in operation["parameters"] if each["in"] == "query"}
    content = operation.get("requestBody", {}).get("content", {})
    if "application/octet-stream" in content:
        names -= UploadOptions.model_fields.keys()
    elif body := content.get("application/json", {}).get("schema"):
        model = body.get("anyOf", [body])[0]["$ref"].rpartition("/")[2]
        if model not in ("PoolChange", "PlanRequest"):
            names |= schemas[model]["properties"].keys()
    return names


def test_every_route_has_a_method_that_works_and_takes_every_field(connect, receiver, monkeypatch):
    calls, request = [], Call.request
    monkeypatch.setattr(Call, "request", lambda *given: calls.append(given[0]) or request(*given))
    client = connect()
    take_bookings(client)
    dispatch(client)
    sell_windows(client)
    share_quotas(client)
    teach_the_forecast(client)
    manage_pools(client)
    manage_webhooks(client, receiver)
    correct_a_list(client)
    manage_people(client)
    manage_keys(client, connect(OPERATOR_KEY))

    document, lacking = json.loads(OPENAPI.read_bytes()), {}
    for name, route in ROUTES.items():
        if "Signing in" in route.tags:  # for browsers
            continue
        [method] = route.methods
        pattern = compile_path(f"/{method} {route.path}")[0]
        made = [call for call in calls if pattern.match(f"/{call.route}")]
        assert made, f"no method calls {name}"
        known = {"after"}.union(*(call.query for call in made), *(call.body or () for call in made))
        operation = document["paths"][route.path][method.lower()]
        lacking[name] = fields_of(operation, document["components"]["schemas"]) - known
    assert {name: fields for name, fields in lacking.items() if fields} == {}
