"""What a configuration says of one date, worked out without the service's calendar."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from tests.contract.machine.configs import WEEK


@dataclass(frozen=True)
class Timetable:
    config: dict
    dates: dict = field(default_factory=dict)
    from_date: date | None = None
    former: dict | None = None  # the configuration of the dates before that

    @property
    def schedule(self):
        return self.config.get("schedule")

    def is_closed(self, day):
        schedules = self.schedule, self._config_on(day).get("schedule")
        listed = any(each and str(day) in each["closed_dates"] for each in schedules)
        return bool(listed or self.dates.get(day, {}).get("closed"))

    def runs(self, day):
        """Each period's capacity, by its window's name or else by its cut-off."""
        if not self.schedule or self.is_closed(day):
            return {}
        own = self.dates.get(day, {})
        return {
            name: own.get("capacities", {}).get(name, own.get("capacity", capacity))
            for name, capacity in self._usual(day)
        }

    def places(self, day):
        return sum(self.runs(day).values()) if self.schedule else float("inf")

    def windows(self, day):
        """By name, whether or not the date is closed."""
        return {each["name"]: each for each in self._entries(day, "windows")}

    def places_by_hours(self, day):
        places, runs = Counter(), self.runs(day)
        for name in self.windows(day):
            places[self.hours(day, name)] += runs.get(name, 0)
        return places

    def hours(self, day, name):
        window = self.windows(day)[name]
        starts, ends = (self._moment(day, window[end]) for end in ("from", "to"))
        return starts, ends if ends > starts else self._moment(day + timedelta(1), window["to"])

    def names_in(self, later, day):
        """What each of a date's windows is called after a change, if it is still there."""
        names, free = {}, later.windows(day)
        for fields in (["id"], ["name"], ["from", "to"]):
            for name, was in self.windows(day).items():
                for now in list(free.values()):
                    has_ids = "id" in was and "id" in now
                    is_same = all(each in was and was[each] == now.get(each) for each in fields)
                    if name not in names and is_same and has_ids == (fields == ["id"]):
                        names[name] = free.pop(now["name"])["name"]
        return names

    def _config_on(self, day):
        return self.former if self.from_date and day < self.from_date else self.config

    def _entries(self, day, kind):
        weekday = self.dates.get(day, {}).get("like") or WEEK[day.weekday()]
        listed = (self._config_on(day).get("schedule") or {}).get(kind, [])
        return [each for each in listed if weekday in each["days"]]

    def _usual(self, day):
        config = self._config_on(day)
        capacity = config["capacity"]
        if every := config["schedule"].get("every"):
            step = {"1h": 1, "6h": 6, "1d": 24}[every]
            for hours in range(step, 25, step):
                yield self._moment(day + timedelta(hours // 24), f"{hours % 24:02}:00"), capacity
        for each in self._entries(day, "cutoffs") + self._entries(day, "windows"):
            yield each.get("name") or self._moment(day, each["at"]), each.get("capacity", capacity)

    def _moment(self, day, at):
        zone = ZoneInfo(self._config_on(day)["schedule"]["timezone"])
        return round(datetime.combine(day, time.fromisoformat(at), zone).timestamp() * 1000)
