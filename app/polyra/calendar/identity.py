"""Which period after a change is the same as which before it."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import product
from operator import attrgetter

from polyra.calendar.calendar import Calendar
from polyra.calendar.period import Period, rank_of
from polyra.calendar.timetable import USUAL, DateRule, Timetable

_MOST_LABELS = 2100  # three times those of the fullest week
_Marks = Sequence[Callable[[Period], Hashable]]
_BY_KEY: _Marks = [lambda period: period.date and period.key]  # a slot's key follows from pairing
_WINDOW_MARKS = [*map(attrgetter, ("window_id", "name")), attrgetter("starts_at", "ends_at")]
_CUTOFF_MARKS = [attrgetter("closes_at")]


def pair(
    old: Sequence[Period],
    new: Sequence[Period],
    fits: Callable[[Period, Period], bool] = lambda was, now: True,
) -> dict[str, Period]:
    """By key, what each of a day's `old` is among the `new`. Earlier ones choose first.

    A window is known by its id; where either has none, by its name, then by its hours. A cut-off
    is known by its time, and those left over have moved. Failing those, a period has its key.
    """
    are_windows = any(each.is_window for each in new)
    old = [each for each in old if each.is_window == are_windows]
    pairs, free = dict[str, Period](), list(new)
    marks: _Marks = [*(_WINDOW_MARKS if are_windows else _CUTOFF_MARKS), *_BY_KEY]
    for mark, was in product(marks, old):
        if was.key not in pairs and (own := mark(was)) is not None:
            for now in (each for each in free if mark(each) == own and fits(was, each)):
                if len({was.window_id, now.window_id} - {None}) < 2:
                    pairs[was.key] = now
                    free.remove(now)
                    break
    return pairs if are_windows else pairs | _moved([p for p in old if p.key not in pairs], free)


def inherit(old: Calendar, new: Calendar) -> Calendar:
    """`new` under the keys that `old` gave its windows and cut-offs, so that no id changes."""
    former = new.former and replace(new.former, labels=_labels(old, new.former))
    new = replace(new, former=former, labels=_labels(old, new.timetable) if new.timetable else {})
    dates = {
        day: follow_renames(rule, day, old.timetable_on(day), new.timetable_on(day))
        for day, rule in new.dates.items()
    }
    return replace(new, dates={day: rule for day, rule in dates.items() if rule != USUAL})


def follow_renames(
    rule: DateRule, day: date, old: Timetable | None, new: Timetable | None
) -> DateRule:
    """A date's capacities, under the names that their windows have in `new`."""
    if not (rule.capacities and old and new) or old == new:
        return rule
    before, after = (each.week[rule.weekday_of(day)] for each in (old, new))
    pairs = pair(before, after)
    renames = {each.name: pairs[each.key].name or "" for each in before if each.key in pairs}
    capacities = {
        renames.get(name, name): capacity
        for name, capacity in rule.capacities.items()
        if name in renames or name not in renames.values()
    }
    return rule._replace(capacities=capacities or None)


def _labels(old: Calendar, new: Timetable) -> Mapping[str, str]:
    for known in (old.timetable, old.former):
        if known and known.schedule == new.schedule:
            return known.labels
    labels = dict(old.labels)  # one that was removed finds its key when it returns
    for weekday, before in enumerate(old.timetable.week if old.timetable else ()):
        pairs = pair(before, new.week[weekday])
        key_of, used = {now.key: key for key, now in pairs.items()}, {p.key for p in before}
        for usual in (each.key for each in new.week[weekday]):
            key = usual[0] + labels.pop(entry := f"{weekday} {usual[1:]}", usual[1:])
            key = key_of.get(usual, f"{usual}r{old.revision + 1}" if key in used else key)
            used.add(key)
            if key != usual:
                labels[entry] = key[1:]
    return dict([*labels.items()][-_MOST_LABELS:])


def _moved(old: list[Period], new: list[Period]) -> dict[str, Period]:
    """In order if there are as many of each. Else the nearest, of those that also have places."""
    if len(old) == len(new):
        in_order = zip(sorted(old, key=rank_of), sorted(new, key=rank_of), strict=True)
        return {was.key: now for was, now in in_order}

    def distance(choice: tuple[Period, Period]) -> tuple[bool, int]:
        was, now = choice
        return bool(was.capacity) != bool(now.capacity), abs(was.rank[0] - now.rank[0])

    pairs: dict[str, Period] = {}
    for was, now in sorted(product(old, new), key=distance):
        if was.key not in pairs and now not in pairs.values():
            pairs[was.key] = now
    return pairs
