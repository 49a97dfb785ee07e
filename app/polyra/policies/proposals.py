"""Where a new order is seated, among the places that the guard allows. It changes nothing.

1. In the cheapest period of its promise, if it pays that price.
2. Else, if the guard does not let it be refused, in the period that it asked for.
3. Else there too, in place of a booking that can wait longer, if it pays for that move.

A period under a quota has no guard, and nobody is moved into it or out of it.
"""

from collections.abc import Iterator, Sequence
from heapq import merge
from itertools import chain
from math import inf
from typing import NamedTuple

from polyra.calendar.period import Period
from polyra.core.guard import Standing
from polyra.forecast.prices import Curve
from polyra.planning.exact import last_that
from polyra.policies.charges import Charges, Line
from polyra.policies.guarded import Ladder, read_guard
from polyra.policies.interface import Board, Move, Placement
from polyra.policies.pricing import limit_prices
from polyra.policies.quotas import Order
from polyra.policies.seating import Claim, exact


class Sheet:
    """One period, with the orders that have been tried on it."""

    def __init__(self, board: Board, period: Period) -> None:
        self._board, self.period = board, period
        self.free = board.seating(period).free
        self.is_covered = board.leans_on_a_quota(period)
        self._prices: Curve | None = None
        self._guarded: tuple[Ladder, Standing] | None = None
        self._is_safe_on_sale = False

    @property
    def prices(self) -> Curve:
        if self._prices is None:
            self._prices = limit_prices(self._board, self.period).net
        return self._prices

    @property
    def guarded(self) -> tuple[Ladder, Standing]:
        """Most periods lose on price, and never need their guard."""
        if self._guarded is None:
            board, period = self._board, self.period
            seating, terms = board.seating(period), board.policy_of(period).terms
            known = board.notes.get(period)
            if not (known and known[0] is seating and known[1] is terms):
                ladder, standing = read_guard(board, period)
                if on_sale := board.can_be_booked(period):  # an empty one has never been written
                    standing = ladder.guard.giving_up(standing)
                is_safe = on_sale and ladder.guard.safe(standing)
                known = board.notes[period] = seating, terms, (ladder, standing), is_safe
            self._guarded, self._is_safe_on_sale = known[2:]
        return self._guarded

    def cost(self, places: int) -> float:
        """What it expects to lose by having that many fewer places free."""
        return self.prices.cost(self.free, places)

    def may_refuse(self, reward: str) -> bool:
        if self.is_covered:
            return True
        ladder, standing = self.guarded
        return standing.may_refuse(ladder.ranks[reward])

    def is_sure_to_seat(self, claim: Claim) -> bool:
        """For a class that it may not refuse. By the guard's proof, there is no need to try."""
        guard, ranks, _ = self.guarded[0]
        return self._is_safe_on_sale and claim.size <= guard.max_sizes[ranks[claim.reward]]

    def giving_up(self, standing: Standing) -> Standing:
        """With the classes given up that may not fit, or pay less than the next place is worth."""
        ladder, _ = self.guarded
        if ladder.guard.secured(standing) <= standing.given_up:
            return standing
        if self._board.policy_of(self.period).terms.config.by_value:  # any may be worth too little
            return ladder.guard.giving_up(standing, len(ladder.rewards))
        price = self.prices.cost(ladder.guard.capacity - standing.used, 1)
        wanted = sum(float(reward) < price for reward in ladder.rewards)
        return ladder.guard.giving_up(standing, wanted)

    def become(self, standing: Standing) -> None:
        bookable = self._board.can_be_booked(self.period)
        self._guarded = self.guarded[0], self.giving_up(standing) if bookable else standing
        self.free, self._is_safe_on_sale = self.period.capacity - standing.used, False

    def seating(self, reward: str, places: int) -> Standing:
        ladder, standing = self.guarded
        return ladder.seating(standing, reward, places)

    def can_seat(self, reward: str, places: int) -> bool:
        ladder, _ = self.guarded
        return reward in ladder.ranks and ladder.guard.safe(self.seating(reward, places))

    def room(self, reward: str, pays: float) -> int:
        """How many single places in a row it would seat, for `pays` each."""
        self._board.interrupt()
        most = 0
        for price, places in self.prices.runs(self.free):
            if price > pays:
                break
            most += places
        if not most or reward not in self.guarded[0].ranks:
            return 0
        ladder, standing = self.guarded
        return ladder.room(standing, reward, 1, most)


