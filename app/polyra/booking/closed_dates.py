"""A closed date has no periods, unless someone was promised one."""

from dataclasses import replace

from polyra.booking.step import Draft
from polyra.calendar.calendar import date_in
from polyra.calendar.period import Period, rank_at
from polyra.calendar.timetable import keyed


def bring_back(draft: Draft, key: str) -> Period | None:
    """Give a closed date this period again, with no places, for an order accepted elsewhere.

    None if its cut-off has passed, or if it would come before a promise that is counted in periods.
    """
    pool, calendar, day = draft.pool, draft.pool.calendar, date_in(key)
    usual = keyed(calendar.if_open(day), key) if day and calendar.is_closed(day) else None
    if usual is None or usual.rank <= max(rank_at(draft.now), pool.last_closed):
        return None
    period = usual._replace(capacity=0, selling=False)
    goes_first = period.rank < pool.open.rank
    for claim in draft.seating(pool.open).wanted:
        latest = pool.unfinished(claim.last) or pool.open
        if claim.serve_by_period and period.rank < latest.rank:
            return None
        if goes_first and claim.first != pool.open.key:
            return None
    if goes_first and pool.pending and not pool.from_date:  # the change waits for the open period
        return None
    pool.calendar = replace(calendar, exceptions={**calendar.exceptions, key: period})
    if goes_first:
        pool.open = period
    return period
