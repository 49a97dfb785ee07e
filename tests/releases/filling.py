"""A database with something of every stored kind in it, and what the service said about it."""

from contextlib import closing

from polyra.api.app import create_app
from polyra.runtime.settings import Settings
from polyra.storage.database import Database
from polyra.storage.migrate import migrate
from tests.contract.grocer import EVENING, MORNING, WED, Grocer, ids, windows
from tests.releases import additions
from tests.support.in_process import serving
from tests.support.server import OPERATOR_KEY
from tests.support.tenant import DEPOT, Clock, limited, ok
from tests.webhooks.receiver import Receiver

SCHEDULE = {
    "timezone": "Europe/Berlin",
    "cutoffs": [
        {"days": ["mon", "tue", "wed", "thu", "fri"], "at": "14:00"},
        {"days": ["sat"], "at": "11:00", "capacity": 2},
    ],
    "closed_dates": ["2026-12-25"],
}
READS = ("/admin/pools", "/admin/keys", "/admin/pools/default/versions", "/service-phase/1")
READS += ("/arrivals", "/events", "/availability", "/availability?pool=north")
READS_OF_A_GROCER = ("/periods", "/arrivals", "/events", "/service-phase/1")
GROCERS = {"windows": "optimal", "forecast": "forecast"}


def open_a_grocer(acme, pool, policy):
    """Orders ahead, changed and extended; single dates; a window kept by force; a change pending.

    Gives the requests that were made with an idempotency key, and their answers.
    """
    config = windows(capacity=12, policy=policy, currency="GBP", book_ahead="3d")
    acme.configure(config, pool)
    acme.book("saver", pool=pool, size=2)
    acme.close(1, pool=pool)
    periods = ids(acme.periods(pool=pool))
    order = {"pool": pool, "class": "saver", "period_id": periods[0], "size": 3}
    acme.book_many(*["saver"] * 8, pool=pool)
    ok(acme.amend(acme.book_for(periods[2], pool=pool, size=3), "cancel"))
    acme.book_for(periods[-1], pool=pool, size=2, reference="Заказ-9")
    hold = f"/arrivals/{acme.book_for(periods[1], pool=pool, hold_seconds=60)['id']}"
    requests = [
        ("/arrivals", order, f"order-{pool}"),
        (f"{hold}/change", {"period_id": periods[2], "size": 2}, f"change-{pool}"),
        (f"{hold}/extend", {"hold_seconds": 900}, f"extend-{pool}"),
    ]
    keyed = [(request, ok(acme.post(*request))) for request in requests]
    ok(acme.put_date(WED, pool, capacities={"morning": 20}))
    ok(acme.put_date("2026-12-25", pool, closed=True))
    config["schedule"]["windows"] = [MORNING, EVENING | {"days": ["mon", "tue", "wed"]}]
    acme.configure(config, pool, force=True, effective="now")
    assert acme.configure(config | {"capacity": 14}, pool)["pending"]
    return keyed


def upload_a_log(acme, pool):
    rows = (f"2026-02-{day} 15:00,express\n" for day in range(20, 29) for _ in range(4))
    path, columns = f"/admin/pools/{pool}/history", {"time_column": "at", "class_column": "tier"}
    ok(acme.request("POST", path, "at,tier\n" + "".join(rows), params=columns))
    return [path]


def add_a_webhook(acme):
    """It waits for an event that no test causes, so a later release never has one to send."""
    with Receiver() as receiver:
        path = f"/admin/webhooks/{receiver.attach(acme, types=['pool.archived'])['id']}"
        ok(acme.post(f"{path}/test"))
    return [path, f"{path}/deliveries"]


def fill(url, solver=None):
    """Bookings in every status, a schedule, a pending change, a pool not nested, and grocers."""
    with closing(Database(url)) as database:
        migrate(database)
    clock = Clock()
    settings = Settings(
        database_url=url, operator_key=OPERATOR_KEY, access_log=False, webhook_allow_private=True
    )
    with serving(create_app(settings, clock, solver)) as http:
        acme = Grocer.create(http)
        acme.configure(limited(2, 3, 4) | {"schedule": SCHEDULE})
        acme.configure(DEPOT, "north")
        acme.book_many("saver", "standard", pool="north")
        acme.book_many(*["saver"] * 5, "express")
        acme.close(1)
        ok(acme.amend(acme.book("express"), "cancel", once="cancel-1"))
        acme.book("express", hold_seconds=1)
        clock.advance(2)
        held = acme.book("standard", hold_seconds=600, reference="commande n° 7", once="order-7")
        acme.configure(limited(3, 5, 6) | {"schedule": SCHEDULE})
        keyed = [each for pool in GROCERS.items() for each in open_a_grocer(acme, *pool)]
        keyed += additions.use_every_addition(acme)
        grocers = [*GROCERS, additions.POOL]
        reads = [f"{path}?pool={pool}" for pool in grocers for path in READS_OF_A_GROCER]
        reads += [f"/admin/pools/{pool}/dates" for pool in grocers] + ["/admin/people"]
        reads += upload_a_log(acme, "forecast") + add_a_webhook(acme)
        answers = {path: ok(acme.get(path)) for path in (*READS, *reads)}
    facts = {"now": clock(), "admin_key": acme.key, "held": held, "answers": answers}
    return facts | {"keyed": keyed, "grocers": grocers}
