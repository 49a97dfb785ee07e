"""A pool that uses all that came after release 0.2.0. It starts on Monday, 09:00."""

from tests.contract.grocer import EVENING, FRI, MON, MORNING, SIZED, THU, TUE, WED, windows
from tests.support.people import Browser
from tests.support.tenant import ok

POOL = "additions"
_WEEKDAYS = {"days": ["mon", "tue", "wed", "thu", "fri"]}
_WINDOWS = MORNING | _WEEKDAYS | {"id": "am"}, EVENING | _WEEKDAYS | {"id": "pm"}
_QUOTAS = [
    {"name": "picking", "per": "date", "unit": "orders", "capacity": 30},
    {"name": "weight", "unit": "kg", "capacity": 90, "default": 2, "windows": ["morning"]},
]
CONFIG = windows(*_WINDOWS, capacity=8, policy="forecast", floor="low", book_ahead="7d") | {
    "classes": [SIZED[0] | {"windows": ["evening"], "notice": "2h"}, *SIZED[1:]],
    "zones": ["centre", "hills"],
    "quotas": _QUOTAS,
    "decide_by": "value",
}


def use_every_addition(acme):
    """Leaves a change pending. Gives the keyed requests that it made, with their answers."""

    def book(day, name, **more):
        return acme.book_for(acme.id_of(day, name, pool=POOL), pool=POOL, **more)

    acme.configure(CONFIG, POOL)
    acme.with_role("viewer", pools=[POOL])
    lead = Browser.of(acme, "admin")
    ok(acme.put_date("2026-03-07", POOL, like="fri", quotas={"picking": 40}))
    book("2026-03-07", "morning", zone="hills", uses={"kg": 32.5}, value=61.2)
    book(FRI, "evening", override=True)
    book(FRI, "evening", decided="rejected")
    assert [book(TUE, "evening", size=3, decided="accepted") for _ in range(3)][-1]["overbooked"]
    _, left, _ = (book(TUE, "evening", wait=True) for _ in range(3))
    assert ok(acme.amend(left, "cancel"))["decision"] == "rejected"
    taken = [book(FRI, "morning", size=size, decided="accepted") for size in (3, 3, 2)]
    entry = book(FRI, "morning", wait=True)
    ok(acme.amend(taken[0], "cancel"))
    assert (entry["status"], acme.reread(entry)["status"]) == ("waitlisted", "held")

    dispatched = [book(MON, "evening", reference=f"van-{number}") for number in range(3)]
    acme.close(1, pool=POOL)
    ok(lead.post(f"/arrivals/{dispatched[0]['id']}/cancel", {"override": True}))
    later = acme.id_of(THU, "evening", pool=POOL)
    ok(acme.change(dispatched[1], period_id=later, override=True))

    book(WED, "morning")
    move = f"/admin/pools/{POOL}/dates/{WED}/move", {"to": THU}, "move-wednesday"
    moved = ok(acme.post(*move))
    assert moved["done"]
    assert ok(lead.put(CONFIG, POOL, capacity=14, effective=THU))["pending"]["from_date"]
    return [(move, moved)]
