"""Where an order would cost least, among the places that the guard allows. It changes nothing."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from polyra.calendar.instants import MINUTE
from polyra.calendar.period import Period
from polyra.calendar.zones import zone
from polyra.core.guard import Standing
from polyra.forecast.learner import Forecast, Learner
from polyra.forecast.prices import Prices
from polyra.policies.guarded import Ladder, read_guard
from polyra.policies.interface import Board, Move, Placement, Policy
from polyra.policies.seating import Claim
from polyra.schemas.config import PoolConfig

_SHORTEST_STRIDE = 16

log = logging.getLogger(__name__)


def learner_for(config: PoolConfig) -> Learner:
    rewards = {each.name: float(each.reward) for each in config.classes}
    return Learner(rewards, zone(config.schedule.timezone if config.schedule else "UTC"))


def prices_of(board: Board, period: Period) -> Prices | None:
    """None if there is no forecast, or it fails: every place then costs nothing."""
    if board.outlook is None:
        return None
    try:
        forecast: Forecast = board.outlook
        return forecast.prices(period, board.seating(period).demand, board.lead(period))
    except Exception:
        _log_failure(board.now // MINUTE)
        return None


@lru_cache(maxsize=1)
def _log_failure(minute: int) -> None:
    """Once a minute, and not for every order."""
    log.exception("a forecast failed; the guard decides alone")


def _cost(prices: Prices | None, free: int, places: int) -> float:
    """What a period expects to lose by having that many fewer places free."""
    return prices.worth(free) - prices.worth(free - places) if prices else 0.0


@dataclass(slots=True)
class Sheet:
    """One period, with the orders that have been tried on it."""

    ladder: Ladder
    standing: Standing
    prices: Prices | None
    bookable: bool

    @property
    def free(self) -> int:
        return self.ladder.guard.capacity - self.standing.used

    def cost(self, places: int) -> float:
        return _cost(self.prices, self.free, places)

    def giving_up(self) -> Standing:
        """With the classes given up that may not fit, or pay less than the next place is worth."""
        price = self.cost(1)
        wanted = sum(float(reward) < price for reward in self.ladder.rewards)
        return self.ladder.guard.giving_up(self.standing, wanted)


class Option(NamedTuple):
    cost: float
    host: Period
    move: Move | None = None


class Trial:
    """A pool's periods, on which orders can be tried one after another."""

    def __init__(self, policy: Policy, board: Board) -> None:
        self._policy, self._board = policy, board
        self._sheets: dict[Period, Sheet] = {}
        self._prices: dict[Period, Prices | None] = {}
        self._moved: dict[tuple[Period, Claim], int] = {}
        self._sent: dict[Period, int] = {}  # orders, to periods under a pending version

    def sheet(self, period: Period) -> Sheet:
        if (sheet := self._sheets.get(period)) is None:
            bookable = self._board.can_be_booked(period)
            ladder, standing = read_guard(self._policy.terms, self._board.seating(period), bookable)
            if bookable:  # an empty period has never been written
                standing = ladder.guard.giving_up(standing)
            prices, _ = self._quote(period)
            sheet = self._sheets[period] = Sheet(ladder, standing, prices, bookable)
        return sheet

    def _quote(self, period: Period) -> tuple[Prices | None, int]:
        """Its prices and free places. Most options lose on price, and never need their guard."""
        if sheet := self._sheets.get(period):
            return sheet.prices, sheet.free
        if period not in self._prices:
            self._prices[period] = prices_of(self._board, period)
        return self._prices[period], self._board.seating(period).free

    def choose(self, claim: Claim, options: Sequence[Period]) -> Placement | None:
        home = self.sheet(self._board.hosts(claim)[0])
        may_refuse = home.standing.may_refuse(home.ladder.ranks[claim.reward])
        pays = float(claim.reward) * claim.size
        for cost, host, move in sorted(
            self._options(claim, options), key=lambda option: option.cost
        ):
            if may_refuse and cost > pays:
                break
            if move and move.claim.reward not in self.sheet(move.target).ladder.ranks:
                continue
            placement = Placement(host, (move,) if move else ())
            after = self._after(claim, placement, 1).items()
            if all(self.sheet(each).ladder.guard.safe(standing) for each, standing in after):
                return placement
        return None

    def count(self, claim: Claim, options: Sequence[Period]) -> int:
        """How many such orders are accepted in a row. Long runs to one place go in strides."""
        accepted, stride = 0, 1
        while placement := self.choose(claim, options):
            while stride >= _SHORTEST_STRIDE and not self._repeats(
                claim, options, placement, stride
            ):
                stride //= 4
            orders = stride if stride >= _SHORTEST_STRIDE else 1
            self._take(claim, placement, orders)
            accepted, stride = accepted + orders, stride * 2
        return accepted

    def _repeats(
        self, claim: Claim, options: Sequence[Period], placement: Placement, orders: int
    ) -> bool:
        """Whether the last of that many would be placed as the first is."""
        ahead = Trial(self._policy, self._board)
        ahead._sheets = {
            period: Sheet(sheet.ladder, sheet.standing, sheet.prices, sheet.bookable)
            for period, sheet in self._sheets.items()
        }
        ahead._moved, ahead._sent = dict(self._moved), dict(self._sent)
        ahead._take(claim, placement, orders - 1)
        return ahead.choose(claim, options) == placement

    def _take(self, claim: Claim, placement: Placement, orders: int) -> None:
        for period, standing in self._after(claim, placement, orders).items():
            sheet = self.sheet(period)
            sheet.standing = standing
            if sheet.bookable:
                sheet.standing = sheet.giving_up()
        for move in placement.moves:
            key = move.source, move.claim
            self._moved[key] = self._moved.get(key, 0) + move.orders * orders
        self._sent[placement.host] = self._sent.get(placement.host, 0) + orders

    def _options(self, claim: Claim, options: Sequence[Period]) -> Iterator[Option]:
        """Of equal costs, the first is taken."""
        board, hosts = self._board, self._board.hosts(claim)
        for host in options:
            if (policy := board.policy_of(host)) is not self._policy:
                if policy.room(board, host, claim) > self._sent.get(host, 0):
                    yield Option(float(claim.reward) * claim.size, host)
                continue
            prices, free = self._quote(host)
            if free >= claim.size:
                yield Option(_cost(prices, free, claim.size), host)
        home = hosts[0]
        seats = board.seating(home).seats if home in options else {}
        patient = (each for each in seats if each.first != each.last)
        # Promises made under different calendars have None in different fields.
        for seated in sorted(patient, key=lambda each: [(bool(part), part or 0) for part in each]):
            left = seats[seated] - self._moved.get((home, seated), 0)
            if (orders := min(-(-claim.size // seated.size), left)) > 0:
                yield from self._making_room(claim, seated, orders)

    def _making_room(self, claim: Claim, seated: Claim, orders: int) -> Iterator[Option]:
        """Move patient bookings from the period asked for to one that the order cannot use."""
        board, places, hosts = self._board, orders * seated.size, self._board.hosts(claim)
        home = self.sheet(hosts[0])
        for target in board.hosts(seated) if home.free + places >= claim.size else ():
            if target not in hosts and board.policy_of(target) is self._policy:
                prices, free = self._quote(target)
                if free >= places:
                    cost = _cost(prices, free, places) + home.cost(claim.size - places)
                    yield Option(cost, hosts[0], Move(seated, hosts[0], target, orders))

    def _after(self, claim: Claim, placement: Placement, orders: int) -> dict[Period, Standing]:
        """How each period that it touches would stand."""
        home, places = self._board.hosts(claim)[0], orders * claim.size
        asked = self.sheet(home)
        after = {home: asked.standing.asking(asked.ladder.ranks[claim.reward], places)}
        seats = [(placement.host, claim.reward, places)]
        for moved, source, target, each_time in placement.moves:
            moving = orders * each_time * moved.size
            seats += (source, moved.reward, -moving), (target, moved.reward, moving)
        for period, reward, more in seats:
            if self._board.policy_of(period) is self._policy:
                sheet = self.sheet(period)
                before = after.get(period, sheet.standing)
                after[period] = sheet.ladder.seating(before, reward, more)
        return after
