"""What a pool's history says."""

from collections.abc import Mapping
from datetime import date
from typing import Any, Literal

from polyra.client.calls import Call, Quantity, nothing, one, order_query, pool_path
from polyra.client.connections import AsyncConnection
from polyra.client.results import (
    Earnings,
    HistoryPreview,
    Imported,
    PeriodForecast,
    Tuning,
    UploadedHistory,
)
from polyra.schemas.log_options import LogOptions


class AsyncEvidence(AsyncConnection):
    async def preview_history(
        self,
        log: bytes,
        options: LogOptions | Mapping[str, Any] | None = None,
        *,
        pool: str = "default",
        partial: bool = False,
        for_import: bool = False,
    ) -> HistoryPreview:
        """How a log file would be read; with no columns named, they are guessed. Stores nothing.

        `partial` says that `log` is only the start of the file, and `for_import` that its orders
        are to be booked.
        """
        route, query = f"POST {pool_path(pool)}/history/preview", _given(options)
        query |= {"partial": partial, "for_import": for_import or None}
        return await self._send(Call(route, one(HistoryPreview), query, file=log))

    async def upload_history(
        self, log: bytes, options: LogOptions | Mapping[str, Any], *, pool: str = "default"
    ) -> UploadedHistory:
        """Teach the forecast from a log file, in place of any earlier one. Books nobody."""
        route = f"POST {pool_path(pool)}/history"
        return await self._send(Call(route, one(UploadedHistory), _given(options), file=log))

    async def import_orders(
        self, log: bytes, options: LogOptions | Mapping[str, Any], *, pool: str = "default"
    ) -> Imported:
        """Book a log's orders that are still to come, once each. Look at `left` for any missed.

        `options` needs "reference_column", and takes "dry_run".
        """
        route = f"POST {pool_path(pool)}/import"
        return await self._send(Call(route, one(Imported), _given(options), file=log))

    async def history(self, *, pool: str = "default") -> UploadedHistory:
        """What the last upload held. With none, it is refused as `history_not_found`."""
        return await self._send(Call(f"GET {pool_path(pool)}/history", one(UploadedHistory)))

    async def delete_history(self, *, pool: str = "default") -> None:
        """Forget the upload. The pool goes on learning from its own bookings."""
        await self._send(Call(f"DELETE {pool_path(pool)}/history", nothing))

    async def forecast(
        self,
        *,
        pool: str = "default",
        period_id: str | None = None,
        zone: str | None = None,
        uses: Mapping[str, Quantity] | None = None,
        value: Quantity | None = None,
    ) -> PeriodForecast:
        """The demand that a period can still expect, and why a class is closed to such an order."""
        route = f"GET {pool_path(pool)}/forecast"
        query = {"period_id": period_id, **order_query(zone, uses, value)}
        return await self._send(Call(route, one(PeriodForecast), query))

    async def earnings(
        self,
        first: date | str | None = None,
        last: date | str | None = None,
        *,
        pool: str = "default",
    ) -> Earnings:
        """What these dates earned, beside first come and hindsight on the same requests."""
        route, dates = f"GET {pool_path(pool)}/earnings", {"from": first, "to": last}
        return await self._send(Call(route, one(Earnings), dates, solves=True))

    async def tune(
        self,
        min_guarantee: float | None = None,
        *,
        pool: str = "default",
        source: Literal["upload", "own"] | None = None,
        fixed_only: bool = False,
        accepted_only: bool = False,
    ) -> Tuning:
        """Recommend a policy and setting, from `upload` or `own` history. Applies nothing."""
        body = {"min_guarantee": min_guarantee, "source": source, "fixed_only": fixed_only or None}
        body["accepted_only"] = accepted_only or None
        route = f"POST {pool_path(pool)}/tune"
        return await self._send(Call(route, one(Tuning), body=body, solves=True))


def _given(options: LogOptions | Mapping[str, Any] | None) -> dict[str, Any]:
    if isinstance(options, LogOptions):
        return options.model_dump(exclude_defaults=True)
    return dict(options or {})
