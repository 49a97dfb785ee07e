"""Pools, their dates and their plans."""

from collections.abc import AsyncIterator, Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from polyra.client.calls import Call, Listing, many, nothing, one, pool_path, segment
from polyra.client.connections import AsyncConnection
from polyra.client.results import CalendarPeriod, ChangedDate, Plan, Pool, PoolDate, PoolVersion
from polyra.schemas.changes import ChangePreview


class AsyncPools(AsyncConnection):
    async def put_pool(
        self,
        config: Mapping[str, Any],
        *,
        pool: str = "default",
        now: bool = False,
        from_date: date | str | None = None,
        force: bool = False,
        if_version: int | None = None,
        only_if_new: bool = False,
    ) -> Pool:
        """Create a pool, or change it: from the next period, unless `now` or `from_date`."""
        body, conditions = _change(config, now, from_date), _at_version(if_version)
        if force:
            body["force"] = True
        if only_if_new:
            conditions["If-None-Match"] = "*"
        # Someone else's change could come between a conditional one and its repeat.
        route, safe = f"PUT {pool_path(pool)}", not conditions
        call = Call(route, one(Pool), body=body, headers=conditions, repeatable=safe, solves=True)
        return await self._send(call)

    async def preview_change(
        self,
        config: Mapping[str, Any],
        *,
        pool: str = "default",
        now: bool = False,
        from_date: date | str | None = None,
    ) -> ChangePreview:
        """Which periods and customers `put_pool` would touch. Stores nothing."""
        route, body = f"POST {pool_path(pool)}/preview", _change(config, now, from_date)
        return await self._send(Call(route, one(ChangePreview), body=body, solves=True))

    async def withdraw_pending(
        self, *, pool: str = "default", force: bool = False, if_version: int | None = None
    ) -> Pool:
        """Withdraw the pending change. Bookings that were made under it keep their price."""
        route, headers = f"DELETE {pool_path(pool)}/pending", _at_version(if_version)
        call = Call(route, one(Pool), {"force": force}, headers=headers, repeatable=False)
        return await self._send(call)

    async def preview_withdrawal(self, *, pool: str = "default") -> ChangePreview:
        """Which periods and customers `withdraw_pending` would touch. Stores nothing."""
        return await self._send(Call(f"POST {pool_path(pool)}/pending/preview", one(ChangePreview)))

    async def pool(self, pool: str = "default") -> Pool:
        """A pool's configuration, plan, pending change and open period."""
        return await self._send(Call(f"GET {pool_path(pool)}", one(Pool)))

    def pools(self, *, archived: bool = False) -> AsyncIterator[Pool]:
        """The pools in use, or the archived ones, by name."""
        return self._walk(Listing("/admin/pools", "pools", Pool, {"archived": archived}))

    async def archive_pool(self, pool: str, *, if_version: int | None = None) -> None:
        """Archive a pool in which nobody waits."""
        headers = _at_version(if_version)
        await self._send(Call(f"DELETE {pool_path(pool)}", nothing, headers=headers))

    def versions(self, *, pool: str = "default") -> AsyncIterator[PoolVersion]:
        """Every configuration that a pool has been given, oldest first."""
        return self._walk(Listing(f"{pool_path(pool)}/versions", "versions", PoolVersion))

    async def calendar(
        self, start: datetime | None = None, end: datetime | None = None, *, pool: str = "default"
    ) -> list[CalendarPeriod]:
        """The periods with start < closes_at ≤ end; by default, the coming week's."""
        route = f"GET {pool_path(pool)}/calendar"
        span = {"from": start and start.isoformat(), "to": end and end.isoformat()}
        return await self._send(Call(route, many("periods", CalendarPeriod), span))

    async def put_date(
        self,
        day: date | str,
        *,
        pool: str = "default",
        capacity: int | None = None,
        capacities: Mapping[str, int] | None = None,
        closed: bool = False,
        like: str | None = None,
        quotas: Mapping[str, float | str | Decimal] | None = None,
        force: bool = False,
    ) -> ChangedDate:
        """Replace one date's rule, at once: its places, quotas, closure and `like`."""
        by_name = None if capacities is None else dict(capacities)
        body = {
            "capacity": capacity,
            "capacities": by_name,
            "closed": closed,
            "like": like,
            "quotas": quotas and dict(quotas),
            "force": force,
        }
        return await self._send(Call(f"PUT {_date_path(pool, day)}", one(ChangedDate), body=body))

    async def preview_date(
        self, day: date | str, rule: Mapping[str, Any], *, pool: str = "default"
    ) -> ChangePreview:
        """What a rule such as `{"closed": True}` would touch; for `{}`, what deleting would."""
        route = f"POST {_date_path(pool, day)}/preview"
        return await self._send(Call(route, one(ChangePreview), body=dict(rule)))

    async def delete_date(
        self, day: date | str, *, pool: str = "default", force: bool = False
    ) -> ChangedDate:
        """Let a date follow the schedule again."""
        route = f"DELETE {_date_path(pool, day)}"
        return await self._send(Call(route, one(ChangedDate), {"force": force}))

    def dates(self, *, pool: str = "default") -> AsyncIterator[PoolDate]:
        """The dates that have a capacity of their own, or are closed."""
        return self._walk(Listing(f"{pool_path(pool)}/dates", "dates", PoolDate))

    async def plan(self, config: Mapping[str, Any]) -> Plan:
        """The limits and the guarantee that a configuration would get. Stores nothing."""
        return await self._send(
            Call("POST /admin/plans", one(Plan), body=dict(config), solves=True)
        )


def _change(config: Mapping[str, Any], now: bool, from_date: date | str | None) -> dict[str, Any]:
    if now and from_date:
        raise ValueError("give either now or from_date, not both")
    effective = "now" if now else from_date
    return dict(config) | ({"effective": str(effective)} if effective else {})


def _at_version(version: int | None) -> dict[str, str]:
    return {} if version is None else {"If-Match": f'"{version:d}"'}


def _date_path(pool: str, day: date | str) -> str:
    return f"{pool_path(pool)}/dates/{segment(str(day))}"
