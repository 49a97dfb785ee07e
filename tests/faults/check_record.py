"""Checks that what was acknowledged is stored, and that what is stored was asked for."""

from collections import Counter, defaultdict

from polyra.schemas.config import PoolChange
from tests.faults.record import MAY_BE_STORED, NEEDS_FORCE
from tests.support.tenant import at

ARRIVALS = "booking.booked", "booking.held", "booking.rejected", "booking.waitlisted"
AMENDMENTS = {
    "confirm": "booking.confirmed",
    "cancel": "booking.cancelled",
    "change": "booking.changed",
    "extend": "booking.extended",
}
_UNASKED = "booking.expired", "booking.offered"
_GONE = {"hold_expired", "booking_cancelled", "not_accepted"}  # the last is an entry that waits
_CONFLICTS = {"version_conflict", *NEEDS_FORCE}
_REFUSALS = {
    "confirm": _GONE,
    "cancel": {"already_served"},
    "change": {*_GONE, "already_served", "no_room"},
    "extend": {*_GONE, "already_served", "not_held"},
    "configure now": _CONFLICTS,
    "configure next_period": _CONFLICTS,
    "configure dated": _CONFLICTS,
    "configure by force": {"version_conflict"},
    "withdraw": {*_CONFLICTS, "nothing_pending"},
    "date": {"capacity_below_promises", "invalid_request"},  # it can pass while a client retries
    "date by force": {"invalid_request"},
    "archive": {"pool_not_empty"},
}
_NO_RULE = {"capacity": None, "capacities": None, "closed": False, "like": None, "quotas": None}


def answers(record, _):
    for request in record.requests:
        for answer in request.answers:
            if answer.status == 503:
                if not answer.retry_after:
                    yield f"{request}: 503 with no Retry-After"
            elif answer.status >= 400 and answer.outcome not in _REFUSALS.get(request.kind, ()):
                yield f"{request}: {answer.status} {answer.outcome}"


def repeats(record, stored):
    """A key is acted on once, and an answer that says "nothing was stored" is true."""
    for request in (each for each in record.requests if each.key):
        outcomes = request.outcomes
        bodies = [answer.body for answer in request.answers if answer.succeeded]
        if outcomes.count("ok") > 1:
            yield f"{request}: acted on twice"
        kept = stored.answers.get(request.key)
        if kept and bodies and request.kind == "clear":  # its lists are kept apart from its key
            kept = bodies[0]
        if any(body != kept for body in bodies):
            yield f"{request}: the answer kept for its key is not the one given"
        if request.key in stored.answers and not {"ok", *MAY_BE_STORED} & set(outcomes):
            yield f"{request}: stored by an attempt that said it was not: {outcomes}"


def bookings(record, stored):
    """Every line has a reference of its own, so a second booking for one key shows here."""
    arrived = defaultdict(list)
    for booking in stored.events(*ARRIVALS):
        arrived[booking["reference"]].append(booking)
    for line, answer in record.bookings():
        found = arrived.pop(line["reference"], [])
        if found != [answer] or not _is_as_asked(answer, line):
            yield f"{line}: acknowledged as {answer}, stored as {found}"
    for reference in arrived:
        yield f"{reference}: stored, and no client was told"


def amendments(record, stored):
    """Each is a state that its booking had. Those that changed nothing make no event."""
    states = defaultdict(list)
    for booking in stored.events(*ARRIVALS, *AMENDMENTS.values(), *_UNASKED):
        past, was = states[booking["id"]], booking.get("previous")
        if was and was["status"] == "served" and past and past[-1]["status"] == "booked":
            past.append(past[-1] | {name: was[name] for name in ("status", "served_in_period")})
        if was and past[-1:] != [was]:
            yield f"{was['id']}: changed from {was}, which it was not"
        past.append(_without(booking, "previous"))
    for row in stored.bookings:
        past = states[row["id"]]
        served = {"status": "served", "served_in_period": row["served_in_period"]}
        if past and past[-1]["status"] == "booked" and row["status"] == "served":
            past.append(past[-1] | served)
        if past[-1:] != [row]:
            yield f"{row['id']}: stored as {row}, which is not where its events lead"
    for request, answer in record.acknowledged("clear"):
        for booking in (*answer["done"], *answer["reseated"]):
            if booking not in states[booking["id"]]:
                yield f"{request}: lists {booking}, which it never was"
        for booking in answer["done"]:
            to = request.body and request.body["to"]
            if (booking["date"] != to) if to else (booking["status"] != "cancelled"):
                yield f"{request}: lists {booking} as done"
    for kind, event_type in AMENDMENTS.items():
        told = Counter(map(repr, _cleared(record, kind)))
        for request, answer in record.acknowledged(kind):
            told[repr(answer)] += 1
            past, asked = states[answer["id"]], dict(request.body or {})
            stays = answer["status"] == "served"
            if stays or _was_deferred_from(asked.get("period_id"), answer, past, stored):
                asked.pop("period_id", None)
            if answer not in past or not _is_as_asked(answer, asked):
                yield f"{request}: acknowledged as {answer}, which it never was"
        logged = Counter(repr(_without(each, "previous")) for each in stored.events(event_type))
        for booking in logged - told:
            yield f"{event_type}, and no client was told: {booking}"


