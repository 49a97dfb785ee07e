"""Receivers as they really are: slow, rate-limited, with small limits and large headers."""

import socket
import struct
import time
from email.utils import formatdate

import pytest

from polyra.schemas.events import Event
from polyra.webhooks import sender, shift
from tests.faults.background import wait_until
from tests.support.tenant import Tenant, at, ok, one_class
from tests.webhooks.receiver import Receiver
from tests.webhooks.watching import events_since, one_engine, path, post, tries, when

EXPRESS_LIMIT = 102_400
LONG_ORDERS = [{"class": "standard", "reference": f"{number:0>150}"} for number in range(500)]


def refuse(request):
    request.reply(413)


def reset(request):
    request.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    request.close_connection = True


@one_engine
@pytest.mark.parametrize("too_large", [refuse, reset])
def test_a_list_that_is_too_large_is_left_out_and_pointed_to(acme, receiver, clock, too_large):
    def answer(request):
        too_large(request) if len(request.received.body) > EXPRESS_LIMIT else request.reply(204)

    def has_all():
        clock.advance(0.1)
        return not ok(acme.get(path(hook)))["waiting"]

    pool = "nörd 1"
    acme.configure(one_class(500), pool)
    ok(acme.post("/arrivals/batch", {"pool": pool, "arrivals": LONG_ORDERS}))
    hook, receiver.answer = receiver.attach(acme), answer
    report = acme.close(1, pool=pool)
    acme.book(pool=pool)
    wait_until(has_all, "both events")

    *_, whole, short, later = receiver.requests
    assert short.headers["webhook-id"] == whole.headers["webhook-id"]
    assert "served" not in short.event["data"]
    assert Event(**short.event).typed().data.served_count == 500
    assert ok(acme.get(short.event["data"]["served_url"]))["served"] == report["served"]
    assert later.event["type"] == "booking.booked"


@one_engine
def test_pools_that_hang_hold_up_no_other(shop, receiver, monkeypatch):
    def answer(request):
        if request.received.event["pool"] == "default":
            request.reply(204)
        else:
            receiver.closing.wait()

    monkeypatch.setattr(sender, "ANSWER_SECONDS", 600)
    monkeypatch.setattr(shift, "_SLOW_SECONDS", 0.01)
    hook, receiver.answer = receiver.attach(shop), answer
    for number in range(6):
        shop.configure(one_class(1), f"hung {number}")
    wait_until(lambda: len(receiver.requests) == 6, "each to hang")
    for delivered in (1, 2):
        shop.book()
        wait_until(lambda count=delivered: len(tries(shop, hook)) == count, "a delivery")
    assert [(each["pool"], each["delivered"]) for each in tries(shop, hook)] == [
        ("default", True)
    ] * 2
    when(shop, hook, waiting=6)


@one_engine
def test_more_pools_than_lanes_are_all_sent_once(acme, receiver, monkeypatch):
    monkeypatch.setattr(shift, "MAX_LANES", 2)
    hook, pools = receiver.attach(acme), "abcde"
    for pool in pools:
        acme.configure(one_class(1), pool)
        acme.book_many(*["standard"] * 3, pool=pool)
    when(acme, hook, waiting=0)
    assert len(receiver.events) == 20
    assert all(receiver.first_arrivals(each) == events_since(acme, hook, each) for each in pools)


def test_retry_after_holds_back_every_pool_until_it_is_over_or_resumed(shop, receiver, clock):
    def let_the_courier_pass(pool):
        shop.configure(one_class(1), pool)
        when(shop, witness, waiting=0)

    with Receiver() as other:
        hook, witness = receiver.attach(shop), other.attach(shop)
        for end_the_wait in (
            lambda: clock.advance(30),
            lambda: ok(shop.post(path(hook, "/resume"), {})),
        ):
            receiver.answer = lambda request: request.reply(429, Retry_After=120)
            shop.book()
            assert at(when(shop, hook, status="retrying")["next_try_at"]) >= clock() + 120_000
            receiver.answer, asked = None, len(receiver.requests)
            clock.advance(100)
            for number in range(3):
                let_the_courier_pass(f"{asked} {number}")
            assert len(receiver.requests) == asked
            end_the_wait()
            when(shop, hook, waiting=0)


