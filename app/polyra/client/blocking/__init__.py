# Written by scripts/write_client.py from ../awaited/__init__.py: edit that, and run it.
"""The client's methods, in a file for each kind of caller."""

from polyra.client.blocking.checkout import Checkout
from polyra.client.blocking.dispatch import Dispatch
from polyra.client.blocking.evidence import Evidence
from polyra.client.blocking.people import People
from polyra.client.blocking.pools import Pools
from polyra.client.blocking.tenants import Tenants
from polyra.client.blocking.webhooks import Webhooks


class Client(
    Checkout,
    Dispatch,
    Pools,
    Evidence,
    Webhooks,
    People,
    Tenants,
):
    """A method for every route. Make one and share it: it keeps its connections open."""
