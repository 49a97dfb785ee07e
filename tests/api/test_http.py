"""What HTTP's specifications ask for, and what clients and proxies really send."""

import http.client as raw_http
import json
from contextlib import closing

import pytest

from polyra.api import body, fast_lane
from polyra.api.routes import ROUTES
from tests.support.tenant import DEPOT, Tenant, ok, one_class, problem

POOL = "/admin/pools/default"


class SlowPost:
    """A POST whose last byte has not been sent."""

    def __init__(self, tenant, path, document):
        url, self._content = tenant.http.base_url, json.dumps(document).encode()
        self._connection = raw_http.HTTPConnection(url.host, url.port, timeout=30)
        headers = {
            "Authorization": f"Bearer {tenant.key}",
            "Content-Type": "application/json",
            "Content-Length": len(self._content),
        }
        self._connection.request("POST", path, self._content[:-1], headers)

    def finish(self):
        self._connection.send(self._content[-1:])
        return self.answer()

    def answer(self):
        with closing(self._connection):
            response = self._connection.getresponse()
            return response.status, json.load(response).get("code"), response.will_close


@pytest.fixture
def depot(acme):
    acme.configure(DEPOT)
    return acme


def test_a_key_revoked_while_its_body_arrives_does_nothing(depot):
    made = ok(depot.post("/admin/keys", {"role": "admin"}))
    leaver = Tenant(depot.http, made["key"])
    leaver.pool()
    slow = [
        SlowPost(leaver, "/admin/keys", {"role": "admin"}),
        SlowPost(leaver, "/arrivals", {"class": "saver"}),
        SlowPost(leaver, "/arrivals/batch", {"arrivals": [{"class": "saver"}]}),
    ]
    staying = SlowPost(depot, "/arrivals", {"class": "express"})
    assert depot.request("DELETE", f"/admin/keys/{made['id']}").status_code == 204
    assert [each.finish()[:2] for each in slow] == [(401, "unauthorized")] * 3
    assert staying.finish()[0] == 201
    assert len(depot.every("/admin/keys", "keys")) == 2
    assert [each["class"] for each in depot.every("/arrivals", "arrivals")] == ["express"]


def test_a_body_that_never_ends_is_refused_at_its_deadline(depot, monkeypatch):
    monkeypatch.setattr(body, "BODY_SECONDS", 0.05)
    for path, document in [("/arrivals", {"class": "saver"}), ("/admin/keys", {"role": "admin"})]:
        assert SlowPost(depot, path, document).answer() == (408, "body_timed_out", True)


def test_a_stranger_is_refused_without_waiting_for_the_body(http):
    for path in ("/arrivals", "/admin/keys"):
        assert SlowPost(Tenant(http, "unknown"), path, {}).answer()[:2] == (401, "unauthorized")


def test_an_etag_that_a_proxy_rewrote_still_matches(depot):
    spellings = '"{}-gzip"', 'W/"{}"', '"{}-zstd"', '"{}-br"', '"99", "{}"', "{}", "*"
    for version, spelling in enumerate(spellings, start=1):
        changed = depot.put(one_class(version), headers={"If-Match": spelling.format(version)})
        assert changed.headers.get("ETag") == f'"{version + 1}"', spelling
    for stale in ('"1-gzip"', '"88"', '"8x"', '""', f'"{"9" * 5000}"'):
        problem(depot.put(DEPOT, headers={"If-Match": stale}), 412, "version_conflict")


@pytest.mark.parametrize("method", ["PUT", "DELETE"])
def test_a_change_whose_condition_fails_is_not_made(depot, method):
    def change(name, tag):
        return depot.request(method, POOL, one_class(3) if method == "PUT" else None, {name: tag})

    problem(change("If-Match", '"2"'), 412, "version_conflict")
    problem(change("If-None-Match", "*"), 412, "pool_exists")
    for current in ('"1"', 'W/"1"', '"7", "1-gzip"'):
        assert problem(change("If-None-Match", current), 412, "version_conflict")["version"] == 1
    assert (depot.pool()["version"], depot.pool()["archived"]) == (1, False)
    assert change("If-None-Match", '"2"').is_success


def test_a_condition_on_something_with_no_etag_is_never_ignored(depot):
    made = ok(depot.post("/admin/keys", {"role": "booking"}))
    for condition in ({"If-Match": '"1"'}, {"If-None-Match": "*"}):
        refusal = depot.request("DELETE", f"/admin/keys/{made['id']}", headers=condition)
        problem(refusal, 412, "no_etag")
    assert Tenant(depot.http, made["key"]).book()["decision"] == "accepted"


def test_head_gives_the_headers_of_get_and_no_body(depot):
    depot.close(1)
    paths = "/healthz", "/availability", POOL, "/service-phase/1/dispatch.csv", "/arrivals/none"
    for path in (*paths, "/console/", "/docs"):
        head, get = depot.request("HEAD", path), depot.get(path)
        assert (head.status_code, head.content) == (get.status_code, b"")
        for name in ("Content-Type", "Content-Length", "ETag"):
            assert head.headers.get(name) == get.headers.get(name), (path, name)


def test_allow_lists_every_method_of_every_path(depot):
    assert depot.request("PATCH", POOL).headers["Allow"] == "GET, HEAD, PUT, DELETE"
    for route in ROUTES.values():
        refusal = depot.request("TRACE", route.path)
        problem(refusal, 405, "method_not_allowed")
        assert route.methods <= set(refusal.headers["Allow"].split(", "))


def test_an_idempotency_key_is_the_same_in_quotes(depot):
    assert depot.book(once='"abc"') == depot.book(once="abc")
    assert depot.book(once='a"b') == depot.book(once=r'"a\"b"')
    assert depot.book(once="k" * 255) == depot.book(once=f'"{"k" * 255}"')
    assert len(depot.every("/arrivals", "arrivals")) == 3


def test_the_fast_lane_answers_as_the_ordinary_routes_do(depot, start_replica, monkeypatch):
    monkeypatch.setattr(fast_lane, "_LANES", {})
    ordinary = start_replica()
    as_json = {"Content-Type": "application/json"}
    posts = [
        {"body": {"class": "saver"}, "headers": {"Idempotency-Key": "again"}},
        {"body": {"class": "express"}, "headers": {"Idempotency-Key": "again"}},
        {"body": {"class": "saver"}, "headers": {"Idempotency-Key": ""}},
        {"body": {"class": "gold"}},
        {"body": {"klass": "saver", "size": 0}},
        {"body": []},
        {"content": b"{", "headers": as_json},
        {"content": b"null", "headers": as_json},
        {"content": b"{}"},
        {},
    ]
    queries = "", "pool=north", "pol=north", "pool=%00", "pool=north&pool=default", "period_id=x"
    requests = [("POST", "/arrivals", each) for each in posts]
    queries += "size=2", "size=0", "from=", "from=soon"
    looks = "/availability", "/periods"
    requests += [("GET", f"{path}?{each}", {}) for path in looks for each in queries]
    depot.book("saver", once="again")
    for key in (depot.key, "unknown"):
        for method, path, options in requests:
            fast, usual = (
                Tenant(http, key).request(method, path, **options)
                for http in (depot.http, ordinary)
            )
            assert (fast.status_code, fast.json()) == (usual.status_code, usual.json()), options
            assert fast.headers.keys() == usual.headers.keys()
