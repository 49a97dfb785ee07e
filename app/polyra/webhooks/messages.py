"""An event as a message, signed to the Standard Webhooks specification."""

import hmac
import secrets
from base64 import b64decode, b64encode
from collections.abc import Sequence
from datetime import datetime
from hashlib import sha256
from typing import NamedTuple
from urllib.parse import quote

from polyra.calendar.instants import Instant
from polyra.schemas.events import Event
from polyra.storage.webhooks.endpoints import SECRET_PREFIX

TEST_TYPE = "webhook.test"


class Message(NamedTuple):
    id: str
    body: bytes

    def headers(self, signing_secrets: Sequence[str], timestamp: int) -> dict[str, str]:
        signed = f"{self.id}.{timestamp}.".encode() + self.body
        keys = (b64decode(secret.removeprefix(SECRET_PREFIX)) for secret in signing_secrets)
        signatures = (b64encode(hmac.digest(key, signed, "sha256")).decode() for key in keys)
        return {
            "webhook-id": self.id,
            "webhook-timestamp": str(timestamp),
            "webhook-signature": " ".join(f"v1,{each}" for each in signatures),
        }


class Parcel(NamedTuple):
    """An event that is ready to send."""

    seq: int
    type: str
    at: datetime
    message: Message
    without_list: Message | None  # for a receiver that finds a `period.closed` too large


def parcel_of(tenant_id: str, event: Event) -> Parcel:
    # The time is part of the id, since a restored database gives a `seq` out again.
    identity = f"{tenant_id}/{event.pool}/{event.seq}/{event.type}/{event.at.timestamp():.3f}"
    whole = Message(f"msg_{sha256(identity.encode()).hexdigest()[:32]}", event.to_json())
    short = None
    if event.type == "period.closed" and event.data["served"]:
        data = {name: value for name, value in event.data.items() if name != "served"}
        data["served_url"] = f"/service-phase/{data['period']}?pool={quote(event.pool, safe='')}"
        short = Message(whole.id, event.model_copy(update={"data": data}).to_json())
    return Parcel(event.seq, event.type, event.at, whole, short)


def trial_message(pool: str | None, now: Instant) -> Message:
    fields = {"seq": 0, "type": TEST_TYPE, "at": now, "pool": pool or "default", "data": {}}
    return Message(f"msg_{secrets.token_hex(16)}", Event.model_validate(fields).to_json())
