"""The request that Polyra itself sends, for the `webhooks` section of the OpenAPI file."""

from typing import Any

_HEADERS = {
    "webhook-id": "The same on every try of one event. Use it to drop repeats.",
    "webhook-timestamp": "When this try was signed, in seconds since 1970.",
    "webhook-signature": "`v1,` and an HMAC-SHA256 for each secret in force, with spaces between.",
}

EVENT_DELIVERY: dict[str, Any] = {
    "operationId": "receive_event",
    "tags": ["Webhooks"],
    "summary": "An event is delivered",
    "description": "At least once, in order for each pool, and signed to the Standard Webhooks "
    "specification. A test has the type `webhook.test`, `seq` 0 and no data.",
    "parameters": [
        {
            "name": name,
            "in": "header",
            "required": True,
            "description": meaning,
            "schema": {"type": "string"},
        }
        for name, meaning in _HEADERS.items()
    ],
    "requestBody": {
        "required": True,
        "content": {"application/json": {"schema": {"$ref": "#/components/schemas/Event"}}},
    },
    "responses": {
        "2XX": {"description": "Taken. The pool's next event follows."},
        "410": {"description": "Pauses the webhook."},
        "413": {"description": "A `period.closed` is sent again at once, without `served`."},
        "default": {"description": "The event is sent again later. `Retry-After` is obeyed."},
    },
}
