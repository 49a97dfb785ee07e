"""What a checkout calls."""

from collections.abc import AsyncIterator, Iterable, Mapping
from datetime import date
from typing import Any

from polyra.client.calls import Call, Listing, Quantity, many, once, one, order_query, segment
from polyra.client.connections import AsyncConnection
from polyra.client.results import Availability, Booking, Period


class AsyncCheckout(AsyncConnection):
    def periods(
        self,
        first: date | str | None = None,
        last: date | str | None = None,
        *,
        pool: str = "default",
        size: int | None = None,
        zone: str | None = None,
        uses: Mapping[str, Quantity] | None = None,
        value: Quantity | None = None,
    ) -> AsyncIterator[Period]:
        """What such an order can have, on these local dates or all that are on sale."""
        query = {
            "pool": pool,
            "from": first,
            "to": last,
            "size": size,
            **order_query(zone, uses, value),
        }
        return self._walk(Listing("/periods", "periods", Period, query))

    async def availability(
        self,
        *,
        pool: str = "default",
        period_id: str | None = None,
        zone: str | None = None,
        uses: Mapping[str, Quantity] | None = None,
        value: Quantity | None = None,
    ) -> Availability:
        """How many of each class would be accepted now; by default, in the open period."""
        query = {"pool": pool, "period_id": period_id, **order_query(zone, uses, value)}
        return await self._send(Call("GET /availability", one(Availability), query))

    async def book(
        self,
        class_name: str,
        *,
        pool: str = "default",
        period_id: str | None = None,
        size: int | None = None,
        reference: str | None = None,
        hold_seconds: int | None = None,
        wait: bool = False,
        zone: str | None = None,
        uses: Mapping[str, Quantity] | None = None,
        value: Quantity | None = None,
        override: bool = False,
        decided: str | None = None,
        idempotency_key: str | None = None,
    ) -> Booking:
        """Ask for places: by default one, in the open period. A rejection is a result."""
        body = {
            "pool": pool,
            "class": class_name,
            "period_id": period_id,
            "size": size,
            "reference": reference,
            "hold_seconds": hold_seconds,
            "wait": wait or None,
            "zone": zone,
            "uses": uses,
            "value": value,
            "override": override or None,
            "decided": decided,
        }
        headers = once(idempotency_key)
        return await self._send(Call("POST /arrivals", one(Booking), body=body, headers=headers))

    async def book_many(
        self,
        arrivals: Iterable[str | Mapping[str, Any]],
        *,
        pool: str = "default",
        idempotency_key: str | None = None,
    ) -> list[Booking]:
        """Up to 1,000, decided in order. Each is a class, or {"class", "size", ...}."""
        lines = [{"class": each} if isinstance(each, str) else dict(each) for each in arrivals]
        body, headers = {"pool": pool, "arrivals": lines}, once(idempotency_key)
        call = Call("POST /arrivals/batch", many("arrivals", Booking), body=body, headers=headers)
        return await self._send(call)

    async def booking(self, booking_id: str) -> Booking:
        """One booking, as it stands now."""
        return await self._send(Call(f"GET /arrivals/{segment(booking_id)}", one(Booking)))

    async def confirm(self, booking_id: str, *, idempotency_key: str | None = None) -> Booking:
        """Turn a hold into a booking. One that has run out is refused as `hold_expired`."""
        return await self._amend(booking_id, "confirm", idempotency_key)

    async def cancel(
        self, booking_id: str, *, override: bool = False, idempotency_key: str | None = None
    ) -> Booking:
        """Give a booking's places back. With `override`, even after it has gone to dispatch."""
        body = {"override": True} if override else None
        return await self._amend(booking_id, "cancel", idempotency_key, body)

    async def change(
        self,
        booking_id: str,
        *,
        period_id: str | None = None,
        class_name: str | None = None,
        size: int | None = None,
        zone: str | None = None,
        uses: Mapping[str, Quantity] | None = None,
        value: Quantity | None = None,
        override: bool = False,
        decided: str | None = None,
        idempotency_key: str | None = None,
    ) -> Booking:
        """Change a booking in one step. When it is refused as `no_room`, the booking stands."""
        body = {"period_id": period_id, "class": class_name, "size": size}
        order = {"zone": zone, "uses": uses, "value": value}
        ruling = {"override": override or None, "decided": decided}
        return await self._amend(booking_id, "change", idempotency_key, body | order | ruling)

    async def extend(
        self, booking_id: str, hold_seconds: int, *, idempotency_key: str | None = None
    ) -> Booking:
        """Make a hold last this long from now, or until its cut-off if that is sooner."""
        body = {"hold_seconds": hold_seconds}
        return await self._amend(booking_id, "extend", idempotency_key, body)

    async def _amend(
        self, booking_id: str, action: str, key: str | None, body: dict[str, Any] | None = None
    ) -> Booking:
        route = f"POST /arrivals/{segment(booking_id)}/{action}"
        return await self._send(Call(route, one(Booking), body=body, headers=once(key)))
