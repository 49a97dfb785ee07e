"""The waiting list's order, worked out from the log."""

from collections import defaultdict

from tests.faults.excuses import overruled

_ALIKE = "period_id", "class", "size", "zone", "uses"


def waiting_list(record, stored):
    """Nobody gets a place while an earlier entry waits for just the same."""
    lists, excused = defaultdict(list), {each["id"] for each in overruled(record)}
    is_by_value = any(each.config.decide_by == "value" for each in stored.terms.values())
    for kind, data in ((event["type"], event["data"]) for event in stored.log):
        if not kind.startswith("booking."):
            continue
        name = data["id"]
        waiting = lists[repr([data[each] for each in _ALIKE + ("value",) * is_by_value])]
        if kind == "booking.waitlisted":
            waiting.append(name)
        elif kind == "booking.offered" and waiting[:1] != [name]:
            yield f"{name}: offered a place, when the list was {waiting}"
        elif kind in ("booking.booked", "booking.held") and waiting and name not in excused:
            yield f"{name}: accepted ahead of {waiting}"
        if kind != "booking.waitlisted" and name in waiting:
            waiting.remove(name)
