"""The reports of closed periods, as they were stored."""

from typing import Any, NamedTuple

import orjson
from sqlalchemy import select

from polyra.booking.pool import Pool
from polyra.booking.records import Booking, Lists
from polyra.booking.reports import idle_report
from polyra.calendar.instants import rfc3339
from polyra.errors import Problem
from polyra.schemas.reports import ReportPage, ReportSummary, ServicePhaseRequest
from polyra.schemas.schedule import Schedule
from polyra.storage import bulk
from polyra.storage.paging import page
from polyra.storage.reader import Reader
from polyra.storage.tables import events, of_pool, report_parts, reports

_ACTIONS = {"cancelled": "cancelled", "booked": "moved", "served": "changed"}  # by the new status


class DispatchList(NamedTuple):
    """A closed period's lists, with its corrections made."""

    summary: dict[str, Any]
    lines: list[tuple[str, Booking]]  # served or deferred, and who
    schedule: Schedule | None


def find_period(reader: Reader, request: ServicePhaseRequest) -> tuple[int | str, bool]:
    """The number or the key of the period that a request names, and whether it has closed."""
    pool = reader.stored_pool(request.pool)
    if request.period is not None:
        return request.period, request.period < pool.period
    key = pool.key_of(request.period_id)
    return key, pool.unfinished(key) is None


def read_report(reader: Reader, name: str, period: int | str) -> bytes:
    """As JSON, which is put together without parsing: it can have 100,000 lines."""
    pool = reader.settled_pool(name)
    number = period if isinstance(period, int) else _number_of(reader, pool, period)
    require_closed(pool, number)
    key = reader.tenant_id, name, number
    for summary, last in bulk.fetch(reader.connection, reports, [key], ("summary", "lists")):
        amended = _amendments(reader, name, number)
        if '"period_id":' not in summary:
            lists = read_lists(reader, name, number) | {"amended": amended}
            return orjson.dumps(_summary(pool, summary) | lists)
        halves = [_halves(part) for part in (*_parts(reader, name, number), last)]
        served, deferred = (",".join(filter(None, each)) for each in zip(*halves, strict=True))
        if '"quotas_exceeded":' not in summary:
            summary = orjson.dumps(_summary(pool, summary)).decode()
        start = f'{summary[:-1]},"served":[{served}],"deferred":[{deferred}],"amended":'
        return start.encode() + orjson.dumps(amended) + b"}"
    return idle_report(name, number).to_json()


def require_closed(pool: Pool, number: int) -> None:
    if number >= pool.period:
        fix = f"Period {number} has not closed, so has no report. Period {pool.period} is open."
        raise Problem("report_not_found", fix, open_period=pool.period)


def read_dispatch_list(reader: Reader, name: str, period: int) -> DispatchList:
    report, rows = orjson.loads(read_report(reader, name, period)), reader.rows(name)
    lines = []
    for action in ("served", "deferred"):
        listed = report.pop(action)
        found = {each.id: each for each in rows.bookings([line["id"] for line in listed])}
        for line in listed:
            booking = found[line["id"]]
            if action == "deferred":  # as it was then
                booking = booking._replace(class_name=line["class"], size=line.get("size", 1))
            if action == "deferred" or booking.served_in_period == period:
                lines.append((action, booking))
    return DispatchList(report, lines, reader.stored_pool(name).terms.config.schedule)


def read_lists(reader: Reader, name: str, number: int) -> Lists:
    key = reader.tenant_id, name, number
    [[last]] = bulk.fetch(reader.connection, reports, [key], ("lists",))
    lists = Lists(served=[], deferred=[])
    for part in map(orjson.loads, (*_parts(reader, name, number), last)):
        for action, lines in lists.items():
            lines += (line if "size" in line else line | {"size": 1} for line in part[action])
    return lists


def read_reports(reader: Reader, name: str, after: int, limit: int) -> ReportPage:
    pool, period = reader.settled_pool(name), reports.c.period
    query = select(period, reports.c.summary).where(of_pool(reports, reader.tenant_id, name))
    query = query.where(period < (after or pool.period))
    rows = reader.connection.execute(query.order_by(period.desc()).limit(limit + 1)).all()
    listed, oldest = page(rows, limit, lambda row: row.period)
    summaries = [ReportSummary(**_summary(pool, row.summary)) for row in listed]
    return ReportPage(reports=summaries, next=oldest)


def _summary(pool: Pool, stored: str) -> dict[str, Any]:
    """Release 0.1.0 knew a period by its number alone, and each booking took one place."""
    summary: dict[str, Any] = orjson.loads(stored)
    if "period_id" not in summary:
        summary |= dict.fromkeys(("date", "name", "starts_at", "ends_at"))
        summary |= {"period_id": pool.id_of(f"n{summary['period']}"), "late": False}
        summary["taken"] = summary["served_count"]
    if "value" not in summary:  # before release 0.3.0
        summary |= {"value": summary["reward"], "quotas": {}, "quotas_exceeded": {}}
    return summary


def _amendments(reader: Reader, name: str, number: int) -> list[dict[str, Any]]:
    query = select(events.c.at, events.c.actor, events.c.data).order_by(events.c.seq)
    query = query.where(of_pool(events, reader.tenant_id, name), events.c.amends == number)
    amendments = []
    for at, actor, data in reader.connection.execute(query):
        booking = orjson.loads(data)
        was = booking.pop("previous")
        amendments.append(
            {field: was[field] for field in ("id", "class", "reference", "size")}
            | {"action": _ACTIONS[booking["status"]], "at": rfc3339(at), "booking": booking}
            | {"actor": actor and orjson.loads(actor)}
        )
    return amendments


def _parts(reader: Reader, name: str, number: int) -> list[str]:
    query = select(report_parts.c.lists).where(of_pool(report_parts, reader.tenant_id, name))
    in_order = query.where(report_parts.c.period == number).order_by(report_parts.c.through_seq)
    return list(reader.connection.scalars(in_order))


def _halves(lists: str) -> tuple[str, str]:
    """The lines served and deferred. In users' text a quote is escaped, so cannot match."""
    served, _, deferred = lists.removeprefix('{"served":[').partition('],"deferred":[')
    return served, deferred.removesuffix("]}")


def _number_of(reader: Reader, pool: Pool, key: str) -> int:
    for seating in reader.rows(pool.name).seatings([key]):
        if seating.number:
            return seating.number
    fix = "That period left the calendar, or passed with nobody in it, so it has no report."
    raise Problem("report_not_found", fix, open_period=pool.period)
