"""A counter's log falls silent when a period fills, which is no sign that demand did.

First come earns all of such a log, so every policy seems to lose. The orders that it lacks are
drawn here from the forecast's own fit of hidden demand, and the pool is replayed with them.
"""

from dataclasses import replace
from statistics import mean
from typing import Any, NamedTuple

import numpy as np

from polyra.analysis.demands import demands_of
from polyra.analysis.history import History, orders_at
from polyra.analysis.learning import Lessons
from polyra.analysis.runner import Runner, part_of
from polyra.calendar.instants import SECOND
from polyra.forecast.demand import lead_at, position
from polyra.forecast.hidden import Fitting, fit_levels, fit_profile
from polyra.forecast.records import SLICES, Counts, Floats, Shape, still_to_come
from polyra.logfiles.orders import NEVER, Integers
from polyra.policies import make_terms
from polyra.runtime.progress import Progress, silent
from polyra.schemas.config import PoolConfig

DRAWS = 3
MOST_PERIODS = 5000  # the fit has an array by period, class and lead
MOST_ORDERS, MOST_ORDERS_IN_THE_SERVICE = 150_000, 10_000  # replayed for each draw
_MOST_DRAWN_FOR_EACH_LOGGED = 10
_ROUNDS = 30
_PERIODS_FOR_A_PROFILE = 30  # a window with fewer shares one with the others
_FEWEST_ON_SALE, _LEAST_SHARE_ON_SALE = 5, 0.1


class Spells(NamedTuple):
    """The stretches of time in which a period was full."""

    homes: Integers
    starts: Integers
    ends: Integers


class MissingOrders:
    """What the latest periods of a log would have been asked while they were full."""

    def __init__(self, history: History) -> None:
        if len(history.periods) > MOST_PERIODS:
            first = history.numbers[max(int(history.homes.max()) - MOST_PERIODS, 0)]
            history = history.between(first, history.count)
        self.history, self._spells = history, _full_spells(history)
        cutoffs = history.cutoffs[self._spells.homes]
        self._from, self._to = (_columns(cutoffs - each) for each in self._spells[1:])
        self._shares = _still_to_come(self._from) - _still_to_come(self._to)
        self._of_class = [
            np.flatnonzero(history.orders.classes == kind) for kind in range(len(history.names))
        ]
        sizes = np.array(
            [history.sizes[rows].mean() if len(rows) else 1 for rows in self._of_class]
        )
        places = self._fit()[self._spells.homes] * self._shares[:, None]
        self._expected = places / sizes[:, None]  # orders, by [spell, class, column]
        most = _MOST_DRAWN_FOR_EACH_LOGGED * len(history.orders)
        self._expected *= most / max(self._expected.sum(), most)

    @property
    def periods(self) -> int:
        return len(np.unique(self._spells.homes))

    @property
    def orders(self) -> int:
        return round(float(self._expected.sum()))

    @property
    def can_tell(self) -> bool:
        """Late demand is seen only in the periods that stayed on sale."""
        history = self.history
        closed = np.unique(history.homes[history.homes < history.finished])
        on_sale = len(np.setdiff1d(closed, self._spells.homes))
        enough = max(_FEWEST_ON_SALE, _LEAST_SHARE_ON_SALE * len(closed))
        return not self.periods or on_sale >= enough

    def filled_in(self, seed: int = 0) -> History:
        """Each drawn order takes its size, and any cancellation, from a logged one of its class."""
        history, chance = self.history, np.random.default_rng(seed)
        drawn = chance.poisson(self._expected)
        spell, kind, column = (np.repeat(each, drawn[drawn > 0]) for each in drawn.nonzero())
        lowest = np.maximum(column, self._to[spell])
        at = lowest + chance.random(len(spell)) * self._shares[spell, column]
        homes, starts, ends = (each[spell] for each in self._spells)
        leads = np.array([lead_at(each) * SECOND for each in at.tolist()]).astype(np.int64)
        booked_at = (history.cutoffs[homes] - leads).clip(starts, ends - 1)
        models = np.array([chance.choice(self._of_class[each]) for each in kind], np.int64)

        def with_drawn(logged: Integers, more: Integers) -> Integers:
            return np.concatenate([logged, more])[order]

        order = np.argsort(np.concatenate([history.orders.booked_at, booked_at]), kind="stable")
        orders = orders_at(history.orders, with_drawn(np.arange(len(history.orders)), models))
        orders = replace(orders, booked_at=with_drawn(history.orders.booked_at, booked_at))
        if orders.cancelled_at is not None:
            cancelled_at = _cancelled_like(history, models, homes, booked_at)
            orders = replace(orders, cancelled_at=with_drawn(history.cancelled_at, cancelled_at))
        return replace(history, orders=orders, homes=with_drawn(history.homes, homes))

    def _fit(self) -> Floats:
        """The places by [period, class, column] that would come if nothing ever filled."""
        history, orders = self.history, self.history.orders
        accepted = np.zeros((len(history.periods), len(history.names), SLICES))
        columns = _columns(history.cutoffs[history.homes] - orders.booked_at).astype(int)
        cells = history.homes, orders.classes, np.minimum(columns, SLICES - 1)
        np.add.at(accepted, cells, history.sizes)
        # Nothing was seen before the log begins, or after it ends.
        begins, ends = (_columns(history.cutoffs - orders.booked_at[end]) for end in (0, -1))
        on_sale = _still_to_come(begins) - _still_to_come(ends)
        np.subtract.at(on_sale, self._spells.homes, self._shares)

        demand = np.zeros_like(accepted)
        for alike in _alike_periods(history):
            period, seen = history.periods[alike[0]], accepted[alike]
            exposure = np.broadcast_to(on_sale[alike, None].clip(0, 1), seen.shape)
            counts = Counts(seen, np.empty(0), np.empty(0), exposure)
            capacity = mean(history.periods[place].capacity for place in alike)
            fitting = Fitting(max(capacity, 1), by_class=False, rounds=_ROUNDS)
            profile = fit_profile(counts, Shape.of(period), fitting)
            demand[alike] = fit_levels(counts, profile, fitting)[..., None] * profile
        return demand


