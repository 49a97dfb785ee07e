"""What a dispatch system calls."""

from collections.abc import AsyncIterator, Iterable, Mapping
from datetime import date
from typing import Any

from polyra.client.calls import Call, Listing, names, once, one, segment, text
from polyra.client.connections import AsyncConnection
from polyra.client.results import (
    Booking,
    ClearedDate,
    Corrected,
    Event,
    EventPage,
    Preview,
    Report,
    ReportSummary,
)


class AsyncDispatch(AsyncConnection):
    def bookings(
        self,
        *,
        pool: str = "default",
        period: int | None = None,
        period_id: str | None = None,
        promised_in: str | None = None,
        seated_in: str | None = None,
        seated_on: date | str | None = None,
        status: str | None = None,
        reference: str | None = None,
        containing: str | None = None,
        live: bool | None = None,
        newest_first: bool = False,
    ) -> AsyncIterator[Booking]:
        """A pool's arrivals, oldest first, rejections included.

        `period` is the number of the one open on arrival, `period_id` the one asked for, and
        `promised_in` the id of one that may serve them. `seated_in` and `seated_on` give those who
        have a place in a period, or on a date, now. `containing` is part of a reference.
        """
        query = {
            "pool": pool,
            "period": period,
            "period_id": period_id,
            "promised_in": promised_in,
            "seated_in": seated_in,
            "seated_on": seated_on,
            "status": status,
            "reference": reference,
            "q": containing,
            "live": live,
            "newest_first": newest_first or None,
        }
        return self._walk(Listing("/arrivals", "arrivals", Booking, query))

    async def move_date(
        self,
        day: date | str,
        to: date | str,
        *,
        pool: str = "default",
        period_id: str | None = None,
        override: bool = False,
        idempotency_key: str | None = None,
    ) -> ClearedDate:
        """Move all who would be served on a date, or in one of its periods, dearest first."""
        route = f"POST /admin/pools/{segment(pool)}/dates/{segment(str(day))}/move"
        body = {"to": to, "period_id": period_id, "override": override or None}
        call = Call(route, one(ClearedDate), body=body, headers=once(idempotency_key))
        return await self._send(call)

    async def cancel_date(
        self,
        day: date | str,
        *,
        pool: str = "default",
        period_id: str | None = None,
        idempotency_key: str | None = None,
    ) -> ClearedDate:
        """Cancel all who would be served on a date, unless another can keep their promise."""
        route = f"POST /admin/pools/{segment(pool)}/dates/{segment(str(day))}/cancel"
        body = {"period_id": period_id}
        call = Call(route, one(ClearedDate), body=body, headers=once(idempotency_key))
        return await self._send(call)

    async def close_period(
        self, period: int | None = None, *, pool: str = "default", period_id: str | None = None
    ) -> Report:
        """Close a period, by its number or its id. One that is closed gives its stored report."""
        body = {"pool": pool, "period": period, "period_id": period_id}
        return await self._send(Call("POST /service-phase", one(Report), body=body))

    async def report(self, period: int, *, pool: str = "default") -> Report:
        """A closed period's report."""
        return await self._send(Call(f"GET /service-phase/{period:d}", one(Report), {"pool": pool}))

    def reports(self, *, pool: str = "default") -> AsyncIterator[ReportSummary]:
        """Closed periods, newest first, without their lists of bookings."""
        return self._walk(Listing("/service-phase", "reports", ReportSummary, {"pool": pool}))

    async def dispatch_csv(self, period: int, *, pool: str = "default") -> str:
        """A closed period's served and deferred bookings, as CSV."""
        route = f"GET /service-phase/{period:d}/dispatch.csv"
        return await self._send(Call(route, text, {"pool": pool}))

    async def move_served(
        self, period: int, ids: Iterable[str], period_id: str, *, pool: str = "default"
    ) -> Corrected:
        """Book some of a closed period's customers into `period_id`, dearest first."""
        body = {"pool": pool, "ids": names(ids), "period_id": period_id}
        route = f"POST /service-phase/{period:d}/move"
        return await self._send(Call(route, one(Corrected), body=body, repeatable=False))

    async def cancel_served(
        self, period: int, ids: Iterable[str], *, pool: str = "default"
    ) -> Corrected:
        """Cancel those of these bookings that are still on a closed period's list."""
        route, body = f"POST /service-phase/{period:d}/cancel", {"pool": pool, "ids": names(ids)}
        return await self._send(Call(route, one(Corrected), body=body, repeatable=False))

    async def preview(
        self,
        arrival: Mapping[str, Any] | None = None,
        *,
        change: Mapping[str, Any] | None = None,
        ids: Iterable[str] | None = None,
        pool: str = "default",
    ) -> Preview:
        """What an arrival, or a change to each of `ids`, would do to the floors. Stores nothing."""
        body = {"pool": pool, "arrival": arrival, "change": change, "ids": names(ids)}
        return await self._send(Call("POST /arrivals/preview", one(Preview), body=body))

    def events(
        self, *, pool: str = "default", after: int = 0, poll_seconds: float | None = None
    ) -> AsyncIterator[Event]:
        """Every change after the event whose `seq` is `after`. With `poll_seconds`, for ever."""
        query = {"pool": pool, "after": after}
        return self._walk(Listing("/events", "events", Event, query, poll_seconds))

    async def event_page(
        self,
        *,
        pool: str = "default",
        after: int = 0,
        limit: int | None = None,
        booking_id: str | None = None,
        only: str | None = None,
        newest_first: bool = False,
    ) -> EventPage:
        """One page of `events`, which also says how many were `pruned` since the cursor."""
        query = {"pool": pool, "after": after, "limit": limit, "booking_id": booking_id}
        query |= {"only": only, "newest_first": newest_first or None}
        return await self._send(Call("GET /events", one(EventPage), query))
