"""A tenant that sells windows, and the pools that these tests use. They start on Monday, 09:00."""

from tests.contract.machine.configs import EVE, WEEK, cutoff, window
from tests.support.tenant import CLASSES, Tenant, ok

MON, TUE, WED, THU, FRI = (f"2026-03-0{day}" for day in range(2, 7))
HOUR, DAY = 3600, 86_400
MORNING = window("morning", "08:00", "12:00", cutoff=EVE)
EVENING = window("evening", "17:00", "21:00")
SIZED = [
    {"name": "saver", "reward": 2, "patience": "same_day", "max_size": 3},
    {"name": "standard", "reward": 4, "max_size": 3},
    {"name": "express", "reward": 9},
]


def windows(*own, capacity=4, timezone="Europe/London", **more):
    """First come unless a test says otherwise, so that the room left is plain to see."""
    schedule = {"timezone": timezone, "windows": list(own or (MORNING, EVENING))}
    return {
        "capacity": capacity,
        "classes": SIZED,
        "policy": "first_come",
        "schedule": schedule,
    } | more


def scheduled(capacity, *cutoffs, every=None, closed=(), timezone="UTC", **more):
    """Each cut-off is a time, or a time and its capacity."""
    listed = [
        cutoff(each) if isinstance(each, str) else cutoff(each[0], WEEK, capacity=each[1])
        for each in cutoffs
    ]
    schedule = {"every": every} if every else {"cutoffs": listed}
    schedule |= {"timezone": timezone, "closed_dates": list(closed)}
    return {"capacity": capacity, "classes": CLASSES, "schedule": schedule} | more


def unlimited(capacity):
    """Custom limits that keep nothing back, yet let those who can wait do so."""
    limits = dict.fromkeys(("saver", "standard", "express"), capacity)
    return {"capacity": capacity, "policy": "custom", "limits": limits}


def accepted(bookings):
    return [each for each in bookings if each["decision"] == "accepted"]


def ids(items):
    return [each["id"] for each in items]


def fields(document, *names):
    return tuple(document[name] for name in names)


class Grocer(Tenant):
    def periods(self, first=None, last=None, **query):
        days = {"from": first, "to": last or first} if first else {}
        return self.every("/periods", "periods", **days, **query)

    def period(self, day, name=None, **query):
        [found] = [each for each in self.periods(day, **query) if each["name"] == name]
        return found

    def id_of(self, day, name=None, **query):
        return self.period(day, name, **query)["id"]

    def book_for(self, period_id, name="standard", **more):
        return self.book(name, period_id=period_id, **more)

    def fill(self, name="express", count=30, period_id=None):
        lines = [{"class": name, "period_id": period_id}] * count
        return accepted(ok(self.post("/arrivals/batch", {"arrivals": lines}), 201)["arrivals"])

    def sell_out(self, day):
        """Books all that a date will take, and says how many places that was."""
        return sum(len(self.fill("express", 120, each["id"])) for each in self.periods(day))

    def change(self, booking, once=None, **change):
        return self.post(f"/arrivals/{booking['id']}/change", change, once)

    def extend(self, booking, seconds, once=None):
        return self.post(f"/arrivals/{booking['id']}/extend", {"hold_seconds": seconds}, once)

    def put_date(self, day, pool="default", **body):
        return self.request("PUT", f"/admin/pools/{pool}/dates/{day}", body)

    def delete_date(self, day, pool="default"):
        return self.request("DELETE", f"/admin/pools/{pool}/dates/{day}")

    def withdraw(self, headers=None, **query):
        return self.request("DELETE", "/admin/pools/default/pending", None, headers, params=query)

    def preview(self, body=None, of=""):
        return ok(self.post(f"/admin/pools/default{of}/preview", body))

    def dates(self, pool="default"):
        return self.every(f"/admin/pools/{pool}/dates", "dates")

    def availability(self, **query):
        return ok(self.get("/availability", **query))

    def close_open(self):
        return self.close(self.availability()["period"])

    def reports(self):
        """In closing order, with their lists."""
        numbers = sorted(each["period"] for each in self.every("/service-phase", "reports"))
        return [ok(self.get(f"/service-phase/{number}")) for number in numbers]

    def events(self, *types):
        return [each for each in self.every("/events", "events") if each["type"] in types]

    def cutoffs(self, first, last=None):
        """Day and time of each period with places, and how many."""
        listed = self.periods(first, last)
        return [(each["closes_at"][8:16], each["capacity"]) for each in listed if each["capacity"]]
