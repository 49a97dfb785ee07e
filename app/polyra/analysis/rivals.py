"""What the counters and hindsight make of a pool's past requests."""

from collections import Counter as Tally
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

from polyra.analysis.counter import Ask, Counter
from polyra.analysis.hindsight import Want, best_by_period
from polyra.analysis.hindsight_program import Alike, best_within_limits
from polyra.analysis.history import rows_of
from polyra.analysis.options import Amount, Limit, Menu, Option, last_period
from polyra.analysis.past import Past, Requests
from polyra.logfiles.orders import NEVER

ByPeriod = Sequence[int | Fraction]  # in whole units of money


def earned_by(past: Past, seats: Iterable[tuple[int, ...]]) -> ByPeriod:
    """From each order's kind, size and period."""
    earned = [0] * len(past.periods)
    for kind, size, period in seats:
        earned[period] += past.worth(kind, size)
    return earned


class Rivals:
    def __init__(self, past: Past, requests: Requests) -> None:
        self._past, self._requests = past, requests
        self._periods = [each.period for each in past.periods]
        self._menu, self._options = Menu(self._periods), lru_cache(4096)(self._options_under)

    def counter(self, lets_wait: bool) -> ByPeriod:
        """Tests hold the plain one equal to the `first_come` policy."""
        seats = Counter(self._capacity_at).seats(self._asks(lets_wait))
        orders = self._requests["kind"].tolist(), self._requests["size"].tolist()
        paid = (seat for seat in seats if seat.kept)
        return earned_by(self._past, ((*(c[s.row] for c in orders), s.option.period) for s in paid))

    def hindsight(self, start: int) -> ByPeriod:
        past, requests = self._past, self._requests
        wanted = past.is_last & requests["on_sale"] & (requests["released_seq"] == 0)
        requests = requests[wanted & (np.maximum(requests["home"], requests["served_in"]) >= start)]
        asked = Tally(rows_of(*(requests[n] for n in ("home", "served_in", "kind", "size"))))
        taken: dict[Limit, Amount] = defaultdict(int)
        wants: list[Alike] = []
        for (home, served_in, kind, size), orders in sorted(asked.items()):
            closed_under = past.periods[max(home, served_in)].version
            options = self._options(home, kind, size, closed_under) if home >= 0 else ()
            options = tuple(each for each in options if each.period >= start)
            if served_in >= 0:
                seat = self._options(served_in, kind, size, closed_under)[0]
                options += (seat,) * (seat not in options and served_in >= start)
                for limit, amount in seat.takes:
                    taken[limit] += amount * orders
            day = past.periods[max(home, 0)].day
            wants.append(Alike(day, past.worth(kind, size), orders, options))

        def most(limit: Limit) -> Amount:
            """After `force` a period can serve more than it has room for, and so may hindsight."""
            return max(self._capacity_at(limit, past.periods[limit[1]].last_seq), taken[limit])

        if not self._has_only_places():
            return best_within_limits(len(past.periods), wants, most)
        places = [int(most((None, period))) for period in range(len(past.periods))]
        return best_by_period(places, map(_in_places, wants))

    def _has_only_places(self) -> bool:
        past = self._past
        configs = map(past.settings.config_of, {each.version for each in past.periods})
        has_values = any(kind.extras.value is not None for kind in past.kinds)
        return not (has_values or any(each.quotas or each.ruled_classes for each in configs))

    def _asks(self, lets_wait: bool) -> Iterator[Ask]:
        past, requests = self._past, self._requests
        columns = (requests[name] for name in ("seq", "customer", "kind", "home", "size"))
        marks = (requests[name] for name in ("released_seq", "is_change", "overbooked", "on_sale"))
        for row in rows_of(*columns, *marks, past.is_last):
            seq, customer, kind, home, size, released, is_change, stands, on_sale, is_last = row
            options: Sequence[Option] = ()
            if on_sale and home >= 0:
                version = past.settings.version_at(past.periods[home], seq)
                options = self._options(home, kind, size, version)[: None if lets_wait else 1]
            yield Ask(seq, customer, options, released or NEVER, is_change, stands, is_last)

    def _options_under(self, home: int, kind: int, size: int, version: int) -> tuple[Option, ...]:
        """A quota that came later counts the orders before it, as it does in the pool."""
        past, (name, _, waits, _, extras) = self._past, self._past.kinds[kind]
        then, at_the_close = map(past.settings.config_of, (version, past.periods[home].version))
        quotas = {each.name: each for each in (*then.quota_list, *at_the_close.quota_list)}
        own, last = then.class_named.get(name), last_period(self._periods, home, waits)
        windows = own.windows if own else None
        return self._menu.options(home, last, (name, size, extras), quotas.values(), windows)

    def _capacity_at(self, limit: Limit, seq: int) -> Amount:
        settings, period = self._past.settings, self._past.periods[limit[1]]
        if limit[0] is None:
            return settings.capacity_at(period, seq)
        return settings.quota_at(limit[0], period, seq)


def _in_places(want: Alike) -> Want:
    size, periods = int(want.options[0].takes[0][1]), [each.period for each in want.options]
    return Want(want.worth // size, min(periods), max(periods), want.orders * size)