@pytest.mark.parametrize(
    ("header", "seconds"),
    [
        (lambda: "0000000090", 90),
        (lambda: "9" * 5000, 3600),
        (lambda: formatdate(time.time() + 600, usegmt=True), 600),
        (lambda: time.asctime(time.gmtime(time.time() + 600)), 600),
        (lambda: "Sunday, 06-Nov-94 08:49:37 GMT", 0),
        (lambda: "Sun, 06 Nov 99999999999 08:49:37 GMT", 0),
        (lambda: "soon", 0),
    ],
)
def test_retry_after_is_read_in_each_of_its_forms(receiver, header, seconds):
    receiver.answer = lambda request: request.reply(503, Retry_After=header())
    assert post(receiver.url).retry_after == pytest.approx(seconds, rel=0.02)


def test_an_answer_with_large_headers_counts(receiver):
    policy = "img-src " + "a" * 30_000
    receiver.answer = lambda request: request.reply(200, Content_Security_Policy=policy)
    assert post(receiver.url).error is None


@pytest.mark.parametrize(
    ("written", "sent"),
    [
        ("/a%2Fb%3a/../%7E?sp=%2Ftriggers%2Fmanual&sig=a%2B%3D+b&at=1%3A2&x=[1]|", None),
        ("?to=http://a/b", "/?to=http://a/b"),
        ("/nörd%2F?q=é#part", "/n%C3%B6rd%2F?q=%C3%A9"),
        ("", "/"),
    ],
)
def test_a_url_is_sent_as_it_was_written(receiver, names, written, sent):
    names["xn--bcher-kva.example"] = ["127.0.0.1"]
    assert post(f"http://Bücher.example:{receiver.port}{written}").status == 204
    assert receiver.requests[0].path == (sent or written)


def test_waiting_counts_only_what_will_be_sent(shop, receiver):
    receiver.answer = lambda request: request.reply(410)
    filters = ["booking.booked"], ["booking.held", "period.closed"], ["booking.rejected"], None
    hooks = [receiver.attach(shop, types=types) for types in filters]
    ok(shop.amend(shop.book(hold_seconds=60), "confirm"))
    ok(shop.amend(shop.book(), "cancel"))
    shop.book(hold_seconds=60)
    shop.book_many(*["standard"] * 4)
    shop.close(1)
    for hook, types in zip(hooks, filters, strict=True):
        wanted = [
            each for each in events_since(shop, hook) if each["type"] in (types or each["type"])
        ]
        assert when(shop, hook, status="paused")["waiting"] == len(wanted) > 1


@one_engine
def test_a_webhook_shows_its_last_try_even_if_that_was_a_test(shop, receiver):
    receiver.fail = lambda number: number == 1
    hook = receiver.attach(shop)
    assert hook["last_try"] is None
    failed = ok(shop.post(path(hook, "/test")))
    assert not failed["delivered"]
    assert ok(shop.get(path(hook)))["last_try"] == failed
    shop.book()
    assert when(shop, hook, waiting=0)["last_try"]["delivered"]


@one_engine
def test_a_tenant_whose_reads_are_stuck_delays_no_other(shop, http, receiver, monkeypatch):
    def read_backlogs(database, lease, *rest):
        if lease.key[0] == rival_id:
            stuck.append(lease)
            receiver.closing.wait()
        return real(database, lease, *rest)

    rival, real, stuck = Tenant.create(http, "rival"), shift.leases.read_backlogs, []
    rival_id = ok(rival.get("/admin/me"))["tenant"]["id"]
    monkeypatch.setattr(shift.leases, "read_backlogs", read_backlogs)
    for _ in range(4):
        receiver.attach(rival)
    rival.configure(one_class(1))
    wait_until(lambda: stuck, "a read")
    hook = receiver.attach(shop)
    shop.book()
    when(shop, hook, waiting=0)
    assert len(stuck) == 1
    receiver.closing.set()
