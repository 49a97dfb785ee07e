"""Every route, walked with keys and sessions: of each role, of other pools and of other tenants."""

import time
from urllib.parse import urlencode

import pytest
from fastapi.routing import iter_route_contexts

from polyra.api.app import create_app
from polyra.api.routes import ROUTES
from polyra.runtime.settings import Settings
from tests.support.people import Browser, invite
from tests.support.server import OPERATOR_KEY
from tests.support.tenant import DEPOT, Tenant, ok, problem
from tests.support.tour import COLUMNS, ORDERS, TO_COME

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
    "POST /service-phase/{period}/cancel": (DISPATCH, NOT_FOUND, {"ids": ["a"]}),
    "POST /service-phase/{period}/move": (DISPATCH, NOT_FOUND, {"ids": ["a"]}),
    "POST /arrivals/preview": (DISPATCH, NOT_FOUND, {"arrival": ARRIVAL}),
    "GET /admin/pools": (VIEWER, NOTHING_OF_ACMES, None),
    "GET /admin/pools/{pool}": (VIEWER, NOT_FOUND, None),
    "DELETE /admin/pools/{pool}": (ADMIN, NOT_FOUND, None),
    "GET /admin/pools/{pool}/versions": (VIEWER, NOT_FOUND, None),
    "GET /admin/pools/{pool}/calendar": (VIEWER, NOT_FOUND, None),
    "POST /admin/pools/{pool}/preview": (ADMIN, NOT_FOUND, DEPOT),
    "POST /admin/pools/{pool}/pending/preview": (ADMIN, NOT_FOUND, None),
    "DELETE /admin/pools/{pool}/pending": (ADMIN, NOT_FOUND, None),
    "POST /admin/pools/{pool}/dates/{date}/preview": (ADMIN, NOT_FOUND, {"closed": True}),
    "PUT /admin/pools/{pool}/dates/{date}": (ADMIN, NOT_FOUND, {"closed": True}),
    "POST /admin/pools/{pool}/dates/{date}/move": (DISPATCH, NOT_FOUND, {"to": "2026-12-28"}),
    "POST /admin/pools/{pool}/dates/{date}/cancel": (DISPATCH, NOT_FOUND, None),
    "GET /admin/pools/{pool}/dates": (VIEWER, NOT_FOUND, None),
    "DELETE /admin/pools/{pool}/dates/{date}": (ADMIN, NOT_FOUND, None),
    "POST /admin/pools/{pool}/history/preview": (ADMIN, NOT_FOUND, ORDERS),
    "POST /admin/pools/{pool}/history": (ADMIN, NOT_FOUND, ORDERS),
    "POST /admin/pools/{pool}/import": (DISPATCH, NOT_FOUND, TO_COME),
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
    "GET /admin/people": (ADMIN, NOTHING_OF_ACMES, None),
    "POST /admin/people": (ADMIN, 201, {"email": "ops@shop.example", "role": "viewer"}),
    "GET /admin/people/{id}": (ADMIN, NOT_FOUND, None),
    "PATCH /admin/people/{id}": (ADMIN, NOT_FOUND, {"role": "admin"}),
    "POST /admin/people/{id}/invite": (ADMIN, NOT_FOUND, None),
    "DELETE /admin/people/{id}": (ADMIN, NOT_FOUND, None),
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
PROBES = ("GET /healthz", "GET /readyz")
SIGNING_IN = ("POST /session", "DELETE /session", "POST /invitation", "POST /invitation/preview")
WHOLE_TENANT = ("/admin/keys", "/admin/people", "/admin/webhooks")
PAGES = ("/docs", "/openapi.json", "/static-offline-docs", "/console")


def test_the_walk_covers_every_route():
    declared = {f"{method} {each.path}" for each in ROUTES.values() for method in each.methods}
    assert declared == {*WALK, *PROBES, *SIGNING_IN}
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
    ids["people"] = invite(acme)["id"]

    def steps():
        for route, (roles, for_strangers, body) in WALK.items():
            method, path = route.split()
            its_id = next((ids[kind] for kind in ids if f"/{kind}/" in path), booking["id"])
            if route == "POST /service-phase/{period}/move":
                body = body | {"period_id": booking["period_id"]}
            if route == "POST /admin/webhooks":
                body = body | {"url": receiver.url}
            if route == "POST /admin/pools/{pool}/history":
                path += f"?{urlencode(COLUMNS)}"
            if route == "POST /admin/pools/{pool}/import":
                path += f"?{urlencode(COLUMNS)}&reference_column=order&dry_run=true"
            path = path.format(id=its_id, pool="default", period=1, date="2026-12-24")
            yield (method, path, body), roles, for_strangers

    return list(steps())


@pytest.fixture(params=["key", "session"])
def holder(request):
    """Makes someone with a role, of an admin's tenant."""

    def in_a_session(admin, role, **limit):
        return Browser.of(admin, role, f"{role}@shop.example", **limit)

    return Tenant.with_role if request.param == "key" else in_a_session


def everything(acme):
    paths = *WHOLE_TENANT, "/admin/pools", "/events", HISTORY
    return [ok(acme.get(path)) for path in paths]


