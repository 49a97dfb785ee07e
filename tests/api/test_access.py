"""Every route, walked with no key, each wrong role, and another tenant's key."""

import time
from urllib.parse import urlencode

import pytest
from fastapi.routing import iter_route_contexts

from polyra.api.app import create_app
from polyra.api.routes import ROUTES
from polyra.runtime.settings import Settings
from tests.support.server import OPERATOR_KEY
from tests.support.tenant import DEPOT, Tenant, ok, problem
from tests.support.tour import COLUMNS, ORDERS

BOOKING, DISPATCH, ADMIN = ("booking", "dispatch", "admin"), ("dispatch", "admin"), ("admin",)
VIEWER, ANY_ROLE = ("viewer", *DISPATCH), ("viewer", *BOOKING)
OPERATOR, NOT_FOUND, NOTHING_OF_ACMES = ("operator",), 404, 200
ARRIVAL, HISTORY = {"class": "saver"}, "/admin/pools/default/history"

# Route: who may call it, what another tenant's admin gets, and a body.
WALK = {
    "POST /arrivals": (BOOKING, NOT_FOUND, ARRIVAL),
    "POST /arrivals/batch": (BOOKING, NOT_FOUND, {"arrivals": [ARRIVAL]}),
    "GET /availability": (ANY_ROLE, NOT_FOUND, None),
    "GET /periods": (ANY_ROLE, NOT_FOUND, None),
    "GET /arrivals/{id}": (ANY_ROLE, NOT_FOUND, None),
    "POST /arrivals/{id}/extend": (BOOKING, NOT_FOUND, {"hold_seconds": 90}),
    "POST /arrivals/{id}/change": (BOOKING, NOT_FOUND, {"class": "express"}),
    "POST /arrivals/{id}/confirm": (BOOKING, NOT_FOUND, None),
    "POST /arrivals/{id}/cancel": (BOOKING, NOT_FOUND, None),
    "GET /arrivals": (VIEWER, NOT_FOUND, None),
    "GET /events": (VIEWER, NOT_FOUND, None),
    "POST /service-phase": (DISPATCH, NOT_FOUND, {"period": 2}),
    "GET /service-phase": (VIEWER, NOT_FOUND, None),
    "GET /service-phase/{period}": (VIEWER, NOT_FOUND, None),
    "GET /service-phase/{period}/dispatch.csv": (VIEWER, NOT_FOUND, None),
    "GET /admin/pools": (VIEWER, NOTHING_OF_ACMES, None),
    "GET /admin/pools/{pool}": (VIEWER, NOT_FOUND, None),
    "DELETE /admin/pools/{pool}": (ADMIN, NOT_FOUND, None),
    "GET /admin/pools/{pool}/versions": (VIEWER, NOT_FOUND, None),
    "GET /admin/pools/{pool}/calendar": (VIEWER, NOT_FOUND, None),
    "PUT /admin/pools/{pool}/dates/{date}": (ADMIN, NOT_FOUND, {"closed": True}),
    "GET /admin/pools/{pool}/dates": (VIEWER, NOT_FOUND, None),
    "DELETE /admin/pools/{pool}/dates/{date}": (ADMIN, NOT_FOUND, None),
    "POST /admin/pools/{pool}/history/preview": (ADMIN, NOT_FOUND, ORDERS),
    "POST /admin/pools/{pool}/history": (ADMIN, NOT_FOUND, ORDERS),
    "GET /admin/pools/{pool}/history": (VIEWER, NOT_FOUND, None),
    "DELETE /admin/pools/{pool}/history": (ADMIN, NOT_FOUND, None),
    "GET /admin/pools/{pool}/forecast": (VIEWER, NOT_FOUND, None),
    "GET /admin/pools/{pool}/earnings": (VIEWER, NOT_FOUND, None),
    "POST /admin/pools/{pool}/tune": (ADMIN, NOT_FOUND, {"min_guarantee": 0.5}),
    "POST /admin/plans": (ADMIN, NOTHING_OF_ACMES, DEPOT),
    "GET /admin/me": (VIEWER, NOTHING_OF_ACMES, None),
    "GET /admin/keys": (ADMIN, NOTHING_OF_ACMES, None),
    "POST /admin/keys": (ADMIN, 201, {"role": "booking"}),
    "DELETE /admin/keys/{id}": (ADMIN, NOT_FOUND, None),
    "GET /admin/webhooks": (ADMIN, NOTHING_OF_ACMES, None),
    "POST /admin/webhooks": (ADMIN, NOT_FOUND, {"pool": "default"}),
    "GET /admin/webhooks/{id}": (ADMIN, NOT_FOUND, None),
    "GET /admin/webhooks/{id}/deliveries": (ADMIN, NOT_FOUND, None),
    "POST /admin/webhooks/{id}/rotate": (ADMIN, NOT_FOUND, {}),
    "POST /admin/webhooks/{id}/test": (ADMIN, NOT_FOUND, None),
    "POST /admin/webhooks/{id}/resume": (ADMIN, NOT_FOUND, {}),
    "DELETE /admin/webhooks/{id}": (ADMIN, NOT_FOUND, None),
    "POST /admin/tenants": (OPERATOR, 403, {"name": "x"}),
    "GET /admin/tenants": (OPERATOR, 403, None),
    "GET /metrics": (OPERATOR, 403, None),
    # Last, because it gives the other tenant a pool of its own by the same name.
    "PUT /admin/pools/{pool}": (ADMIN, 201, DEPOT | {"capacity": 1, "effective": "now"}),
}
PUBLIC = ("/healthz", "/readyz")
PAGES = ("/docs", "/openapi.json", "/static-offline-docs", "/console")


