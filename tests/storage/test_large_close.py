"""A large period closes over several transactions, and nobody can tell."""

import pytest

from polyra.booking import closing
from polyra.booking.commands import CatchUp, Close
from polyra.storage import transaction
from polyra.storage.jobs import NotYet
from polyra.storage.verify import verify
from tests.support.commands import RIVAL, arrive, configure, run
from tests.support.tenant import limited, ok, one_class

ORDERS = ["saver", "express", "saver", "standard"] * 12


@pytest.fixture
def small_steps(monkeypatch):
    monkeypatch.setattr(closing, "BOOKINGS_IN_A_STEP", 7)
    monkeypatch.setattr(transaction, "SECONDS_ALONE", 0)  # so each step has a transaction


def book(tenant, pool):
    tenant.configure(limited(20, 30, 30), pool)
    arrivals = [{"class": name, "reference": str(n)} for n, name in enumerate(ORDERS)]
    return ok(tenant.post("/arrivals/batch", {"pool": pool, "arrivals": arrivals}))["arrivals"]


def outline(report):
    lists = ([each["reference"] for each in report[name]] for name in ("served", "deferred"))
    return *lists, report["reward"], report["guarantee"]


def test_a_close_in_steps_serves_whom_a_close_in_one_would(acme, request):
    book(acme, "whole"), book(acme, "steps")
    whole = [outline(acme.close(period, pool="whole")) for period in (1, 2)]
    assert (len(whole[0][0]), len(whole[0][1])) == (30, 18)
    request.getfixturevalue("small_steps")
    assert [outline(acme.close(period, pool="steps")) for period in (1, 2)] == whole
    events = acme.every("/events", "events", pool="steps")
    closed = [each["data"] for each in events if each["type"] == "period.closed"]
    assert [len(each["served"]) for each in closed] == [30, 18]


def test_a_close_that_a_crash_cut_short_is_finished_before_anything_else(
    acme, database, small_steps
):
    booked = book(acme, "default")
    pool = acme.get("/admin/me").json()["tenant"]["id"], "default"
    run(database, Close(1), pool=pool)
    assert run(database, CatchUp(), pool=pool) is NotYet.PUT_OFF
    assert verify(database) == {pool: []}
    assert acme.book("express")["period"] == 2
    assert acme.reread(booked[1])["served_in_period"] == 1
    assert len(acme.close(1)["served"]) == 30


def test_another_tenant_books_between_the_steps(database, small_steps):
    run(database, configure(one_class(20)), *[arrive()] * 20)
    run(database, configure(one_class(1)), pool=RIVAL)
    run(database, Close(1))
    assert run(database, arrive(), pool=RIVAL).status == "booked"
    assert [run(database, CatchUp()) for _ in range(3)] == [NotYet.PUT_OFF] * 2 + [None]
    assert not any(verify(database).values())
