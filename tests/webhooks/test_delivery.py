"""What a receiver gets, and what happens when it fails."""

from prometheus_client import REGISTRY
from standardwebhooks import Webhook, WebhookVerificationError

from polyra.storage.upkeep import prune
from polyra.webhooks import shift
from tests.faults.background import wait_until
from tests.support.server import OPERATOR_KEY
from tests.support.tenant import Tenant, at, ok, one_class, problem
from tests.webhooks.receiver import Receiver
from tests.webhooks.watching import events_since, one_engine, path, tries, when

HOUR, DAY = 3600, 86_400


def test_every_later_event_of_every_pool_arrives_signed_and_as_events_gives_it(shop, receiver):
    shop.book(reference="before the webhook")
    hook = receiver.attach(shop)
    shop.configure(one_class(1), "nörd")
    held = shop.book(hold_seconds=60, reference='“Zoë” \\ "\u2028\r\n')
    ok(shop.amend(held, "confirm"))
    shop.book_many(*["standard"] * 450, pool="nörd")
    shop.close(1)
    when(shop, hook, waiting=0, status="active")

    for pool in ("default", "nörd"):
        arrived = [each for each in receiver.events if each["pool"] == pool]
        assert arrived == events_since(shop, hook, pool)
    types = [each["type"] for each in receiver.first_arrivals()]
    assert types == ["booking.held", "booking.confirmed", "period.closed"]
    assert len({each.headers["webhook-id"] for each in receiver.requests}) == 454
    assert [each["number"] for each in tries(shop, hook)] == list(range(255, 455))


def test_a_webhook_gets_only_its_own_tenant_pool_and_types(shop, http, receiver):
    shop.configure(one_class(1), "north")
    rival = Tenant.create(http, "rival")
    rival.configure(one_class(1), "north")
    hook = receiver.attach(shop, pool="north", types=["booking.rejected"])
    rival.book_many("standard", "standard", "standard", pool="north")
    shop.book_many(*["standard"] * 5)
    _, rejected = shop.book_many("standard", "standard", pool="north")
    shop.close(1, pool="north")

    assert when(shop, hook, waiting=0)["cursors"] == {"north": 4}
    assert [each["data"]["id"] for each in receiver.events] == [rejected["id"]]


def test_a_failing_event_is_retried_for_days_then_paused_and_resumed(shop, receiver, clock):
    receiver.fail = lambda _: True
    hook, began = receiver.attach(shop), clock()
    shop.book_many("standard", "standard")
    waits = []
    for number in range(1, 15):
        wait_until(lambda number=number: len(tries(shop, hook)) == number, "a try")
        now = when(shop, hook, status="retrying", reason="The receiver answered 500.")
        waits.append((at(now["next_try_at"]) - clock()) / 1000)
        clock.advance(waits[-1] if number < 14 else 2 * DAY)
    assert waits[5:13] == sorted(waits[5:13])
    assert 700 < waits[-1] < 910
    wait_until(lambda: len(tries(shop, hook)) == 15, "a try")
    when(shop, hook, status="retrying")
    clock.advance(DAY)

    paused = when(shop, hook, status="paused", waiting=2, next_try_at=None)
    assert "16 times in 3 days. The receiver answered 500." in paused["reason"]
    assert clock() - began > 3 * DAY * 1000
    assert len({(each.headers["webhook-id"], each.body) for each in receiver.requests}) == 1
    receiver.fail = lambda _: False
    assert ok(shop.post(path(hook, "/resume"), {}))["status"] == "active"
    when(shop, hook, waiting=0)
    assert receiver.events == events_since(shop, hook)


@one_engine
def test_retry_after_is_obeyed_and_410_pauses_at_once(shop, http, receiver, clock):
    def failures():
        return REGISTRY.get_sample_value("polyra_webhook_deliveries_total", {"outcome": "failed"})

    hook, earlier = receiver.attach(shop), failures()
    receiver.answer = lambda request: request.reply(429, Retry_After=120)
    shop.book()
    assert 120_000 <= at(when(shop, hook, status="retrying")["next_try_at"]) - clock() < 130_000
    receiver.answer = lambda request: request.reply(410)
    clock.advance(130)
    assert "410" in when(shop, hook, status="paused")["reason"]

    def metrics():
        return Tenant(http, OPERATOR_KEY).get("/metrics").text

    wait_until(lambda: "polyra_webhooks_paused 1.0" in metrics(), "the gauge")
    assert failures() - earlier == len(receiver.requests) == 2


@one_engine
def test_an_event_that_keeps_failing_holds_up_its_own_pool_alone(shop, receiver):
    shop.configure(one_class(1), "north")
    hook = receiver.attach(shop)
    receiver.fail = lambda _: receiver.requests[-1].event["pool"] == "default"
    shop.book_many("standard", "standard")
    when(shop, hook, status="retrying")
    shop.book(pool="north")
    when(shop, hook, cursors={"default": 1, "north": 2})


@one_engine
def test_a_receiver_that_hangs_delays_no_booking_and_no_other_webhook(shop, receiver):
    with Receiver() as hung:
        hung.answer = lambda _: hung.closing.wait()
        stuck = [hung.attach(shop) for _ in range(12)]
        hook = receiver.attach(shop)
        shop.book()
        wait_until(lambda: len(hung.requests) == len(stuck), "each to hang")
        shop.book()
        when(shop, hook, waiting=0)
        assert len(receiver.events) == 2
        assert [tries(shop, each) for each in stuck] == [[]] * len(stuck)  # none has timed out