def test_the_walk_covers_every_route():
    declared = {f"{method} {each.path}" for each in ROUTES.values() for method in each.methods}
    assert declared == {*WALK, *(f"GET {path}" for path in PUBLIC)}
    routes = iter_route_contexts(create_app(Settings()).routes)
    others = [each.path for each in routes if each.name not in ROUTES]
    assert [path for path in others if path != "/" and not path.startswith(PAGES)] == []


@pytest.fixture
def http(start_replica):
    return start_replica(webhook_allow_private=True)


@pytest.fixture
def walk(acme, receiver):
    acme.configure(DEPOT | {"schedule": {"timezone": "UTC", "every": "1d"}})
    acme.close(1)
    ok(acme.post(f"{HISTORY}?{urlencode(COLUMNS)}", ORDERS))
    booking = acme.book(hold_seconds=60)
    key = ok(acme.post("/admin/keys", {"role": "booking"}))
    ids = {"keys": key["id"], "webhooks": receiver.attach(acme)["id"]}

    def steps():
        for route, (roles, for_strangers, body) in WALK.items():
            method, path = route.split()
            its_id = next((ids[kind] for kind in ids if f"/{kind}/" in path), booking["id"])
            if route == "POST /admin/webhooks":
                body = body | {"url": receiver.url}
            if route == "POST /admin/pools/{pool}/history":
                path += f"?{urlencode(COLUMNS)}"
            path = path.format(id=its_id, pool="default", period=1, date="2026-12-24")
            yield (method, path, body), roles, for_strangers

    return list(steps())


def test_every_route_needs_a_valid_key_with_the_right_role(acme, http, walk):
    holders = {role: acme.with_role(role) for role in ANY_ROLE} | {
        "operator": Tenant(http, OPERATOR_KEY)
    }
    for (method, path, body), roles, _ in walk:
        problem(http.request(method, path), 401, "unauthorized")
        problem(Tenant(http, acme.key + "x").request(method, path, body), 401, "unauthorized")
        for role, holder in holders.items():
            response = holder.request(method, path, body)
            if role in roles:
                assert response.status_code in (200, 201, 204, 409), (role, path, response.text)
            else:
                problem(response, 403, "forbidden")


def test_another_tenant_sees_and_changes_nothing(acme, http, walk):
    def everything():
        paths = "/admin/pools", "/admin/keys", "/events", "/admin/webhooks", HISTORY
        return [ok(acme.get(path)) for path in paths]

    rival, before = Tenant.create(http, "rival"), everything()
    secrets = [ok(acme.get("/admin/me"))["tenant"]["id"], *(key["id"] for key in before[1]["keys"])]
    secrets += [each["id"] for each in before[3]["webhooks"]]
    for request, _, status in walk:
        response = rival.request(*request)
        assert response.status_code == status, request
        assert not any(secret in response.text for secret in secrets)
    assert rival.book()["decision"] == "accepted"
    assert everything() == before


def test_a_revoked_key_is_dead_here_at_once_and_soon_on_another_replica(acme, start_replica):
    acme.configure(DEPOT)
    key = ok(acme.post("/admin/keys", {"role": "booking"}))
    here, elsewhere = Tenant(acme.http, key["key"]), Tenant(start_replica(), key["key"])
    assert here.remaining() == elsewhere.remaining()
    assert acme.request("DELETE", f"/admin/keys/{key['id']}").status_code == 204
    problem(here.get("/availability"), 401, "unauthorized")
    time.sleep(2.1)  # as long as a replica trusts what it last read
    problem(elsewhere.get("/availability"), 401, "unauthorized")


def test_the_last_admin_key_cannot_be_revoked(acme):
    own = f"/admin/keys/{ok(acme.get('/admin/me'))['key_id']}"
    problem(acme.request("DELETE", own), 409, "last_admin_key")
    assert acme.with_role("admin").request("DELETE", own).status_code == 204


def test_cors_is_off_until_an_origin_is_listed(start_replica):
    def allowed(http, origin):
        asks = {"Origin": origin, "Access-Control-Request-Method": "POST"}
        return http.options("/arrivals", headers=asks).headers.get("Access-Control-Allow-Origin")

    shop, listed = "https://shop.example", start_replica(cors_origins="https://shop.example/")
    assert allowed(start_replica(), shop) is None
    assert (allowed(listed, shop), allowed(listed, "https://other.example")) == (shop, None)
