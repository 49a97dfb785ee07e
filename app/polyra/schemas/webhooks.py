"""Webhook endpoints, and the tries to deliver to them."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from polyra.schemas.base import Result, Time, one_of
from polyra.schemas.events import EVENT_TYPES
from polyra.schemas.fields import PoolName, Strict, whole_number
from polyra.schemas.paging import MAX_NUMBER

MAX_URL = 2000
MAX_SORTED = 100_000  # waiting events whose types are looked at, for each webhook that is shown
_DAY_SECONDS = 86_400

WebhookStatus = Literal["active", "retrying", "paused"]


def _known_type(name: str) -> str:
    if name not in EVENT_TYPES:
        raise ValueError(f"use one of {', '.join(EVENT_TYPES)}")
    return name


EventType = Annotated[
    str, AfterValidator(_known_type), Field(json_schema_extra={"enum": list(EVENT_TYPES)})
]


class WebhookRequest(Strict):
    url: str = Field(min_length=1, max_length=MAX_URL, description="A public http or https URL.")
    pool: PoolName | None = Field(None, description="Default: every pool, later ones too.")
    types: Annotated[list[EventType], Field(min_length=1, max_length=100)] | None = Field(
        None, description="Default: every type of event."
    )


class RotateRequest(Strict):
    overlap_seconds: Annotated[int, *whole_number(0, 30 * _DAY_SECONDS)] = Field(
        _DAY_SECONDS, description="How long deliveries are signed with the old secret as well."
    )


class ResumeRequest(Strict):
    pool: PoolName | None = Field(
        None, description="Whose cursor `after` is. Default: the webhook's pool, or `default`."
    )
    after: Annotated[int, *whole_number(0, MAX_NUMBER)] | None = Field(
        None, description="Send the events after this `seq`. Default: go on where it stopped."
    )

    @model_validator(mode="after")
    def _pool_has_a_cursor(self) -> Self:
        if self.pool is not None and self.after is None:
            raise ValueError("give `after` with `pool`, or neither to resume every pool")
        return self


class Delivery(Result):
    """One try to deliver one event."""

    number: int
    message_id: str = Field(description="The `webhook-id` header: the same on every try.")
    pool: str | None = Field(description="Null for a test, as `seq` is.")
    seq: int | None
    type: str
    at: Time
    delivered: bool
    status: int | None = Field(description="The receiver's HTTP status, if it answered.")
    error: str | None
    duration_ms: int


class Webhook(Result):
    id: str
    url: str
    pool: str | None
    types: list[str] | None
    created_at: Time
    status: Annotated[str, one_of(WebhookStatus)]
    reason: str | None = Field(description="Why it is retrying or paused.")
    next_try_at: Time | None
    old_secret_expires_at: Time | None = Field(description="Until then, both secrets sign.")
    waiting: int = Field(
        description=f"Events left to send. Past {MAX_SORTED:,} behind, any type is counted."
    )
    cursors: dict[str, int] = Field(description="For each pool, the last `seq` dealt with.")
    last_try: Delivery | None = Field(None, description="The latest, which may be a test.")


class NewWebhook(Webhook):
    secret: str = Field(description="Shown only once.", repr=False)
    notes: list[str]


class WebhookPage(Result):
    webhooks: list[Webhook]
    next: str | None


class DeliveryPage(Result):
    deliveries: list[Delivery]
    next: int | None
