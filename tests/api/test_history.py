import gzip
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import select

from polyra.schemas.log_options import MAX_LOG_BYTES
from polyra.storage.tables import metadata
from tests.logfiles.saved_logs import zipped
from tests.support.tenant import Tenant, ok, problem

PATH = "/admin/pools/default/history"
SHOP = {
    "capacity": 10,
    "classes": [{"name": "saver", "reward": 1}, {"name": "express", "reward": 4}],
    "policy": "forecast",
    "min_guarantee": 0.2,
    "schedule": {"every": "1d", "timezone": "UTC"},
}
COLUMNS = {"time_column": "at", "class_column": "tier"}
on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def log_of(days=range(20, 29), orders=8):
    """Express orders come late each day of February; the clock stands at 2 March."""
    rows = (f"2026-02-{day} 19:00,express,ORDER-{day}-{n}\n" for day in days for n in range(orders))
    return "at,tier,order\n" + "".join(rows)


def upload(tenant, content, **options):
    return tenant.request("POST", PATH, params=COLUMNS | options, content=content)


def learned(tenant):
    """The periods that the forecast knows, and the places that it leaves to savers."""
    forecast = ok(tenant.get("/admin/pools/default/forecast"))
    return forecast["learned_from"], tenant.remaining()["saver"]


@pytest.fixture
def shop(acme):
    acme.configure(SHOP)
    return acme


def test_an_upload_teaches_books_nobody_replaces_the_last_and_can_be_deleted(shop):
    problem(shop.get(PATH), 404, "history_not_found")
    untaught = learned(shop)
    uploaded = ok(upload(shop, log_of()), 200)
    assert uploaded == {
        "arrivals": 72,
        "learned_orders": 72,
        "sold_out": None,
        "periods": 9,
        "from": "2026-02-20",
        "to": "2026-02-28",
        "skipped_rows": 0,
        "uploaded_at": "2026-03-02T09:00:00Z",
        "notes": [],
    }
    assert (ok(shop.get(PATH)), learned(shop)) == (uploaded, (9, 2))
    assert shop.every("/arrivals", "arrivals") == []

    ok(upload(shop, gzip.compress(log_of(range(24, 29), orders=1).encode())))
    periods, for_savers = learned(shop)
    assert (ok(shop.get(PATH))["arrivals"], periods) == (5, 5)
    assert for_savers > 5
    for _ in range(2):
        assert shop.request("DELETE", PATH).status_code == 204
    problem(shop.get(PATH), 404, "history_not_found")
    assert learned(shop) == untaught


def test_no_text_of_the_file_is_stored(shop, database):
    log = log_of().replace("express", "SECRET-TIER") + "SECRET-TIME,saver,ORDER-0"
    uploaded = ok(upload(shop, log, map="SECRET-TIER=express", id_column="order", skip_bad_rows=1))
    assert "SECRET-TIME" in uploaded["notes"][0]
    with database.read() as connection:
        stored = str([connection.execute(select(each)).all() for each in metadata.sorted_tables])
    assert '"arrivals":72' in stored
    assert "SECRET" not in stored
    assert "ORDER-" not in stored


def test_a_tenant_cannot_see_change_or_learn_from_anothers_upload(shop):
    rival = Tenant.create(shop.http, "rival")
    ok(upload(shop, log_of()))
    for answer in (upload(rival, log_of()), rival.get(PATH), rival.request("DELETE", PATH)):
        problem(answer, 404, "pool_not_found")
    rival.configure(SHOP)
    problem(rival.get(PATH), 404, "history_not_found")
    assert learned(rival)[0] == 0
    ok(upload(rival, log_of(orders=1)))
    rival.request("DELETE", PATH)
    assert learned(shop) == (9, 2)


@on_sqlite
def test_one_bad_row_stores_nothing_and_the_fix_names_a_parameter(shop):
    before = ok(upload(shop, log_of()))
    refusal = problem(upload(shop, log_of(orders=1) + "soon,saver,A"), 422, "unreadable_row")
    assert "'soon' on line 11" in refusal["detail"]
    assert refusal["detail"].endswith("with `skip_bad_rows`")
    assert (refusal["can_skip"], ok(shop.get(PATH)), learned(shop)) == (True, before, (9, 2))


@on_sqlite
def test_periods_that_were_still_on_sale_teach_nothing(shop):
    rows = [f"2026-02-{day} 9:00,express,2026-02-{day}" for day in range(20, 25)]
    rows += ["2026-02-24 8:00,saver,2026-02-27", "2026-02-24 8:00,saver,2062-02-27"]
    uploaded = ok(upload(shop, "\n".join(["at,tier,day", *rows]), for_column="day"))
    assert uploaded["notes"][-1].endswith("still on sale, which teach nothing: 2.")
    assert (uploaded["arrivals"], uploaded["learned_orders"], learned(shop)[0]) == (7, 5, 5)