def estimate_gain(
    missing: MissingOrders,
    most_orders: int = MOST_ORDERS,
    *,
    hide_rejected: bool = False,
    progress: Progress = silent,
) -> tuple[dict[str, Any], list[str]]:
    """The pool's own setting against first come, as a `SoldOut` in JSON values, and notes."""
    history, gains, notes = missing.history, [], []
    own, counter = make_terms(history.config), make_terms(history.variant("first_come"))
    draws = DRAWS if missing.periods else 1
    for draw in range(draws):
        whole = missing.filled_in(draw)
        part = whole.latest(most_orders)
        if part.count < whole.count and not draw:
            notes.append(f"The gain is estimated on the latest {part.count:,} periods alone.")
        earlier = whole.between(0, whole.count - part.count)
        runner = Runner(part, hide_rejected, demands_of(earlier) if len(earlier.orders) else ())
        step = part_of(progress, "Estimating the gain", draw, draws)
        earned, plain = (
            sum(runner.run(terms, step).earned[: part.finished or None]) for terms in (own, counter)
        )
        gains.append(earned / plain - 1 if plain else 0.0)
    sold_out = {
        "periods": missing.periods,
        "estimated_orders": missing.orders,
        "estimated_gain": round(mean(gains), 6),
        "lowest_gain": round(min(gains), 6),
        "highest_gain": round(max(gains), 6),
        "can_tell": missing.can_tell,
    }
    if history.config.quotas:
        notes.append(
            "Only periods whose places ran out are filled in. Orders that a quota turned away are "
            "still missing, so the gain is probably understated."
        )
    if overfull := _peaks(history)[1]:
        notes.append(
            f"Periods with more orders than places: {overfull:,}. If the counter had more room "
            "than the pool, give the pool the same; each was taken to sell until its last order."
        )
    return sold_out, notes


def estimate_in_words(sold_out: dict[str, Any]) -> str:
    if not sold_out["periods"]:
        return "No period of this log reached its capacity, so it is taken to lack no orders."
    gain, lowest, highest = (
        sold_out[f"{each}_gain"] for each in ("estimated", "lowest", "highest")
    )
    said = (
        f"A counter's log cannot show a gain as it stands. Periods that sold out: "
        f"{sold_out['periods']:,}, and an estimated {sold_out['estimated_orders']:,} more orders "
        f"would have come. With those, the pool's setting earns about {abs(gain):.1%} "
        f"{'less' if gain < 0 else 'more'} than first come ({lowest:+.1%} to {highest:+.1%} in "
        f"{DRAWS} draws). That is an estimate, and the range leaves out errors of the fit."
    )
    too_few = " Too few periods stayed on sale to tell who comes late, so do not rely on it."
    return said if sold_out["can_tell"] else said + too_few


