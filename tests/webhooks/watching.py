"""Make one try, or wait on what a webhook's own routes say."""

import asyncio

import pytest

from polyra.storage.webhooks.endpoints import Endpoint
from polyra.webhooks import sender
from polyra.webhooks.addresses import Addresses
from polyra.webhooks.messages import Message
from tests.faults.background import wait_until
from tests.support.tenant import ok

one_engine = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def post(url, allow_private=True, times=1):
    async def send():
        allowed = Addresses(allow_private)
        sending = sender.Sender(allowed)
        try:
            endpoint = Endpoint(url, None, None, ["whsec_c2VjcmV0"])
            return [await sending.post(endpoint, Message("msg_1", b"{}")) for _ in range(times)]
        finally:
            await sending.close()
            await allowed.close()

    return asyncio.run(send())[-1]


def path(hook, action=""):
    return f"/admin/webhooks/{hook['id']}{action}"


def when(tenant, hook, **wanted):
    """The webhook, once these fields have these values."""
    seen = {}

    def matches():
        seen.update(ok(tenant.get(path(hook))))
        return wanted.items() <= seen.items()

    wait_until(matches, f"a webhook with {wanted}")
    return seen


def tries(tenant, hook):
    """Oldest first."""
    return tenant.every(path(hook, "/deliveries"), "deliveries")[::-1]


def events_since(tenant, hook, pool="default"):
    return tenant.every("/events", "events", pool=pool, after=hook["cursors"].get(pool, 0))
