"""Corrections after dispatch: checked apart, and undone so that the other rules see each close."""

from collections import Counter
from functools import wraps


def is_correction(event):
    return (event["data"].get("previous") or {}).get("status") == "served"


def corrections(_, stored):
    """No list grows past its capacity, and whoever is moved says where from."""
    taken = Counter({period: report["taken"] for period, report in stored.reports.items()})
    left = {}
    for event in stored.log:
        data = event["data"]
        if event["type"] == "period.closed":
            for line in stored.reports[data["period"]]["served"]:
                if (line.get("moved_from") or {}).get("period") != left.get(line["id"]):
                    yield f"{line}: it last left the list of period {left.get(line['id'])}"
        elif is_correction(event):
            period = data["previous"]["served_in_period"]
            growth = data["size"] * (data["status"] == "served") - data["previous"]["size"]
            taken[period] += growth
            report = stored.reports.get(period)
            if not report or (growth > 0 and taken[period] > report["capacity"]):
                yield f"period {period}: corrected to {taken[period]} places, which it never had"
            if data["status"] == "booked":
                left[data["id"]] = period


def as_dispatched(check):
    """The check sees a stand-in on each list that a booking left, and its move as a new order."""

    @wraps(check)
    def undone(record, stored):
        stand_ins, log = {}, []
        for event in stored.log:
            if not is_correction(event):
                log.append(event)
                continue
            was = event["data"]["previous"]
            name = f"{was['id']} in {was['served_in_period']}"
            stand_ins.setdefault((was["id"], was["served_in_period"]), was | {"id": name})
            if event["data"]["status"] == "booked":
                log.append(event | {"type": "booking.booked"})
        reports = {
            period: report
            | {
                "served": [
                    line | {"id": stand_ins.get((line["id"], period), line)["id"]}
                    for line in report["served"]
                ]
            }
            for period, report in stored.reports.items()
        }
        rows = [
            row for row in stored.bookings if (row["id"], row["served_in_period"]) not in stand_ins
        ]
        rows += stand_ins.values()
        return check(record, stored._replace(bookings=rows, reports=reports, log=log))

    return undone