def test_resuming_from_a_cursor_sends_again_with_the_same_ids(shop, receiver):
    hook = receiver.attach(shop)
    shop.book_many("standard", "standard", "standard")
    when(shop, hook, waiting=0)
    assert ok(shop.post(path(hook, "/resume"), {"after": 2}))["cursors"] == {"default": 2}
    when(shop, hook, waiting=0)
    ids = [each.headers["webhook-id"] for each in receiver.requests]
    assert ids[3:] == ids[1:3]
    problem(shop.post(path(hook, "/resume"), {"after": 5}), 422, "cursor_ahead")
    problem(shop.post(path(hook, "/resume"), {"after": 0, "pool": "x"}), 404, "pool_not_found")
    problem(shop.post(path(hook, "/resume"), {"pool": "default"}), 422, "invalid_request")


@one_engine
def test_a_cursor_that_is_moved_during_a_round_stays_moved(shop, receiver, clock, monkeypatch):
    monkeypatch.setattr(shift, "SAVE_EVERY_SECONDS", 0.05)
    hook, hung_up = receiver.attach(shop), []
    receiver.answer = lambda request: hung_up.append(request.rfile.read())
    shop.book_many("standard", "standard", "standard")
    wait_until(lambda: receiver.requests, "the first try")
    receiver.answer = None
    ok(shop.post(path(hook, "/resume"), {"after": 3}))
    wait_until(lambda: hung_up, "the sender to find that it lost its lease")
    clock.advance(10)
    when(shop, hook, waiting=0)
    assert [each["seq"] for each in receiver.events] == [4]


def test_both_secrets_sign_during_the_overlap_and_then_the_new_alone(shop, receiver, clock):
    def verifies():
        shop.book()
        when(shop, hook, waiting=0)
        request, good = receiver.requests[-1], []
        for secret in (hook["secret"], rotated["secret"]):
            try:
                good.append(bool(Webhook(secret).verify(request.body, request.headers)))
            except WebhookVerificationError:
                good.append(False)
        return good

    hook = receiver.attach(shop)
    rotated = ok(shop.post(path(hook, "/rotate"), {"overlap_seconds": HOUR}))
    receiver.secret = rotated["secret"]
    assert at(rotated["old_secret_expires_at"]) == clock() + HOUR * 1000
    assert verifies() == [True, True]
    clock.advance(HOUR)
    assert verifies() == [False, True]
    for shown in (path(hook), path(hook, "/deliveries"), "/admin/webhooks"):
        assert "whsec_" not in shop.get(shown).text


def test_a_deleted_webhook_is_sent_nothing_more(shop, receiver):
    gone = receiver.attach(shop, url=f"{receiver.url}/gone")
    assert ok(shop.post(path(gone, "/test")))["delivered"]
    kept = receiver.attach(shop)
    assert shop.request("DELETE", path(gone)).status_code == 204
    shop.book()
    when(shop, kept, waiting=0)
    assert [(each.path, each.event["type"]) for each in receiver.requests] == [
        ("/hook/gone", "webhook.test"),
        ("/hook", "booking.booked"),
    ]
    problem(shop.get(path(gone)), 404, "webhook_not_found")
    assert [each["id"] for each in shop.every("/admin/webhooks", "webhooks", limit=1)] == [
        kept["id"]
    ]


def test_pruning_waits_for_a_webhook_even_while_it_is_paused(shop, receiver, clock, database):
    def rejections_after_pruning():
        list(prune(database, retention_days=1))
        return len(shop.every("/arrivals", "arrivals", status="rejected"))

    hook = receiver.attach(shop)
    receiver.answer = lambda request: request.reply(410)
    shop.book_many(*["standard"] * 5)
    shop.close(1)
    when(shop, hook, status="paused")
    clock.advance(2 * DAY)
    assert rejections_after_pruning() == 2
    receiver.answer = None
    ok(shop.post(path(hook, "/resume"), {}))
    when(shop, hook, waiting=0)
    assert [each["seq"] for each in receiver.events] == [2, 3, 4, 5, 6, 7]
    assert rejections_after_pruning() == 0


@one_engine
def test_a_retry_set_while_the_clock_was_fast_does_not_wait_for_it(shop, receiver, clock):
    receiver.fail = lambda number: number == 1
    hook = receiver.attach(shop)
    shop.book()
    when(shop, hook, status="retrying")
    clock.advance(-30 * DAY)
    when(shop, hook, waiting=0)


@one_engine
def test_what_cannot_be_a_webhook_is_refused_by_its_field(shop, receiver):
    def refused(status, code, **fields):
        return problem(shop.post("/admin/webhooks", {"url": receiver.url, **fields}), status, code)

    unknown = refused(422, "invalid_request", types=["booking.booked", "booked"])
    assert unknown["errors"][0]["field"] == "types[1]"
    assert "period.closed" in unknown["detail"]
    refused(422, "invalid_request", types=[])
    refused(422, "invalid_request", url="127.0.0.1/hook")
    refused(404, "pool_not_found", pool="south")
    for _ in range(20):
        receiver.attach(shop)
    refused(409, "too_many_webhooks")
