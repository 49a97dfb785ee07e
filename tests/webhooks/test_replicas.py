"""Several replicas share the sending, and none takes an event with it when it goes."""

from contextlib import ExitStack

import pytest

from polyra.api.app import create_app
from polyra.runtime.settings import Settings
from polyra.storage.webhooks import leases
from polyra.storage.webhooks.cursors import Cursor
from tests.faults.background import wait_until
from tests.support.in_process import serving
from tests.support.server import OPERATOR_KEY, Server
from tests.support.tenant import Tenant, ok, one_class
from tests.webhooks.watching import events_since, when

POOLS = ("default", "north", "south")


@pytest.fixture
def replica(database, clock, solver):
    """Starts one that can be stopped before the test ends."""
    given = {"operator_key": OPERATOR_KEY, "access_log": False, "webhook_allow_private": True}
    return lambda: serving(create_app(Settings(database_url=database.url, **given), clock, solver))


def test_replicas_that_come_and_go_send_each_event_once_and_in_order(replica, receiver, clock):
    receiver.fail = lambda number: number % 23 == 0
    with ExitStack() as running:
        shop = Tenant.create(running.enter_context(replica()))
        running.enter_context(replica())
        hook = receiver.attach(shop)
        for pool in POOLS:
            shop.configure(one_class(30), pool)
        for _ in range(3):
            with replica() as passing:
                for pool in POOLS:
                    Tenant(passing, shop.key).book_many(*["standard"] * 20, pool=pool)
                    clock.advance(0.5)

        def has_everything():
            clock.advance(0.1)  # past each wait to retry, and never through a whole lease
            return not ok(shop.get(f"/admin/webhooks/{hook['id']}"))["waiting"]

        wait_until(has_everything, "every event")
        for pool in POOLS:
            arrived = [each for each in receiver.events if each["pool"] == pool]
            assert arrived == events_since(shop, hook, pool)
        assert len(receiver.requests) > len(receiver.events) == 183


def test_a_lease_is_taken_over_only_when_it_has_run_out(replica, receiver, database, clock):
    with replica() as http:
        shop = Tenant.create(http)
        shop.configure(one_class(3))
        key = ok(shop.get("/admin/me"))["tenant"]["id"], receiver.attach(shop)["id"]
    first = leases.take(database, key)
    clock.advance(leases.LEASE_SECONDS - 1)
    assert leases.renew(database, first)
    clock.advance(leases.LEASE_SECONDS - 1)
    assert leases.take(database, key) is None
    clock.advance(2)
    second = leases.take(database, key)
    assert not leases.renew(database, first)
    leases.give_back(database, first, [Cursor("default", 0)], [], "paused by the old holder")
    assert leases.read_backlogs(database, second, busy=(), limit=1) == []
    assert leases.renew(database, second)


def test_a_server_killed_in_the_middle_of_sending_loses_nothing(database, receiver, replica, clock):
    def kill_at_the_fifth(number):
        if number == 5:
            server.kill()

    receiver.fail = kill_at_the_fifth
    with Server(database.url, webhook_allow_private="true") as server, server.client() as http:
        shop = Tenant.create(http)
        hook = receiver.attach(shop)
        shop.configure(one_class(5))
        when(shop, hook, waiting=0)
        shop.book_many(*["standard"] * 9)
        server.process.wait(60)
    clock.set(receiver.events[-1]["at"])
    clock.advance(60)  # the lease that it died with runs out
    with replica() as http:
        shop = Tenant(http, shop.key)
        when(shop, hook, waiting=0)
        assert receiver.first_arrivals() == events_since(shop, hook)
    assert len(receiver.requests) > 10
    assert len({each.headers["webhook-id"] for each in receiver.requests}) == 10
