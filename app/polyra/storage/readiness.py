"""Whether a booking could be stored now. Only a real commit shows a full disk or a lost standby."""

import asyncio

from polyra.storage.database import Database
from polyra.storage.shared_trips import SharedTrips
from polyra.storage.store import Store

_PAUSE_SECONDS = 0.05  # anyone may ask, so this bounds the writes that strangers can cause
_PROOF_OF_ROOM = 1 << 20  # bytes; on a full disk a small row may still fit where bookings do not


class Readiness:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._trips = SharedTrips(self._try)

    async def check(self) -> None:
        await self._trips.join_next("readiness")

    async def _try(self, _: set[str]) -> None:
        await asyncio.sleep(_PAUSE_SECONDS)
        await self._store.run("readiness", _try_a_write)


def _try_a_write(database: Database) -> None:
    if database.may_be_full:
        database.try_a_write(_PROOF_OF_ROOM)
        database.may_be_full = False
    else:
        database.try_a_write()
