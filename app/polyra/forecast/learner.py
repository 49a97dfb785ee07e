"""Learn from closed periods, and prepare a forecast from them. There is no training step."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from datetime import UTC, tzinfo
from typing import NamedTuple

import numpy as np

from polyra.calendar.instants import Instant
from polyra.calendar.period import Period
from polyra.forecast.comparable import Likenesses, wall_clock
from polyra.forecast.demand import Demand
from polyra.forecast.kept import Kept
from polyra.forecast.limits import Curves, Limit
from polyra.forecast.orders import Measure, measured, orders_to_come
from polyra.forecast.outlook import Expected, Outlook
from polyra.forecast.pace import Pace
from polyra.forecast.prices import Curve, class_curve
from polyra.forecast.records import Classes, Floats, Shape, tabulate
from polyra.forecast.scenarios import Closed, ClosedPeriods

PERIODS_REMEMBERED = 5000
PRICES_BYTES, TABLES_BYTES = 6 * 2**20, 2 * 2**20
_PERIOD_BYTES = 700  # what a closed period takes beside its cells and rows
_ROWS_IN_A_PERIOD, _ROWS_IN_ALL = 2000, 6000  # of orders, when pricing

Lesson = tuple[Period, Demand]


class OnSale(NamedTuple):
    """A period at one tick, with its own demand so far."""

    period: Period
    demand: Demand
    tick: int
    last_leads: Sequence[float] = ()  # by class, cheapest first: when it stops booking


class Learner:
    """`rewards` are the pool's classes of today; `zone` is that of its schedule.

    `measure` gives an order's amounts of the `quotas`. With none, orders differ only by class.
    """

    def __init__(
        self,
        rewards: Mapping[str, float],
        zone: tzinfo = UTC,
        measure: Measure | None = None,
        quotas: Sequence[str] = (),
    ) -> None:
        self.classes, self.zone, self._measure = Classes(rewards), zone, measure
        self.columns = {name: column for column, name in enumerate([None, *quotas])}
        self.likenesses = Likenesses()
        self.closed: list[Closed] = []
        self.samples: list[Floats] = []
        self.nbytes = 0

    def __len__(self) -> int:
        return len(self.closed)

    def add(self, period: Period, demand: Demand) -> None:
        """A period that has closed, after all those added before."""
        if not period.capacity or not period.selling or not (self.closed or demand.classes):
            return  # nobody could ask for it, or the shop had not opened yet
        shape, places = Shape.of(period), np.zeros(len(self.classes.names))
        for name, record in demand.classes.items():
            places[self.classes.row(name, record.reward)] += record.places
        if self._measure:
            self.samples.append(measured(demand, self.classes, shape, self._measure))
            self.nbytes += self.samples[-1].nbytes
        self.likenesses.add(wall_clock(period, self.zone), places * self.classes.rewards)
        self.closed.append(Closed.of(shape, tabulate(demand, self.classes, shape)))
        self.nbytes += _PERIOD_BYTES + len(self.closed[-1].cells) + places.nbytes

    def forecast(
        self, now: Instant, open_periods: Iterable[tuple[Period, Demand]] = ()
    ) -> "Forecast":
        return Forecast(self, Pace(open_periods, self.classes, self.zone, now))


class Forecast:
    """What was known at one moment: periods that are learned later do not change it.

    It has prices only once it has `learned_from` a period.
    """

    def __init__(self, learner: Learner, pace: Pace) -> None:
        self.classes, self.learned_from = learner.classes, len(learner)
        self.reads_samples = bool(learner.samples)
        self._learner, self._pace = learner, pace
        # Apart, so that the large tables behind one period's prices push out no other's prices.
        self.kept, self._tables = Kept(PRICES_BYTES), Kept(TABLES_BYTES)
        self._history = ClosedPeriods(learner.closed, len(self.classes.names), self._tables)
        self._trust = learner.likenesses.trust(self.learned_from)

    @property
    def nbytes(self) -> int:
        """With its learner. It grows as it is asked, up to the two limits above."""
        return self._learner.nbytes + self._pace.nbytes + self.kept.nbytes + self._tables.nbytes

    def expected(self, sale: OnSale, shared: bool = False) -> Expected:
        return self._outlook(sale.period).expected(*sale[1:], shared=shared)

    def class_prices(self, sale: OnSale) -> Curve:
        """For a period whose only limit is its places, and whose orders pay their rewards."""
        return self.kept.get(
            (sale.period, sale.tick, *sale.last_leads),  # a preview may ask with other rules
            lambda: class_curve(self.expected(sale), self.classes.rewards, sale.period.capacity),
        )

    def curves(
        self,
        sales: Sequence[OnSale],
        limits: Sequence[Limit],
        fixed: Mapping[Hashable, float] | None = None,
        times: float = 1,
    ) -> Curves:
        """For limits that these periods' orders draw on, each order counted that many `times`.

        Some limits' prices may be `fixed`. A quota that the learner was not told of has none.
        """
        columns, orders = self._learner.columns, []
        rows = min(_ROWS_IN_ALL // len(sales), _ROWS_IN_A_PERIOD)
        for sale in sales:
            groups = self._outlook(sale.period).groups
            samples = [self._learner.samples[index] for group in groups for index in group]
            own = orders_to_come(samples, self.expected(sale, len(limits) > 1), rows)
            orders.append(own._replace(counts=own.counts * times))
        known = [each for each in limits if each.quota in columns]
        return Curves(orders, known, [columns[each.quota] for each in known], fixed or {})

    def comparable(self, period: Period) -> list[dict[str, float]]:
        """The places by class that were asked of the closed periods most like this one."""
        return self._outlook(period).whole_demand() if self.learned_from else []

    def _outlook(self, period: Period) -> Outlook:
        def work_out() -> Outlook:
            time = wall_clock(period, self._learner.zone)
            alike = self._learner.likenesses.groups(time, self.learned_from)
            groups = [(group, self._trust.get(kind, 1.0)) for kind, group in alike.items()]
            groups.sort(key=lambda group: -group[1])
            nearby = self._pace.around(time)
            return Outlook(self._history, groups, nearby, self.classes, Shape.of(period))

        return self._tables.get(period, work_out)