@on_sqlite
def test_a_log_that_teaches_nothing_and_a_dry_run_both_keep_the_last_upload(shop):
    before = ok(upload(shop, log_of()))
    next_week = upload(shop, "at,tier,day\n2026-02-27 8:00,saver,2026-03-09", for_column="day")
    assert "teaches nothing" in problem(next_week, 422, "invalid_request")["detail"]
    assert ok(upload(shop, log_of(orders=1), dry_run=True))["arrivals"] == 9
    assert (ok(shop.get(PATH)), learned(shop)) == (before, (9, 2))


@on_sqlite
def test_a_log_of_accepted_orders_teaches_what_full_days_turned_away(shop):
    """Express orders come at 19:00, and are missing from the days that savers filled first."""
    full = "".join(f"2026-02-{day} 9:30,saver,\n" * 10 for day in range(21, 29, 2))
    log = log_of(range(20, 29, 2), orders=6) + full

    def express_to_come():
        classes = ok(shop.get("/admin/pools/default/forecast"))["classes"]
        return next(each["to_come"] for each in classes if each["name"] == "express")

    ok(upload(shop, log))
    assert express_to_come()["low"] == 0
    assert ok(upload(shop, log, hide_rejected=True))["notes"][-1].endswith("estimated: 4.")
    assert express_to_come()["low"] == 6


@on_sqlite
def test_a_form_or_a_file_that_lost_its_line_ends_is_told_how_to_be_sent(shop):
    form = shop.request("POST", PATH, params=COLUMNS, files={"file": log_of().encode()})
    for answer in (form, upload(shop, log_of().replace("\n", ""))):
        assert "--data-binary @FILE" in problem(answer, 422, "invalid_request")["detail"]


@on_sqlite
def test_a_log_may_be_far_larger_than_any_other_body(shop):
    log = log_of().replace("ORDER-", "x" * 50_000)
    assert len(log) > 3 << 20
    assert ok(upload(shop, log))["arrivals"] == 72


@on_sqlite
def test_a_packed_log_is_held_to_the_limit_when_unpacked(shop):
    packed = gzip.compress(b"\n" * 1_000_000) * (MAX_LOG_BYTES // 1_000_000 + 1)
    for content in (packed, zipped({"log.csv.gz": packed})):
        refusal = problem(upload(shop, content), 413, "log_too_large")
        assert f"{MAX_LOG_BYTES:,} bytes" in refusal["detail"]


@on_sqlite
@pytest.mark.parametrize(
    ("cap", "words"),
    [({"upload_memory_mb": 10}, "10 MB of memory"), ({"upload_seconds": 0.001}, "0.001 seconds")],
)
def test_reading_stops_at_a_cap_and_leaves_the_last_upload(shop, start_replica, cap, words):
    before = ok(upload(shop, log_of()))
    capped = Tenant(start_replica(**cap), shop.key)
    large = gzip.compress(log_of(orders=10_000).encode(), 1) * 20
    assert words in problem(upload(capped, large), 413, "log_too_large")["detail"]
    assert ok(capped.get(PATH)) == before
    assert capped.book("express")["status"] == "booked"


@on_sqlite
def test_a_slow_upload_holds_up_nobody_else_and_needs_its_key_to_the_end(shop):
    rival, begun, go_on = Tenant.create(shop.http, "rival"), threading.Event(), threading.Event()
    rival.configure(SHOP)
    key = ok(shop.post("/admin/keys", {"role": "admin"}), 201)

    def slowly():
        yield log_of().encode()
        begun.set()
        go_on.wait(60)

    with ThreadPoolExecutor() as threads:
        slow = threads.submit(upload, Tenant(shop.http, key["key"]), slowly())
        begun.wait(60)
        ok(upload(rival, log_of()))
        shop.book("express")
        assert shop.request("DELETE", f"/admin/keys/{key['id']}").is_success
        go_on.set()
        problem(slow.result(), 401, "unauthorized")
    problem(shop.get(PATH), 404, "history_not_found")


@on_sqlite
def test_an_archived_pool_takes_no_upload(shop):
    assert shop.request("DELETE", "/admin/pools/default").is_success
    problem(upload(shop, log_of()), 409, "pool_archived")


@on_sqlite
def test_a_temporary_folder_too_long_for_a_socket_does_not_stop_an_upload(
    shop, tmp_path, monkeypatch
):
    (folder := tmp_path / ("t" * 81)).mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    assert ok(upload(shop, log_of()))["arrivals"] == 72


@on_sqlite
def test_a_counters_log_is_recognised_and_its_gain_estimated_when_asked(shop):
    log = log_of(range(10, 20), orders=4).replace("19:00", "22:00")
    log += log_of(range(20, 24), orders=10).partition("\n")[2]
    preview = ok(shop.request("POST", f"{PATH}/preview", params=COLUMNS, content=log))
    for answer in preview, ok(upload(shop, log)):
        assert "looks like a counter's log: 4 periods" in answer["notes"][-1]
    sold_out = ok(upload(shop, log, accepted_only=True))["sold_out"]
    assert (sold_out["periods"], ok(shop.get(PATH))["sold_out"]) == (
        3,
        sold_out,
    )  # the 4th ends the log
