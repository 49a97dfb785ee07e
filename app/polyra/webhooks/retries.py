"""When an event that failed is tried again, and when to stop trying."""

import random
from http import HTTPStatus

from polyra.calendar.instants import DAY, SECOND, Instant
from polyra.storage.webhooks.cursors import Cursor
from polyra.webhooks.messages import Message
from polyra.webhooks.sender import HUNG_UP, Outcome

DAYS_OF_RETRIES = 3  # a weekend
_FIRST_WAIT_SECONDS = 0.25
_LONGEST_WAIT_SECONDS = 900
_LARGE_BYTES = 100_000  # the lowest limit that is common
_FEWEST_TRIES = 10  # so that days in which the service itself was down do not pause it
_RESUME = "Nothing is lost: resume the webhook when the receiver is ready."


def was_too_large(cursor: Cursor, message: Message, outcome: Outcome) -> bool:
    """A receiver that hangs up without reading the body can lose its own 413 in the reset."""
    hangs_up_again = outcome.error == cursor.error == HUNG_UP and len(message.body) > _LARGE_BYTES
    return outcome.status == HTTPStatus.REQUEST_ENTITY_TOO_LARGE or hangs_up_again


def after_failure(cursor: Cursor, outcome: Outcome, now: Instant) -> Cursor:
    doubled = _FIRST_WAIT_SECONDS * 2 ** min(cursor.failures, 20)
    wait = min(doubled, _LONGEST_WAIT_SECONDS) * random.uniform(0.8, 1)
    return cursor._replace(
        next_try_at=now + round(max(wait, outcome.retry_after) * SECOND),
        failures=cursor.failures + 1,
        failing_since=cursor.failing_since or now,
        error=outcome.error,
    )


def reason_to_pause(failed: Cursor, outcome: Outcome, now: Instant) -> str | None:
    if outcome.status == HTTPStatus.GONE:
        return f"The receiver answered 410, which asks for no more events. {_RESUME}"
    failing_for = now - (failed.failing_since or now)
    if failed.failures >= _FEWEST_TRIES and failing_for >= DAYS_OF_RETRIES * DAY:
        return (
            f"An event of pool {failed.pool!r} failed {failed.failures} times in "
            f"{failing_for // DAY} days. {outcome.error} {_RESUME}"
        )
    return None
