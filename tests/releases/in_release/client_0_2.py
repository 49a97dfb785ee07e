"""Runs on 0.2.0's code. Takes its client through its own tests' calls, against a given service."""

import sys
from pathlib import Path

import polyra
from polyra.client import Client
from tests.client import test_routes as own
from tests.support.server import OPERATOR_KEY
from tests.webhooks.receiver import Receiver


def read_a_pool_that_uses_every_addition(client, **pool):
    found = client.pool(**pool)
    assert found.pending.from_period > found.period
    assert pool["pool"] in [each.name for each in client.pools()]
    assert len({each.key_id for each in client.versions(**pool)}) == 2  # a key's and a person's
    assert "viewer" in [each.role for each in client.keys()]  # noqa: SIM118
    for listed in (client.periods, client.dates, client.calendar, client.reports):
        assert list(listed(**pool))
    assert all(client.booking(each.id) == each for each in client.bookings(**pool))
    assert "booking.changed" in [typed.type for e in client.events(**pool) if (typed := e.typed())]
    assert len(client.report(1, **pool).served) == 3
    assert "van-2" in client.dispatch_csv(1, **pool)
    assert client.availability(**pool).classes["express"].remaining > 0
    assert client.forecast(**pool).period_id
    assert client.earnings(**pool).days
    assert client.plan(found.config).guarantee == found.plan.guarantee


def work_in_it(client, **pool):
    held = client.book("express", hold_seconds=60, **pool)
    assert client.confirm(held.id).status == "booked"
    assert held.id in [each.id for each in client.close_period(2, **pool).served]
    config = client.pool(**pool).pending.config
    assert client.put_pool(config | {"effective": "now"}, **pool).config == config


if __name__ == "__main__":
    assert Path(polyra.__file__).resolve().is_relative_to(Path.cwd()), "this is not the old code"
    url, key = sys.argv[1:]
    with (
        Client(url, key, trust_env=False) as client,
        Client(url, OPERATOR_KEY, trust_env=False) as operator,
        Receiver() as receiver,
    ):
        read_a_pool_that_uses_every_addition(client, pool="additions")
        work_in_it(client, pool="additions")
        own.take_bookings(client)
        own.dispatch(client)
        own.sell_windows(client)
        own.teach_the_forecast(client)
        own.manage_pools(client)
        own.manage_webhooks(client, receiver)
        own.manage_keys(client, operator)
