"""Which orders of a log are still to come, and in which periods. It runs as `log_jobs` do."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from polyra.api.log_jobs import body_of, naming_parameters
from polyra.booking.importing import Order
from polyra.calendar.calendar import Calendar
from polyra.calendar.instants import SECOND, Instant
from polyra.calendar.period import Period, Rank, period_id
from polyra.calendar.timetable import ONE_DAY
from polyra.errors import invalid
from polyra.logfiles.orders import NEVER, Orders
from polyra.logfiles.reader import read_log
from polyra.logfiles.text import comparable, listed, shown
from polyra.schemas.config import PoolConfig
from polyra.schemas.imports import MAX_IMPORTED
from polyra.schemas.log_options import LogOptions, as_parameters


class Destination(NamedTuple):
    tenant_id: str
    name: str
    config: PoolConfig
    calendar: str  # as it is stored
    open_rank: Rank
    now: Instant


@dataclass
class Coming:
    orders: list[Order] = field(default_factory=list)
    past: int = 0
    cancelled: int = 0
    skipped_rows: int = 0
    notes: list[str] = field(default_factory=list)


def orders_to_come(path: Path, pool: Destination, options: LogOptions, limit: int) -> Coming:
    config, classes = pool.config, pool.config.prices.classes
    with naming_parameters():
        _check_options(options, config)
        files, schedule = [body_of(path)], config.schedule
        log = read_log(files, classes, options, schedule, unpacked_limit=limit, for_import=True)
        orders, periods = log.orders, _Periods(pool)
        coming = Coming(skipped_rows=log.skipped_rows)
        zones = {comparable(each): each for each in config.zones or ()}
        assert orders.references is not None
        for row, reference in enumerate(orders.references):
            if orders.cancelled_at is not None and orders.cancelled_at[row] != NEVER:
                coming.cancelled += 1
            elif (period := periods.of(orders, row)) is None:
                coming.past += 1
            elif isinstance(period, str):
                coming.orders.append(Order(reference, {}, obstacle=period))
            else:
                made = min(int(orders.booked_at[row]), pool.now)
                lead = period.closes_at and (period.closes_at - made) / SECOND
                fields = _fields(orders, row, zones)
                fields["class"] = classes[orders.classes[row]].name
                fields["period_id"] = period_id(pool.tenant_id, pool.name, period.key)
                coming.orders.append(Order(reference, fields, lead))
        _check(coming.orders)
    coming.notes = [*map(as_parameters, (*log.notes, *_notes(coming, config, periods)))]
    return coming


class _Periods:
    """Unlike a replay, an import never puts an order in a period that it did not ask for."""

    def __init__(self, pool: Destination) -> None:
        self._pool, self._calendar = pool, Calendar.loads(pool.calendar)
        self._has_windows = bool(pool.config.schedule and pool.config.schedule.windows)
        self.by_date_alone = 0

    def of(self, orders: Orders, row: int) -> Period | str | None:
        """A period, or why there is none. None if the order's time has passed."""
        calendar, now = self._calendar, self._pool.now
        wanted = int((orders.booked_at if orders.wanted_for is None else orders.wanted_for)[row])
        if (day := calendar.date_at(wanted)) is None:
            return calendar.find(self._pool.open_rank[2])
        window = None if orders.windows is None else orders.windows[row]
        by_date = orders.by_date is not None and orders.by_date[row]
        is_past = day < (calendar.date_at(now) or day) if by_date and not window else wanted < now
        if orders.wanted_for is None or not (self._has_windows or by_date):
            shut = (
                self._on(day) if orders.wanted_for is not None and calendar.is_closed(day) else []
            )
            later = (each for each in shut if (each.closes_at or 0) > wanted)
            found = [next(later, None) or calendar.first_after(wanted)]
        elif window is not None and self._has_windows:
            found = [each for each in self._on(day) if each.name == window]
        elif by_date:
            found = self._on(day)
            self.by_date_alone += len(found) > 1 and not is_past
        else:
            near = (*self._on(day - ONE_DAY), *self._on(day))
            around = [
                each for each in near if (each.starts_at or 0) <= wanted < (each.ends_at or 0)
            ]
            found = sorted(around, key=lambda each: each.starts_at or 0)[-1:]

        period = next(filter(self._is_to_come, found), None)
        if is_past and (period is None or (period.closes_at or 0) <= now):
            return None
        if period or not found:
            what = "no period" if by_date and not window else "no window at that time"
            return period or f"the pool has {what} on {day}; add one, or correct the order"
        return f"its period on {day} has been dispatched; serve this order as you did before"

    def _on(self, day: date) -> list[Period]:
        """An order that was accepted for a closed date is served on it."""
        calendar = self._calendar
        return [*(calendar.if_open(day) if calendar.is_closed(day) else calendar.on(day))]

    def _is_to_come(self, period: Period) -> bool:
        is_shut = self._calendar.is_closed(period.date) and (period.closes_at or 0) > self._pool.now
        return is_shut or period.rank >= self._pool.open_rank


def _check_options(options: LogOptions, config: PoolConfig) -> None:
    if options.period is not None:
        raise invalid("--period", "orders are booked in the pool's own periods; leave this out")
    if config.needs_a_zone and options.zone_column is None:
        fix = "the pool's quotas count by zone; name the column that has it"
        raise invalid("--zone-column", fix)
    if config.schedule is None:
        if options.for_column or options.lead_column is not None:
            fix = "the pool has no dates, so every order goes to its open period; leave this out"
            raise invalid("--for-column" if options.for_column else "--lead-column", fix)
    elif options.timezone not in (None, config.schedule.timezone):
        raise invalid("--timezone", "periods follow the pool's own zone; give --log-timezone")


def _fields(orders: Orders, row: int, zones: Mapping[str, str]) -> dict[str, Any]:
    """`zones` has the pool's spelling of each. One that it lacks is left for the pool to refuse."""
    fields: dict[str, Any] = {} if orders.sizes is None else {"size": int(orders.sizes[row])}
    if orders.values is not None:
        fields["value"] = orders.values[row]
    if orders.zones is not None and (zone := orders.zones[row]):
        fields["zone"] = zones.get(comparable(zone), zone)
    if orders.uses is not None:
        amounts = zip(orders.uses.dtype.names or (), orders.uses[row].item(), strict=True)
        fields["uses"] = {unit: amount for unit, amount in amounts if amount is not None}
    return fields


def _check(orders: list[Order]) -> None:
    if len(orders) > MAX_IMPORTED:
        fix = f"it has {len(orders):,} orders to come; import up to {MAX_IMPORTED:,} at a time"
        raise invalid("body", fix)
    for reference, count in Counter(each.reference for each in orders).most_common(1):
        if count > 1:
            fix = f"{count:,} orders have {shown(reference)}, and all but one would be skipped"
            raise invalid("--reference-column", f"{fix}; choose a column that tells them apart")


def _notes(coming: Coming, config: PoolConfig, periods: _Periods) -> Iterator[str]:
    if config.schedule is None:
        yield "The pool has no dates, so every order that was not cancelled is for its open period."
    if periods.by_date_alone:
        yield (
            "Orders with a date but no time or --window-column, which go to its first window that "
            f"has not been dispatched: {periods.by_date_alone:,}."
        )
    used = {each.fields.get("class") for each in coming.orders}
    if patient := [each.name for each in config.classes if each.waits and each.name in used]:
        yield (
            f"Orders of {listed(patient)} can wait, so they may be served in a later period than "
            "the log gives. If you promised otherwise, count them as a class that cannot wait."
        )
