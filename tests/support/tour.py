"""One real call to every route. /docs shows a recording of it as its examples."""

import json
import re
import tempfile
from contextlib import closing

from polyra.api.app import create_app
from polyra.api.routes import ROUTES
from polyra.runtime.settings import Settings
from polyra.storage.database import Database
from polyra.storage.migrate import migrate
from tests.support.in_process import serving
from tests.support.people import PASSWORD, Browser, token_of
from tests.support.server import OPERATOR_KEY
from tests.support.tenant import DELIVERIES, DEPOT, Clock, Tenant
from tests.webhooks.receiver import Receiver

ORDERS = """ordered_at,delivery_date,class
2026-02-21 18:40,2026-02-23,saver
2026-02-23 09:05,2026-02-24,express
"""
TO_COME = """order,ordered_at,delivery_date,class
order-907,2026-02-27 18:40,2026-03-20 17:00,standard
"""
COLUMNS = {"time_column": "ordered_at", "for_column": "delivery_date", "class_column": "class"}


def tour(http):
    """Returns each route's request and response, by the route's name."""
    examples = {}

    def call(who, name, body=None, query=None, **path):
        route = ROUTES[name]
        address = route.path.format(**path)
        response = who.request(*route.methods, address, body, params=query)
        assert response.is_success, response.text
        is_json = response.headers.get("content-type") == "application/json"
        answer = response.json() if is_json else response.content.decode("utf-8-sig")
        examples[name] = {"response": answer} | ({"request": body} if body else {})
        return answer

    operator = Tenant(http, OPERATOR_KEY)
    acme = Tenant(http, call(operator, "create_tenant", {"name": "acme"})["admin_key"])
    key = call(acme, "create_key", {"role": "booking", "label": "web checkout"})
    call(acme, "preview_plan", DEPOT)
    call(acme, "put_pool", DELIVERIES, pool="default")
    call(acme, "put_date", {"capacities": {"morning": 60}}, pool="default", date="2026-03-05")
    call(acme, "list_dates", pool="default")
    call(acme, "delete_date", pool="default", date="2026-03-05")
    call(acme, "preview_date", {"closed": True}, pool="default", date="2026-03-05")
    larger = DELIVERIES | {"capacity": 15, "effective": "2026-03-09"}
    call(acme, "preview_change", larger, pool="default")
    acme.configure(larger)
    for name in ("preview_withdrawal", "withdraw_pending"):
        call(acme, name, pool="default")
    call(acme, "get_calendar", query={"to": "2026-03-04T00:00:00Z"}, pool="default")

    tonight, tomorrow = call(acme, "list_periods", query={"limit": 2})["periods"]
    order = {"class": "standard", "period_id": tomorrow["id"], "size": 2, "reference": "order-1001"}
    held = call(acme, "create_arrival", order | {"hold_seconds": 600})
    call(acme, "extend_arrival", {"hold_seconds": 900}, id=held["id"])
    call(acme, "confirm_arrival", id=held["id"])
    call(acme, "change_arrival", {"period_id": tonight["id"], "size": 3}, id=held["id"])
    call(acme, "get_arrival", id=held["id"])
    batch = {"arrivals": [{"class": "express"}, {"class": "saver", "size": 2}]}
    unwanted = call(acme, "create_arrivals", batch)["arrivals"][0]["id"]
    call(acme, "cancel_arrival", {"override": False}, id=unwanted)
    for name in ("get_availability", "list_pools", "list_keys", "get_identity"):
        call(acme, name)
    for name in ("list_arrivals", "list_events"):
        call(acme, name, query={"limit": 2})
    call(acme, "create_arrival", order | {"reference": "order-1002"})
    moved = call(acme, "move_date", {"to": "2026-03-04"}, pool="default", date=tomorrow["date"])
    window = {"period_id": moved["done"][0]["period_id"]}
    call(acme, "cancel_date", window, pool="default", date="2026-03-04")
    call(acme, "close_period", {"period_id": tonight["id"]})
    call(acme, "list_reports")
    for name in ("get_report", "get_dispatch_csv"):
        call(acme, name, period=1)
    served = [each["id"] for each in examples["get_report"]["response"]["served"]]
    call(acme, "preview_arrival", {"arrival": {"class": "saver", "override": True}})
    call(acme, "move_served", {"ids": served[:1], "period_id": tomorrow["id"]}, period=1)
    call(acme, "cancel_served", {"ids": served[1:]}, period=1)
    for name in ("get_pool", "list_versions"):
        call(acme, name, pool="default")

    acme.configure(DEPOT, "north")
    for period in range(1, 12):
        orders = *["saver"] * (10 + period), *["standard"] * (period % 5), "express"
        acme.book_many(*orders, pool="north")
        acme.close(period, pool="north")
    call(acme, "propose_limits", {"min_guarantee": 0.5}, pool="north")
    call(acme, "get_earnings", pool="default")
    call(acme, "preview_history", ORDERS, pool="default")
    call(acme, "upload_history", ORDERS, COLUMNS, pool="default")
    for name in ("get_history", "get_forecast", "delete_history"):
        call(acme, name, pool="default")
    call(acme, "import_orders", TO_COME, COLUMNS | {"reference_column": "order"}, pool="default")
    call(acme, "archive_pool", pool="north")
    with Receiver() as receiver:
        wanted = {"url": receiver.url, "types": ["period.closed"]}
        hook = call(acme, "create_webhook", wanted)["id"]
        call(acme, "rotate_webhook_secret", {"overlap_seconds": 3600}, id=hook)
        for name in ("send_test_event", "list_deliveries", "get_webhook", "list_webhooks"):
            call(acme, name, id=hook)
        call(acme, "resume_webhook", {"pool": "north", "after": 0}, id=hook)
        call(acme, "delete_webhook", id=hook)
    email, browser = "ops@shop.example", Browser(http)
    wanted = {"email": email, "role": "viewer", "pools": ["default"]}
    person = call(acme, "invite_person", wanted)["id"]
    link = {"token": token_of(call(acme, "invite_again", id=person))}
    call(browser, "preview_invitation", link)
    call(browser, "accept_invitation", link | {"password": PASSWORD})
    call(browser, "sign_out")
    call(browser, "sign_in", {"email": email, "password": PASSWORD})
    call(acme, "change_person", {"role": "dispatch"}, id=person)
    for name in ("get_person", "list_people", "remove_person"):
        call(acme, name, id=person)
    call(acme, "revoke_key", id=key["id"])
    for name in ("list_tenants", "get_health", "get_readiness", "get_metrics"):
        call(operator, name)
    return examples


def record_examples():
    with tempfile.TemporaryDirectory() as folder:
        url = f"sqlite:///{folder}/tour.db"
        with closing(Database(url)) as database:
            migrate(database)
        settings = Settings(database_url=url, operator_key=OPERATOR_KEY, access_log=False)
        settings.webhook_allow_private = True
        with serving(create_app(settings, Clock())) as http:
            examples = tour(http)
    for name, field in (("create_tenant", "admin_key"), ("create_key", "key")):
        answer = examples[name]["response"]
        answer[field] = answer[field][:-44] + "…"  # so that no secret scanner takes it for real
    recorded = re.sub(r'whsec_[^"]+', "whsec_…", json.dumps(examples))
    recorded = re.sub(
        r'(?<=["/])([0-9a-f]{4})[0-9a-f]{44}(?=")', r"\1…", recorded
    )  # a link's token
    examples = json.loads(re.sub(r"http://127[\d.:]+", "https://shop.example", recorded))
    metrics = examples["get_metrics"]
    metrics["response"] = "".join(re.findall(r"polyra_decisions_total\{.*\n", metrics["response"]))
    return examples
