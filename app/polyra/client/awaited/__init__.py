"""The client's methods, in a file for each kind of caller."""

from polyra.client.awaited.checkout import AsyncCheckout
from polyra.client.awaited.dispatch import AsyncDispatch
from polyra.client.awaited.evidence import AsyncEvidence
from polyra.client.awaited.people import AsyncPeople
from polyra.client.awaited.pools import AsyncPools
from polyra.client.awaited.tenants import AsyncTenants
from polyra.client.awaited.webhooks import AsyncWebhooks


class AsyncClient(
    AsyncCheckout,
    AsyncDispatch,
    AsyncPools,
    AsyncEvidence,
    AsyncWebhooks,
    AsyncPeople,
    AsyncTenants,
):
    """A method for every route. Make one and share it: it keeps its connections open."""
