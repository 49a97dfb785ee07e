"""The checker can fail: each of its checks catches a fault that is put there on purpose."""

import sqlite3
from contextlib import closing
from copy import deepcopy
from dataclasses import replace

import pytest

from tests.faults import rigs, scenarios
from tests.faults.background import wait_until
from tests.faults.checker import CHECKS, compare, differences
from tests.faults.flaky_receiver import MISHAPS
from tests.faults.load import under_load
from tests.faults.pools import CLEARED
from tests.faults.record import Answer


def first(where, table="bookings"):
    own = "pool = 'windows'"
    return f"{own} AND seq = (SELECT min(seq) FROM {table} WHERE {own} AND {where})"


SERVED = first("status = 'served' AND NOT amended")
LARGE = first("status = 'served' AND size > 1 AND NOT amended")
IMPATIENT = first("status = 'served' AND class_name = 'express'")
REJECTED = first("status = 'rejected'")
CANCELLED = first("status = 'cancelled'")
CHANGE = first("type = 'booking.changed'", "events")
CORRECTION = first("amends IS NOT NULL", "events")
DATE = first("type = 'pool.date_changed'", "events")
AT_NOON = (
    "pool = 'quotas' AND NOT amended AND served_in_period IN"
    " (SELECT period FROM reports"
    " WHERE pool = 'quotas' AND json_extract(summary, '$.name') = 'noon')"
)
COPY = f"CREATE TEMP TABLE copy AS SELECT * FROM bookings WHERE {SERVED};"
PASTE = "INSERT INTO bookings SELECT * FROM copy"

DAMAGE = {
    "a booking is lost": (
        f"DELETE FROM bookings WHERE {SERVED}",
        "bookings promises follower webhook",
    ),
    "a booking is doubled": (
        f"{COPY} UPDATE copy SET id = 'twin', seq = 1000000; {PASTE}",
        "bookings promises",
    ),
    "a booking is invented": (
        f"{COPY} UPDATE copy SET id = 'new', seq = 1000000, reference = 'nobody'; {PASTE}",
        "bookings",
    ),
    "a customer is served late": (
        f"UPDATE bookings SET ends_at = ends_at - 86400000 WHERE {SERVED}",
        "promises",
    ),
    "a customer is served early": (
        "UPDATE bookings SET period_key = (SELECT key FROM periods WHERE pool = 'windows'"
        f" AND number = served_in_period + 1) WHERE {IMPATIENT}",
        "promises",
    ),
    "an order is served in part": (f"UPDATE bookings SET size = 1 WHERE {LARGE}", "promises"),
    "a cancellation is undone": (
        f"UPDATE bookings SET status = 'booked' WHERE {CANCELLED}",
        "amendments promises",
    ),
    "a change of booking is lost": (f"DELETE FROM events WHERE {CHANGE}", "amendments replay"),
    "a booking is changed unasked": (
        f"UPDATE events SET data = json_set(data, '$.size', 4) WHERE {CHANGE}",
        "amendments replay",
    ),
    "a correction overfills a list": (
        "UPDATE events SET data = json_set(data, '$.status', 'served', '$.size', 99)"
        f" WHERE {CORRECTION}",
        "corrections amendments",
    ),
    "a rejection becomes a booking": (
        f"UPDATE bookings SET status = 'booked', reason = NULL WHERE {REJECTED}",
        "bookings replay",
    ),
    "a period is over capacity": (
        "UPDATE bookings SET served_in_period = 1 WHERE status = 'served'",
        "capacity",
    ),
    "a period has more places than it was given": (
        "UPDATE reports SET summary = json_set(summary, '$.capacity', 41)",
        "capacity",
    ),
    "a guarantee is not met": (
        "UPDATE reports SET summary = json_set(summary, '$.guarantee', 1000)",
        "guarantees reports",
    ),
    "a guarantee is dropped unasked": (
        "UPDATE reports SET summary = json_set(summary, '$.guarantee', null)",
        "guarantees",
    ),
    "a quota is exceeded": (
        """UPDATE bookings SET uses = '{"kg": "999"}' WHERE pool = 'quotas'""",
        "quotas",
    ),
    "a class is served outside its windows": (
        f"UPDATE bookings SET class_name = 'express' WHERE {AT_NOON}",
        "class_rules",
    ),
    "an offer goes to someone who was not waiting for it": (
        "UPDATE events SET data = json_set(data, '$.size', 9) WHERE type = 'booking.offered'",
        "waiting_list",
    ),
    "a value is misreported": (
        "UPDATE reports SET summary = json_set(summary, '$.value', 1000)",
        "values",
    ),
    "a reward is misreported": (
        "UPDATE reports SET summary = json_set(summary, '$.reward', 1000)",
        "guarantees",
    ),
    "released reward is invented": (
        "UPDATE reports SET summary = json_set(summary, '$.released_reward', 100000)",
        "guarantees",
    ),
    "idempotency keys are forgotten": ("DELETE FROM idempotency_keys", "repeats"),
    "a configuration is replaced": (
        "UPDATE pool_versions SET terms = replace(terms, '1100d', '1000d')"
        " WHERE pool = 'windows' AND version = 2",
        "configurations",
    ),
    "a date is changed unasked": (
        f"UPDATE events SET data = json_set(data, '$.capacity', 99) WHERE {DATE}",
        "dates",
    ),
}


