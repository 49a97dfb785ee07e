"""Holds the calendar to its schedules: each date's places, and the runs that must stay."""

from collections import Counter, defaultdict


class Dates:
    def __init__(self, faults, timetable):
        self.expect = faults.expect
        self.newest = timetable
        self.served = Counter()
        self.most = {}  # for dates that were in use when something changed
        self.served_at = Counter()  # by a window's hours
        self.most_at = defaultdict(Counter)  # by date: the most that any schedule gave some hours

    def closed(self, report, period):
        if period.date:
            places = sum(line["size"] for line in report["served"]) - report["overcommitted"]
            self.served[period.date] += places
            self.served_at[period.hours] += places
            self._check_places(period.date, 0)

    def changed(self, active, newest, before, after, in_use, days):
        """`in_use` is the last date that is open or promised to anyone."""
        left_alone = {day for day in self.most if newest.runs(day) == self.newest.runs(day)}
        self.most = {
            day: max(self._most(day), newest.places(day))
            for day in days
            if day <= in_use or day in left_alone
        }
        if before[0].date in self.most:
            self.most[before[0].date] = max(
                self.most[before[0].date], active.places(before[0].date)
            )
        was, self.newest = self.newest, newest
        runs, ids = {(p.date, p.run) for p in after}, {(p.date, p.id) for p in after}
        for each in (each for each in before if each.date and each.has_places):
            run = was.names_in(newest, each.date).get(each.name) if each.name else each.run
            hours = newest.hours(each.date, run) if each.name and run else each.hours
            # A window that was kept for its bookings takes over again if its hours return.
            returns = any(p.date == each.date and not p.selling for p in before)
            moved_too_early = hours != each.hours and hours[0] <= (before[0].closes_at or 0)
            if newest.runs(each.date).get(run) and not moved_too_early:
                self.expect({(each.date, run), (each.date, each.run)} & runs, "run dropped", each)
                self.expect((each.date, each.id) in ids or returns, "id changed", each)
            is_as_planned = each.name and hours == each.hours and not returns
            if is_as_planned and _says_of(was, each) == _says_of(newest, each) is not None:
                places = next((p.capacity for p in after if p.id == each.id), 0)
                planned = min(each.capacity, newest.runs(each.date)[each.name])
                self.expect(places >= planned, "bystander lost places", each, places)
        first = before[0].date
        for day in days[:-1]:
            if first and after[0].date and day > first and newest.places(day) and newest.schedule:
                self.expect(any(each.date == day for each in after), "run dropped", day)

    def check(self, periods, days):
        for day in days[:-1]:
            listed = [each for each in periods if each.date == day]
            self._check_places(day, sum(each.capacity for each in listed))
            self._check_hours(day, listed)
            is_ahead = periods[0].date and day > periods[0].date and day not in self.served
            if is_ahead and day not in self.most and self.newest.schedule:
                found = {each.run: each.capacity for each in listed if each.capacity}
                runs = {run: places for run, places in self.newest.runs(day).items() if places}
                self.expect(found == runs, "calendar differs from schedule", day, found, runs)

    def accepted(self, answer, *periods):
        for each in periods:
            closed = each.date and self.newest.is_closed(each.date)
            self.expect(not closed, "closed date sold", each, answer)

    def overbooked(self, day, places):
        self.most[day] = self._most(day) + places

    def _most(self, day):
        return self.most.get(day, self.newest.places(day))

    def _check_hours(self, day, listed):
        self.most_at[day] |= self.newest.places_by_hours(day)
        for hours, most in self.most_at[day].items():
            sharing = [each for each in listed if each.hours == hours]
            sold = self.served_at[hours] + sum(each.capacity for each in sharing)
            # Two booked windows can be forced onto the same hours, which then sell no more.
            sells = any(each.selling and each.capacity > each.taken for each in sharing)
            self.expect(sold <= most or not sells, "hours sold twice", day, hours, sold, most)

    def _check_places(self, day, on_sale):
        # A date that is closed with nobody on it is `accepted`'s to judge.
        total, most = self.served[day] + on_sale, self._most(day)
        self.expect(total <= most, "date oversold", day, f"{total} places of {most}")


def _says_of(timetable, window):
    """All that a timetable says of a window on its date, if it has places there."""
    places = timetable.runs(window.date).get(window.name)
    return (timetable.windows(window.date)[window.name], places) if places else None
