"""A tenant's calls, over any HTTP client, and the pools that tests use most."""

from datetime import datetime

from polyra.calendar.instants import SECOND, instant_of
from tests.support.server import OPERATOR_KEY

CLASSES = [
    {"name": "saver", "reward": 1, "flexible": True},
    {"name": "standard", "reward": 2},
    {"name": "express", "reward": 4},
]
DEPOT = {"capacity": 25, "classes": CLASSES}
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
DELIVERIES = {
    "capacity": 12,
    "currency": "GBP",
    "book_ahead": "7d",
    "classes": [
        {"name": "saver", "reward": 2, "patience": "same_day", "max_size": 3},
        {"name": "standard", "reward": 4, "max_size": 3},
        {"name": "express", "reward": 9},
    ],
    "schedule": {
        "timezone": "Europe/London",
        "windows": [
            {
                "name": "morning",
                "days": WEEKDAYS,
                "from": "08:00",
                "to": "12:00",
                "cutoff": {"days_before": 1, "at": "22:00"},
            },
            {"name": "evening", "days": WEEKDAYS, "from": "17:00", "to": "21:00", "capacity": 20},
        ],
    },
}


def limited(saver, standard, express):
    limits = {"saver": saver, "standard": standard, "express": express}
    return {"capacity": express, "classes": CLASSES, "policy": "custom", "limits": limits}


def one_class(capacity):
    return {"capacity": capacity, "classes": [{"name": "standard", "reward": 2}]}


def at(text):
    return instant_of(datetime.fromisoformat(text))


class Clock:
    def __init__(self):
        self.set("2026-03-02T09:00:00Z")  # a Monday

    def __call__(self):
        return self.now

    def set(self, text):
        self.now = at(text)

    def advance(self, seconds):
        self.now += round(seconds * SECOND)


def ok(response, status=None):
    assert response.status_code == status if status else response.is_success, response.text
    return response.json()


def problem(response, status, code):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    document = response.json()
    assert (document["status"], document["code"]) == (status, code), document
    assert document["detail"]
    return document


class Tenant:
    def __init__(self, http, key):
        self.http, self.key = http, key

    @classmethod
    def create(cls, http, name="acme"):
        created = ok(cls(http, OPERATOR_KEY).post("/admin/tenants", {"name": name}), 201)
        return cls(http, created["admin_key"])

    def request(self, method, path, body=None, headers=None, **options):
        """A body of text is sent as a file, and any other as JSON."""
        headers = {"Authorization": f"Bearer {self.key}", **(headers or {})}
        options["content" if isinstance(body, str) else "json"] = body
        return self.http.request(method, path, headers=headers, **options)

    def get(self, path, **query):
        return self.request("GET", path, params=query or None)

    def post(self, path, body=None, once=None):
        return self.request("POST", path, body, {"Idempotency-Key": once} if once else None)

    def with_role(self, role, **fields):
        return Tenant(self.http, ok(self.post("/admin/keys", {"role": role, **fields}), 201)["key"])

    def put(self, config, pool="default", headers=None, **change):
        return self.request("PUT", f"/admin/pools/{pool}", config | change, headers)

    def configure(self, config, pool="default", **change):
        return ok(self.put(config, pool, **change))

    def book(self, name="standard", once=None, **fields):
        return ok(self.post("/arrivals", {"class": name, **fields}, once), 201)

    def book_many(self, *names, **fields):
        body = {"arrivals": [{"class": name} for name in names], **fields}
        return ok(self.post("/arrivals/batch", body), 201)["arrivals"]

    def amend(self, booking, action, once=None):
        return self.post(f"/arrivals/{booking['id']}/{action}", once=once)

    def reread(self, booking):
        return ok(self.get(f"/arrivals/{booking['id']}"))

    def close(self, period, **fields):
        return ok(self.post("/service-phase", {"period": period, **fields}), 200)

    def pool(self, name="default"):
        return ok(self.get(f"/admin/pools/{name}"))

    def remaining(self, **query):
        offers = ok(self.get("/availability", **query))["classes"]
        return {name: offer["remaining"] for name, offer in offers.items()}

    def every(self, path, name, **query):
        """All the items of a paged list, or all the events so far."""
        items = []
        while True:
            page = ok(self.get(path, **query))
            items += page[name]
            if page["next"] is None or not page[name]:
                return items
            query["after"] = page["next"]
