"""A command on its way to its pool, and what can come of it."""

from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

from polyra.booking.records import Actor
from polyra.booking.step import Command
from polyra.storage.pool_state import PoolKey


class Once(NamedTuple):
    key: str
    fingerprint: str  # of the request, to tell a repeat from a key that is reused


@dataclass(slots=True)
class Job:
    pool: PoolKey
    command: Command[Any]
    once: Once | None = None
    actor: Actor | None = None
    may_wait: bool = False  # for a forecast; it does so only once


class StoredAnswer(NamedTuple):
    """What a job with an idempotency key gives, in place of its command's outcome."""

    body: bytes
    repeated: bool = False


class NotYet(Enum):
    PUT_OFF = "The job was not applied: its pool needs a transaction of its own."
    NO_FORECAST = "The job was not applied: its pool's forecast should be prepared first."


JobOutcome = Any  # a command's outcome, a StoredAnswer, a Problem or NotYet