def reports(record, stored):
    closes = record.acknowledged("close")
    for request, report in closes:
        if _without(report, "amended") != stored.reports.get(report["period"]):
            yield f"{request}: the stored report is not the one given"
        if any(report[name] != asked for name, asked in request.body.items()):
            yield f"{request}: answered with period {report['period']}"
    for period in stored.reports.keys() - {report["period"] for _, report in closes}:
        report = stored.reports[period]
        if not report["closes_at"] or at(report["closed_at"]) < at(report["closes_at"]):
            yield f"period {period}: closed before its cut-off, and no client was told"


def configurations(record, stored):
    asked = defaultdict(list)  # by the version that each would make
    for request in (each for each in record.requests if each.kind.startswith("configure")):
        config = PoolChange.model_validate(request.body).stored()
        if body := request.acknowledged:
            terms = stored.terms.get(body["version"])
            if not terms or terms.config.stored() != config:
                yield f"{request}: acknowledged as version {body['version']}, which differs"
        if body or MAY_BE_STORED & set(request.outcomes):
            # A change that has nothing to wait for applies now.
            for effective in (request.body["effective"], "now"):
                made = config, effective, request.body.get("force", False)
                asked[int(request.headers["If-Match"]) + 1].append(made)
    for request in (each for each in record.requests if each.kind == "withdraw"):
        if request.acknowledged or MAY_BE_STORED & set(request.outcomes):
            number, forced = int(request.headers["If-Match"]), "force" in request.path
            earlier = (stored.terms[each].config.stored() for each in range(1, number))
            asked[number + 1] += ((config, "now", forced) for config in earlier)
    archived = max(stored.versions) if record.acknowledged("archive") else None
    for number, row in stored.versions.items():
        made = stored.terms[number].config.stored(), row.effective, row.forced
        if number not in (1, archived) and made not in asked[number]:
            yield f"version {number}: stored, and nobody asked for it"


def dates(record, stored):
    logged, asked = stored.events("pool.date_changed"), []
    for request in (each for each in record.requests if each.kind.startswith("date")):
        rule = {"date": request.path.rpartition("/")[2], **_NO_RULE, **(request.body or {})}
        rule.pop("force", None)
        if request.acknowledged and request.body and rule not in logged:
            yield f"{request}: acknowledged, and not stored"
        asked += [rule for each in request.outcomes if each in ("ok", *MAY_BE_STORED)]
    for rule in logged:
        if rule in asked:
            asked.remove(rule)
        else:
            yield f"{rule}: stored more often than it was asked for"


def follower(record, stored):
    numbers = Counter(event["seq"] for event in stored.log)
    for seq in range(1, max(numbers, default=0) + 1):
        if numbers[seq] != 1:
            yield f"event {seq}: in the log {numbers[seq]} times"
    if record.followed != stored.log:
        yield f"the follower's {len(record.followed)} events are not the log's {len(stored.log)}"


def _cleared(record, kind):
    """The bookings that dates' moves changed, or their cancellations cancelled."""
    for request, answer in record.acknowledged("clear"):
        if kind == ("change" if request.body else "cancel"):
            yield from answer["done"]


def _without(document, field):
    return {name: value for name, value in document.items() if name != field}


def _is_as_asked(booking, asked):
    own = {"class", "size", "period_id", "zone", "uses", "value"}
    return all(booking[name] == asked[name] for name in own & {*asked})


def _was_deferred_from(period_id, changed, states, stored):
    """Naming its own period, once that has closed, leaves a booking in the period it waits in."""
    if changed["period_id"] == period_id or all(each["period_id"] != period_id for each in states):
        return False
    numbers = {report["period_id"]: period for period, report in stored.reports.items()}
    return numbers[period_id] < numbers[changed["period_id"]]