@pytest.fixture(scope="module")
def sound():
    """The record of a run with no fault, and its database in memory."""
    with closing(sqlite3.connect(":memory:")) as kept:
        with rigs.sqlite(workers=1) as rig:
            with under_load(rig.replicas, seed=0) as load:
                scenarios.race(rig, load)
                wait_until(lambda: _has_all_to_damage(rig.file), "a row for each damage")
            with closing(sqlite3.connect(rig.file)) as live:
                live.backup(kept)
        yield load.record, kept


def _has_all_to_damage(file):
    rows = [f"bookings WHERE {each}" for each in (LARGE, IMPATIENT, REJECTED, CANCELLED, AT_NOON)]
    rows += [f"events WHERE {each}" for each in (CHANGE, CORRECTION, DATE)]
    rows += ["pool_versions WHERE pool = 'windows' AND version = 2"]
    with closing(sqlite3.connect(file)) as live:
        return all(live.execute(f"SELECT 1 FROM {each}").fetchone() for each in rows)


@pytest.fixture
def damaged(sound, tmp_path):
    def damage(script):
        with closing(sqlite3.connect(tmp_path / "copy.db")) as copy:
            sound[1].backup(copy)
            copy.executescript(script)
        return f"sqlite:///{tmp_path}/copy.db"

    return damage


def test_with_the_lock_off_the_checker_finds_decisions_that_the_core_would_not_make():
    with rigs.postgres_with_no_lock() as rig:
        _, found = scenarios.run(rig, scenarios.collide)
    assert found.keys() >= {"replay", "follower", "verify"}


@pytest.mark.parametrize("damage", DAMAGE)
def test_damage_to_the_database_is_found(sound, damaged, damage):
    record, (script, checks) = sound[0], DAMAGE[damage]
    pools = CLEARED if checks in ("quotas", "class_rules", "waiting_list") else ["windows"]
    assert compare(record, damaged(script), pools).keys() >= set(checks.split())


def test_every_check_of_the_database_is_shown_to_fail():
    shown = {name for _, checks in DAMAGE.values() for name in checks.split()}
    assert shown == {check.__name__ for check in CHECKS} - {"answers"}


def test_wrong_counts_are_found_by_polyra_verify(sound, damaged):
    url = damaged("UPDATE pools SET state = json_set(state, '$.live', 1)")
    assert differences(sound[0], url).keys() == {"verify"}


def test_a_wrong_answer_or_a_missed_event_is_found(sound, damaged):
    record = deepcopy(sound[0])
    url = damaged("")
    assert compare(record, url) == {}

    keyed = (each for each, _ in record.acknowledged("arrival") if each.outcomes == ["ok"])
    next(keyed).answers.insert(0, Answer(500, "internal_error"))
    next(keyed).answers.insert(0, Answer(503, "database_unavailable", retry_after=None))
    twice, denied = next(keyed), next(keyed)
    twice.answers *= 2
    denied.answers = [
        Answer(503, "database_unavailable", retry_after="1"),
        denied.answers[0]._replace(outcome="replayed"),
    ]
    del record.followed[10]
    found = {name: len(lines) for name, lines in compare(record, url).items()}
    assert found == {"answers": 2, "repeats": 2, "follower": 1}


WRONG_DELIVERIES = {
    "are not the log's": lambda tries: [each for each in tries if each.event != tries[-1].event],
    "sent before": lambda tries: [tries[-1], *tries],
    "id changed": lambda tries: [*tries, tries[0]._replace(message_id="msg_other")],
    "same id": lambda tries: [each._replace(message_id="msg_one") for each in tries],
    "body changed": lambda tries: [*tries, tries[-1]._replace(event=tries[-1].event | {"at": 0})],
    "signature": lambda tries: [*tries, tries[0]._replace(signed=False)],
}


@pytest.mark.parametrize("words", WRONG_DELIVERIES)
def test_a_wrong_delivery_to_the_flaky_webhook_is_found(sound, damaged, words):
    assert {each.mishap for each in sound[0].deliveries} == {None, *MISHAPS}
    wrong = WRONG_DELIVERIES[words](sound[0].of("default").deliveries)
    found = compare(replace(sound[0], deliveries=wrong), damaged(""), ["default"])
    assert words in found["webhook"][0]