def test_every_route_needs_the_right_role(acme, http, walk, holder):
    holders = {role: holder(acme, role) for role in ANY_ROLE}
    holders["operator"] = Tenant(http, OPERATOR_KEY)
    unknown = Browser(http), Tenant(http, acme.key + "x"), Browser(http, {"polyra_session": "x"})
    for request, roles, _ in walk:
        for stranger in unknown:
            problem(stranger.request(*request), 401, "unauthorized")
        for role, each in holders.items():
            response = each.request(*request)
            if role in roles:
                assert response.status_code in (200, 201, 204, 409), (role, request, response.text)
            else:
                problem(response, 403, "forbidden")


def test_a_viewer_may_only_read():
    assert all(route.startswith("GET ") for route in WALK if "viewer" in WALK[route][0])


def test_another_tenant_sees_and_changes_nothing(acme, http, walk, holder):
    rival, before = holder(Tenant.create(http, "rival"), "admin"), everything(acme)
    secrets = [ok(acme.get("/admin/me"))["tenant"]["id"]]
    for page, path in zip(before, WHOLE_TENANT, strict=False):
        secrets += [each["id"] for each in page[path.removeprefix("/admin/")]]
    for request, _, status in walk:
        response = rival.request(*request)
        assert response.status_code == status, request
        assert not any(secret in response.text for secret in secrets)
    assert rival.book()["decision"] == "accepted"
    assert everything(acme) == before


def test_someone_limited_to_other_pools_sees_and_changes_nothing(acme, walk, holder):
    holders = {role: holder(acme, role, pools=["north"]) for role in ANY_ROLE}
    before = everything(acme)
    for request, roles, for_strangers in walk:
        for role, each in holders.items():
            response = each.request(*request)
            if role not in roles or request[1].startswith(WHOLE_TENANT):
                problem(response, 403, "forbidden")
            elif for_strangers == NOTHING_OF_ACMES:
                assert "'default'" not in str(ok(response)), request
            else:
                assert response.status_code == 404, (role, request, response.text)
    assert everything(acme) == before


def test_someone_limited_to_a_pool_has_all_of_it(acme, walk, holder):
    admin = holder(acme, "admin", pools=["default"])
    for request, roles, _ in walk:
        if "admin" in roles and not request[1].startswith(WHOLE_TENANT):
            assert admin.request(*request).status_code in (200, 201, 204, 409), request


def test_a_limit_to_pools_holds_for_repeats_new_pools_and_pages(acme):
    for pool in ("default", "north", "south"):
        acme.configure(DEPOT, pool)
    limited = acme.with_role("admin", pools=["south", "new", "south"])
    assert ok(limited.get("/admin/me"))["pools"] == ["new", "south"]
    booking, order = acme.book(once="order-1"), {"class": "standard"}
    ok(acme.amend(booking, "cancel", once="undo-1"))
    problem(limited.post("/arrivals", order, once="order-1"), 404, "pool_not_found")
    problem(limited.amend(booking, "cancel", once="undo-1"), 404, "booking_not_found")
    elsewhere = limited.post("/arrivals", order | {"pool": "south"}, once="order-1")
    problem(elsewhere, 422, "idempotency_key_reused")

    hidden, missing = (limited.put(DEPOT, pool) for pool in ("north", "nowhere"))
    assert hidden.text.replace("north", "nowhere") == missing.text
    limited.configure(DEPOT, "new")
    listed = limited.every("/admin/pools", "pools", limit=1)
    assert [each["name"] for each in listed] == ["new", "south"]
    problem(acme.post("/admin/keys", {"role": "viewer", "pools": []}), 422, "invalid_request")


def test_no_route_takes_a_session_from_another_site(acme, walk):
    admin, before = Browser.of(acme, "admin", "admin@shop.example"), everything(acme)
    requests = [request for request, _, _ in walk] + [(*each.split(), {}) for each in SIGNING_IN]
    for request in requests:
        forgeries = [{"Sec-Fetch-Site": "cross-site"}, {"Sec-Fetch-Site": "same-site"}]
        if request[0] != "GET":
            forgeries += {"X-Requested-With": None}, {"Sec-Fetch-Site": "none"}
        for headers in forgeries:
            problem(admin.request(*request, headers), 403, "cross_site_request")
    assert everything(acme) == before


def test_a_revoked_key_is_dead_here_at_once_and_soon_on_another_replica(acme, start_replica):
    acme.configure(DEPOT)
    key = ok(acme.post("/admin/keys", {"role": "booking"}))
    here, elsewhere = Tenant(acme.http, key["key"]), Tenant(start_replica(), key["key"])
    assert here.remaining() == elsewhere.remaining()
    assert acme.request("DELETE", f"/admin/keys/{key['id']}").status_code == 204
    problem(here.get("/availability"), 401, "unauthorized")
    time.sleep(2.1)  # as long as a replica trusts what it last read
    problem(elsewhere.get("/availability"), 401, "unauthorized")


def test_cors_is_off_until_an_origin_is_listed(start_replica):
    def allowed(http, origin):
        asks = {"Origin": origin, "Access-Control-Request-Method": "POST"}
        return http.options("/arrivals", headers=asks).headers.get("Access-Control-Allow-Origin")

    shop, listed = "https://shop.example", start_replica(cors_origins="https://shop.example/")
    assert allowed(start_replica(), shop) is None
    assert (allowed(listed, shop), allowed(listed, "https://other.example")) == (shop, None)
