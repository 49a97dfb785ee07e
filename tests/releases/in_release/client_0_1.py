"""Runs on 0.1.0's code. Takes its client through its own tests' calls, against a given service."""

import sys
from pathlib import Path

import polyra
from polyra.client import Client, Refused
from tests.client.test_routes import dispatch, manage_keys, manage_pools, take_bookings
from tests.support.server import OPERATOR_KEY


def use_a_pool_that_sells_windows(client):
    """A shop's old checkout goes on running after someone has given its pool windows."""
    assert client.availability(pool="windows").classes["express"].remaining > 0
    held = client.book("saver", pool="windows", hold_seconds=60)
    assert client.confirm(held.id).status == "booked"
    assert held.id in [each.id for each in client.bookings(pool="windows")]
    assert held.id in [each.id for each in client.close_period(1, pool="windows").served]
    assert "booking.changed" in [each.type for each in client.events(pool="windows")]
    assert client.calendar(pool="windows")
    assert [each.version for each in client.versions(pool="windows")] == [1]
    assert client.put_pool(client.pool("windows").config, pool="windows").version == 1


def refusal_of(call, *arguments):
    try:
        call(*arguments)
    except Refused as error:
        return error.status, error.code
    return None


if __name__ == "__main__":
    assert Path(polyra.__file__).resolve().is_relative_to(Path.cwd()), "this is not the old code"
    url, key = sys.argv[1:]
    with (
        Client(url, key, trust_env=False) as client,
        Client(url, OPERATOR_KEY, trust_env=False) as operator,
    ):
        take_bookings(client)
        dispatch(client)
        manage_pools(client)
        manage_keys(client, operator)
        assert refusal_of(client.book, "gold") == (422, "unknown_class")
        assert refusal_of(client.close_period, 99) == (409, "period_not_open")
        use_a_pool_that_sells_windows(client)
