"""A pool that uses nothing new answers as each release does, before an upgrade and across one.

POLYRA_TEST_EXAMPLES sets how many pools take random traffic.
"""

import os
from contextlib import closing

import pytest

from polyra.api.app import create_app
from polyra.runtime.settings import Settings
from polyra.storage.database import Database
from polyra.storage.migrate import migrate
from polyra.storage.verify import verify
from tests.contract.machine.configs import START
from tests.faults.background import wait_until
from tests.releases.traffic import TRAFFIC, Traffic
from tests.releases.twins import Twins, as_far_as
from tests.support.in_process import serving
from tests.support.tenant import DELIVERIES, DEPOT, Tenant, ok
from tests.webhooks.receiver import Receiver

POOLS = int(os.environ.get("POLYRA_TEST_EXAMPLES", 6))
PAUSES = (0, 0, 0, 0, 60, 3 * 3600, 20 * 3600)


def carry_on(pools, clock, steps):
    for _ in range(steps):
        for each in pools:
            each.step()
        clock.advance(pools[0].random.choice(PAUSES))
        # Both services must notice a cut-off or an expiry at the same moment.
        for each in pools:
            each.look()


def busy_pool(tenant, seed):
    """One that is sure to have customers carried in and waiting, a hold, and a change pending."""
    traffic = Traffic(tenant, seed, DEPOT | {"capacity": 5})
    tenant.book_many(*["saver"] * 4, *["express"] * 4, pool=traffic.pool)
    assert tenant.close(1, pool=traffic.pool)["deferred"]
    for name, hold_seconds in (("saver", None), ("saver", 9000), ("express", 60)):
        body = {"pool": traffic.pool, "class": name, "hold_seconds": hold_seconds}
        assert traffic.arrive(body, keyed=True)["decision"] == "accepted"
    assert tenant.configure(DEPOT | {"capacity": 8}, traffic.pool)["pending"]
    return traffic


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
@pytest.mark.parametrize("first", range(0, POOLS, 3))
@pytest.mark.parametrize("version", TRAFFIC)
def test_random_traffic_gets_the_same_answers(serve_release, acme, clock, version, first):
    clock.set(START)
    both = Tenant(Twins(Tenant.create(serve_release(version)), acme), "")
    pools = [TRAFFIC[version](both, seed) for seed in range(first, first + 3)]
    carry_on(pools, clock, 20)
    for each in pools:
        each.read_everything()


@pytest.mark.parametrize("first", range(1000, 1000 + POOLS // 2, 3))
@pytest.mark.parametrize("version", TRAFFIC)
def test_a_database_in_use_is_upgraded_and_carries_on_as_if_it_had_not_been(
    release, serve_release, database_url, clock, solver, version, first
):
    clock.set(START)
    with release(version).serving(database_url, clock) as http:
        twins = Twins(Tenant.create(serve_release(version)), Tenant.create(http))
        both = Tenant(twins, "")
        pools = [TRAFFIC[version](both, seed) for seed in range(first, first + 3)]
        carry_on(pools, clock, 8)
        for each in pools:
            each.arrive_many()
        pools.append(busy_pool(both, first + 3))

    with closing(Database(database_url, clock=clock)) as database:
        migrate(database)
        assert not any(verify(database).values())
        settings = Settings(database_url=database_url, access_log=False)
        with serving(create_app(settings, clock, solver)) as http:
            twins.new = Tenant(http, twins.new.key)
            for each in pools:
                each.read_everything()
                for request in each.keyed:
                    both.post(*request)
            carry_on(pools, clock, 8)
            for each in pools:
                each.close()
                each.close()
                each.read_everything()
        assert not any(verify(database).values())


def test_a_webhook_that_is_behind_at_an_upgrade_gets_every_event_in_order(
    release, database_url, clock, solver
):
    def has_all():
        clock.advance(1)  # past any wait to retry
        return not ok(acme.get(f"/admin/webhooks/{hook['id']}"))["waiting"]

    with Receiver(fail=lambda number: number > 2) as receiver:
        with release("0.2.0").serving(database_url, clock) as http:
            acme = Tenant.create(http)
            hook = receiver.attach(acme)
            acme.configure(DELIVERIES)
            first, *_ = acme.book_many("saver", "standard", "express")
            ok(acme.post(f"/arrivals/{first['id']}/change", {"size": 2}))
            acme.close(1)
            wait_until(lambda: len(receiver.requests) > 2, "a failure")
            stored, failed = acme.every("/events", "events"), receiver.requests[2]

        with closing(Database(database_url, clock=clock)) as database:
            migrate(database)
        receiver.fail, tries = lambda _: False, len(receiver.requests)
        settings = Settings(database_url=database_url, access_log=False, webhook_allow_private=True)
        with serving(create_app(settings, clock, solver)) as http:
            acme = Tenant(http, acme.key)
            acme.book("express")
            wait_until(has_all, "the backlog")
    assert receiver.requests[tries].headers["webhook-id"] == failed.headers["webhook-id"]
    *old, new = receiver.events
    assert as_far_as(stored, old) == stored
    assert (new["seq"], new["type"]) == (len(stored) + 1, "booking.booked")