class Option(NamedTuple):
    cost: float
    host: Period
    move: Move | None = None


class Proposal:
    """For one kind of order, of which several can be tried one after another."""

    def __init__(self, board: Board, claim: Claim, options: Sequence[Period], order: Order) -> None:
        self._board, self._claim, self._options = board, claim, options
        self._hosts = board.hosts(claim)
        self.home = Sheet(board, self._hosts[0])
        self._policy = board.policy_of(self.home.period)
        by_value = self._policy.terms.config.by_value and order.value is not None
        self._pays = float(order.worth(claim)) if by_value else float(claim.reward) * claim.size
        self._charges = Charges(board, claim, order)
        self._sheets = {self.home.period.key: self.home}
        self._moved: dict[Claim, int] = {}
        self._sent: dict[str, int] = {}  # orders, to periods under a pending version

    @property
    def may_be_refused(self) -> bool:
        return self.home.may_refuse(self._claim.reward)

    def choose(self) -> Placement | None:
        if (option := self._choose()) is None:
            return None
        return Placement(option.host, (option.move,) if option.move else ())

    def is_accepted(self) -> bool:
        """Whether `choose` would place it. Any period will do, so this is quicker."""
        if self.may_be_refused:
            affordable = (each for each in self._each_seat() if each.cost <= self._pays)
            return any(map(self._is_safe, chain(affordable, self._moves(self._pays))))
        at_home = self.home.period in self._options and self.home.is_sure_to_seat(self._claim)
        return at_home or self._choose() is not None

    def has_a_safe_seat(self) -> bool:
        """At any price."""
        return any(map(self._is_safe, self._each_seat()))

    def least_value(self) -> float | None:
        """What the order must pay for `choose` to place it."""
        if not self.may_be_refused:
            return 0 if self.is_accepted() else None
        self._pays = 0  # which is what a period under a pending version asks
        least = next((each.cost for each in self._seats() if self._is_safe(each)), inf)
        for option in self._moves(least) if least else ():
            if option.cost < least and self._is_safe(option):
                least = option.cost
        return None if least == inf else max(least, 0)

    def dearest_limit(self) -> Line | None:
        """In the cheapest period, if quotas cover it: the limit that asks most."""
        cheapest = next(iter(self._seats()), None)
        if not cheapest or not self._sheet(cheapest.host).is_covered:
            return None
        return self._charges.dearest(cheapest.host)

    def count(self) -> int:
        """How many orders of one place are accepted in a row.

        In the end every period has taken all that it would, so it does not matter in which order
        they did. Each is counted at once, and so is a run of equal moves.
        """
        accepted = 0
        while option := self._choose():
            if option.move and (orders := self._move_many(option.move)):
                accepted += orders
            else:
                self._take(option)
                accepted += 1 + self._fill_home() + self._fill_others()
            self._options = [each for each in self._options if self._has_room(each)]
        return accepted

    def _choose(self) -> Option | None:
        home, must_take = Option(0, self.home.period), not self.may_be_refused
        if must_take and len(self._hosts) == 1:  # no price could change the answer
            return home if self._options and self._is_safe(home) else None
        seats = self._seats()
        tried = [each for each in seats if each.cost <= self._pays]
        if must_take:
            tried += sorted(seats[len(tried) :], key=lambda each: each.host != home.host)
        return next(filter(self._is_safe, tried), None) or next(
            filter(self._is_safe, self._moves(inf if must_take else self._pays)), None
        )

    def _sheet(self, period: Period) -> Sheet:
        if (sheet := self._sheets.get(period.key)) is None:
            self._board.interrupt()
            sheet = self._sheets[period.key] = Sheet(self._board, period)
        return sheet

    def _is_ours(self, period: Period) -> bool:
        return self._board.policy_of(period) is self._policy

    def _pending_room(self, host: Period) -> int:
        room = self._board.policy_of(host).room(self._board, host, self._claim)
        return room - self._sent.get(host.key, 0)

    def _has_room(self, host: Period) -> bool:
        return not self._sheet(host).is_covered or self._charges.room(host) > 0

    def _seats(self) -> list[Option]:
        """Cheapest first, and of equal ones the earliest."""
        return sorted(self._each_seat(), key=_cost_of)

    def _each_seat(self) -> Iterator[Option]:
        size = self._claim.size
        for host in self._options:
            if not self._is_ours(host):
                if self._pending_room(host) > 0:
                    yield Option(self._pays, host)
            elif (sheet := self._sheet(host)).free >= size:
                cost = self._charges.cost(host) if sheet.is_covered else sheet.cost(size)
                yield Option(cost, host)

    def _moves(self, most: float) -> Iterator[Option]:
        """Those that cost no more than `most`: the cheapest class first, to its cheapest target."""
        home, size = self.home, self._claim.size
        known: dict[tuple[str, int], list[tuple[float, Sheet]]] = {}
        for seated, orders in self._movable():
            places = orders * seated.size
            if (targets := known.get((seated.last, places))) is None:
                fitting = [each for each in self._targets(seated) if each.free >= places]
                costs = ((each.cost(places) + home.cost(size - places), each) for each in fitting)
                targets = known[seated.last, places] = sorted(costs, key=_cost_of)
            for cost, target in targets:
                if cost > most:
                    break
                if target.period in self._board.hosts(seated):
                    yield Option(
                        cost, home.period, Move(seated, home.period, target.period, orders)
                    )

    def _movable(self) -> list[tuple[Claim, int]]:
        """For each reward and end of promise, the smallest bookings whose leaving makes room."""
        size, hosts = self._claim.size, {each.key for each in self._hosts}
        if self.home.is_covered or self.home.period not in self._options:
            return []
        smallest: dict[tuple[str, str], tuple[Claim, int]] = {}
        for seated, orders in self._board.seating(self.home.period).seats.items():
            if seated.last not in hosts and not seated.group:
                moving = min(-(-size // seated.size), orders - self._moved.get(seated, 0))
                if moving and self.home.free + moving * seated.size >= size:
                    other = smallest.get((seated.reward, seated.last))
                    if other is None or _in_turn(seated) < _in_turn(other[0]):
                        smallest[seated.reward, seated.last] = seated, moving
        return sorted(
            smallest.values(), key=lambda each: (exact(each[0].reward), _in_turn(each[0]))
        )

    def _targets(self, seated: Claim) -> list[Sheet]:
        """Where a booking could go that the new order cannot."""
        hosts = {each.key for each in self._hosts}
        later = (each for each in self._board.hosts(seated) if each.key not in hosts)
        sheets = (self._sheet(each) for each in later if self._is_ours(each))
        return [each for each in sheets if not each.is_covered]

    def _home_after(self, orders: int, seated: int, move: Move | None = None) -> Standing:
        """With that many more orders accepted for it, of which some are `seated` there."""
        (ladder, standing), claim = self.home.guarded, self._claim
        standing = standing.asking(ladder.ranks[claim.reward], orders * claim.size)
        if move:
            leaving = orders * move.orders * move.claim.size
            standing = ladder.seating(standing, move.claim.reward, -leaving)
        return ladder.seating(standing, claim.reward, seated * claim.size)

    def _is_safe(self, option: Option) -> bool:
        (_, host, move), claim = option, self._claim
        at_home = host.key == self.home.period.key
        home = self.home
        if not (home.is_covered or home.guarded[0].guard.safe(self._home_after(1, at_home, move))):
            return False
        if move:
            places = move.orders * move.claim.size
            return self._sheet(move.target).can_seat(move.claim.reward, places)
        if at_home or not self._is_ours(host) or self._sheet(host).is_covered:
            return True
        return self._sheet(host).can_seat(claim.reward, claim.size)

    # Counting

    def _take(self, option: Option, orders: int = 1) -> None:
        self._board.interrupt()
        _, host, move = option
        at_home = host.key == self.home.period.key
        if not self.home.is_covered:
            self.home.become(self._home_after(orders, orders * at_home, move))
        if is_covered := self._sheet(host).is_covered:
            self._charges.take(host, orders)
        if move:
            seated, target = move.claim, self._sheet(move.target)
            target.become(target.seating(seated.reward, orders * move.orders * seated.size))
            self._moved[seated] = self._moved.get(seated, 0) + orders * move.orders
        elif not self._is_ours(host):
            self._sent[host.key] = self._sent.get(host.key, 0) + orders
        elif not (at_home or is_covered):
            sheet = self._sheet(host)
            sheet.become(sheet.seating(self._claim.reward, orders))

    def _fill_home(self) -> int:
        if self.home.is_covered:
            return 0
        home, (ladder, _) = self.home, self.home.guarded
        rank = ladder.ranks[self._claim.reward]

        def is_wanted(nth: int) -> bool:
            before = home.giving_up(self._home_after(nth - 1, nth - 1))
            return not before.may_refuse(rank) or home.prices.cost(home.free - nth + 1, 1) <= pays

        accepted, pays, most = 0, self._pays, home.free * (home.period in self._options)
        while orders := ladder.run(lambda n: self._home_after(n, n), most - accepted, is_wanted):
            self._take(Option(0, home.period), orders)
            accepted += orders
        return accepted

    def _fill_others(self) -> int:
        """Once home has given a class up, it stays safe however many of them sit elsewhere."""
        home = self.home
        if not home.is_covered:
            ladder, standing = home.guarded
            if not self.may_be_refused or not ladder.guard.safe(standing):
                return 0
        ours = [self._sheet(each) for each in self._options if self._is_ours(each)]
        accepted = self._charges.take_all([n.period for n in ours if n.is_covered], self._pays)
        for host in self._options:
            if not self._is_ours(host):
                orders = self._pending_room(host)
                if self._sheet(host).is_covered:
                    orders = min(orders, self._charges.room(host))
            elif (sheet := self._sheet(host)) is home or sheet.is_covered:
                continue
            else:
                orders = sheet.room(self._claim.reward, self._pays)
            if orders > 0:
                self._take(Option(0, host), orders)
                accepted += orders
        return accepted

    def _move_many(self, move: Move) -> int:
        """Repeat a move of one place for as long as nothing else could become the choice."""
        seated, home, (ladder, standing) = move.claim, self.home, self.home.guarded
        first = next(self._moves(self._pays), None)
        if seated.size > 1 or not (first and first.move and first.move.claim == seated):
            return 0
        guard, reward = ladder.guard, self._claim.reward
        could_sit = home.free > 0 and home.cost(1) <= self._pays

        def changes_nothing(orders: int) -> bool:
            after = self._home_after(orders, orders, move)
            return (
                guard.safe(after)
                and guard.secured(after) == guard.secured(standing)
                and home.giving_up(after).given_up == standing.given_up
                and not (could_sit and guard.safe(ladder.seating(after, reward, 1)))
            )

        left = self._board.seating(home.period).seats[seated] - self._moved.get(seated, 0)
        if not self.may_be_refused or not changes_nothing(1):
            return 0
        targets = self._targets(seated)
        shares = _cheapest(targets, seated.reward, self._pays, last_that(changes_nothing, 1, left))
        for target, orders in zip(targets, shares, strict=True):
            if orders:
                self._take(Option(0, home.period, move._replace(target=target.period)), orders)
        return sum(shares)


def _cheapest(sheets: Sequence[Sheet], reward: str, pays: float, most: int) -> list[int]:
    """How many places each gives, when up to `most` are taken cheapest first."""

    def runs(index: int) -> Iterator[tuple[float, int, int]]:
        room = sheets[index].room(reward, pays)
        for price, places in sheets[index].prices.runs(sheets[index].free):
            if room > 0:
                yield price, index, min(places, room)
            room -= places

    shares = [0] * len(sheets)
    for _, index, places in merge(*map(runs, range(len(sheets))), key=lambda run: run[:2]):
        shares[index] += min(places, most)
        if (most := most - places) <= 0:
            break
    return shares


def _cost_of(option: tuple[float, *tuple[object, ...]]) -> float:
    return option[0]


def _in_turn(claim: Claim) -> tuple[object, ...]:
    """An order that replicas agree on. Promises of different calendars have None in different
    fields, so those are left out."""
    return (
        claim.size,
        claim.first,
        claim.last,
        claim.class_name,
        claim.decided_as or "",
        claim.zone or "",
    )
