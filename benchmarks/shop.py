"""A tenant of a running server, and traffic that is checked to be decided as intended."""

import re
from itertools import count

from benchmarks.load import CONNECTIONS, drive, post
from tests.support.server import OPERATOR_KEY
from tests.support.tenant import DEPOT, Tenant, ok

ROOMY = 100_000


class Shop(Tenant):
    def __init__(self, server, http):
        created = ok(Tenant(http, OPERATOR_KEY).post("/admin/tenants", {"name": "shop"}), 201)
        super().__init__(http, created["admin_key"])
        self.id, self.server, self._numbers = created["id"], server, count()

    def plain_pool(self, name=None):
        name = name or f"plain-{next(self._numbers)}"
        # Nested limits take less time to plan at this size, and a decision costs the same.
        self.configure(DEPOT | {"capacity": ROOMY, "policy": "nested"}, name)
        return name

    def drive(self, requests, during, connections=CONNECTIONS):
        """Nine orders in ten must be accepted, or more."""
        before = decisions(self.http)
        sample = drive([self.server], requests, during, connections)
        yes, no = (now - then for now, then in zip(self._drained(), before, strict=True))
        assert yes >= 0.9 * (yes + no), f"{yes} accepted, {no} rejected"
        return sample

    def drive_plain(self, during, path="/arrivals", **options):
        order = {"pool": self.plain_pool(), "class": "express"}
        return self.drive([post(self.key, path, order)], during, **options)

    def _drained(self):
        """Waits out what wrk left in the queue, so that the next run starts on a quiet server."""
        earlier = None
        while (counts := decisions(self.http)) != earlier:
            earlier = counts
            self.post("/arrivals", {"class": "express", "pool": "none"})  # waits for a commit
        return counts


def decisions(http):
    """How many orders the server has accepted, and how many rejected."""
    text = Tenant(http, OPERATOR_KEY).get("/metrics").text
    pattern = r'polyra_decisions_total\{decision="%s"\} (.+)'
    return [float(re.search(pattern % each, text)[1]) for each in ("accepted", "rejected")]