def counters_log_warning(history: History, remedy: str = "Add --accepted-only") -> str | None:
    """With all requests, about as many periods pass their capacity as stop exactly at it."""
    full, overfull = _peaks(history)
    if full < 3 or overfull > full / 10:
        return None
    return (
        f"This looks like a counter's log: {full:,} periods stop at exactly their capacity. It has "
        f"only the orders that first come took, so it cannot show a gain as it stands. {remedy} to "
        "estimate the orders that were turned away, and the gain."
    )


def sold_out_of_upload(
    history: History, accepted_only: bool
) -> tuple[dict[str, Any] | None, list[str]]:
    if not accepted_only:
        warning = counters_log_warning(history, "Upload it again with `accepted_only`")
        return None, [warning] if warning else []
    sold_out, notes = estimate_gain(MissingOrders(history), MOST_ORDERS_IN_THE_SERVICE)
    return sold_out, [estimate_in_words(sold_out), *notes]


def mark_sold_out(lessons: Lessons, config: PoolConfig) -> int:
    """Close each period that ended full, from its last booking on. Returns how many did."""
    rewards = {each.name: float(each.reward) for each in config.classes}
    full = 0
    for period, demand in lessons:
        records = demand.classes.values()
        kept = sum(sum(each.accepted.values()) - sum(each.released.values()) for each in records)
        if 0 < period.capacity <= kept:
            last = min(number for each in records for number in each.accepted)
            demand.showing(rewards, closed=rewards, lead=lead_at(last))
            full += 1
    return full


def _fillings(history: History) -> tuple[Integers, Integers, Integers, Integers]:
    """Each booking and cancellation, by period: its period, time, places, and what was left."""
    gone = np.flatnonzero(history.cancelled_at < history.cutoffs[history.homes])
    homes = np.concatenate([history.homes[gone], history.homes])
    times = np.concatenate([history.cancelled_at[gone], history.orders.booked_at])
    places = np.concatenate([-history.sizes[gone], history.sizes])
    order = np.lexsort((times, homes))
    homes, times, places = homes[order], times[order], places[order]
    before = places.cumsum() - places
    taken = places.cumsum() - before[np.searchsorted(homes, homes)]
    return homes, times, places, history.capacities[homes] - taken


def _peaks(history: History) -> tuple[int, int]:
    """How many periods reached exactly their capacity, and how many passed it."""
    homes, _, _, left = _fillings(history)
    least = np.ones(len(history.periods), np.int64)
    np.minimum.at(least, homes, left)
    return int((least == 0).sum()), int((least < 0).sum())


def _full_spells(history: History) -> Spells:
    """A period with no room was full until its next cancellation, unless an order came first."""
    homes, times, places, left = _fillings(history)
    is_last = np.append(homes[1:] != homes[:-1], True)
    ends = np.where(is_last, history.cutoffs[homes], np.roll(times, -1))
    ends = np.minimum(ends, history.orders.booked_at[-1])
    full = (left <= 0) & (is_last | (np.roll(places, -1) < 0)) & (times < ends)
    return Spells(homes[full], times[full], ends[full])


def _alike_periods(history: History) -> list[list[int]]:
    by_name: dict[str | None, list[int]] = {}
    for place in np.unique(history.homes).tolist():
        by_name.setdefault(history.periods[place].name, []).append(place)
    groups = [each for each in by_name.values() if len(each) >= _PERIODS_FOR_A_PROFILE]
    rest = [p for each in by_name.values() if len(each) < _PERIODS_FOR_A_PROFILE for p in each]
    return [*groups, rest] if rest else groups


def _cancelled_like(
    history: History, models: Integers, homes: Integers, booked_at: Integers
) -> Integers:
    """After the same share of the time to the cut-off."""
    kept, began = history.kept[models], history.orders.booked_at[models]
    lasted = np.where(kept, began, history.cancelled_at[models]) - began
    share = lasted / np.maximum(history.cutoffs[history.homes[models]] - began, 1)
    after = (share.clip(0, 1) * (history.cutoffs[homes] - booked_at)).astype(np.int64)
    return np.where(kept, NEVER, booked_at + after)


def _columns(leads: Integers) -> Floats:
    return np.clip([position(lead / SECOND) for lead in leads.tolist()], 0, SLICES)


def _still_to_come(columns: Floats) -> Floats:
    return np.array([*map(still_to_come, columns.tolist())]).reshape(-1, SLICES)
