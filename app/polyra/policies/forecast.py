"""A forecast proposes each decision, and a guard overrules it when the floor is at risk."""

from collections.abc import Hashable, Sequence
from decimal import Decimal
from fractions import Fraction

from polyra.calendar.period import Period
from polyra.core.guard import Standing
from polyra.planning.exact import last_that
from polyra.policies.charges import charge_of
from polyra.policies.floors import floors_for, largest_sizes, solve_floors
from polyra.policies.guarded import Ladder, floor_of, read_guard, sold_no_more, still_counted
from polyra.policies.interface import Before, Board, Charge, Draft, Placement, Policy, Tariff
from polyra.policies.pricing import noting_loads, sharing_with
from polyra.policies.proposals import Proposal, Sheet
from polyra.policies.quotas import PLAIN, Order
from polyra.policies.seating import Claim, plus
from polyra.policies.terms import Terms
from polyra.schemas.config import MAX_PERIODS_IN_A_WAIT, PoolConfig

_OF_ANY_VALUE = Order(Decimal("Infinity"))


class GuardedForecast(Policy):
    """A period gives classes up only when it is written, so a read never weakens its floor."""

    @classmethod
    def solve(cls, config: PoolConfig) -> Terms:
        return solve_floors(config)

    def choose(
        self, board: Board, claim: Claim, options: Sequence[Period], order: Order
    ) -> Placement | None:
        return Proposal(board, claim, options, order).choose()

    def remaining(self, board: Board, claim: Claim, options: Sequence[Period], order: Order) -> int:
        return Proposal(board, claim, options, order).count()

    def least_value(
        self, board: Board, claim: Claim, options: Sequence[Period], order: Order
    ) -> float | None:
        proposal = Proposal(board, claim, options, order)
        if self.terms.config.by_value:
            return proposal.least_value()
        return 0 if proposal.is_accepted() else None

    def dearest_quota(
        self, board: Board, claim: Claim, options: Sequence[Period], order: Order
    ) -> str | None:
        if not board.quotas(board.hosts(claim)[0]):
            return None
        covered = [each for each in options if board.quotas(each)]
        dearest = Proposal(board, claim, covered, order).dearest_limit()
        return dearest.quota.name if dearest and dearest.quota else None

    def tariff(self, board: Board, claim: Claim, host: Period) -> Tariff:
        home = board.hosts(claim)[0]
        if board.policy_of(host) is self and board.leans_on_a_quota(home):  # so it has no guard
            return Tariff(board.seating(host).free, is_charged=True)
        proposal = Proposal(board, claim, [host], PLAIN)
        is_charged = board.policy_of(host) is self and proposal.may_be_refused
        places = claim.size if proposal.has_a_safe_seat() else 0
        return Tariff(places, is_charged)

    def charge(self, board: Board, host: Period) -> Charge:
        return charge_of(board, host)

    def room(self, board: Board, period: Period, claim: Claim) -> int:
        ladder, standing = read_guard(board, period, [claim.reward])
        most = board.seating(period).free // claim.size
        return ladder.room(standing, claim.reward, claim.size, most)

    def spares(self, board: Board, period: Period, claim: Claim) -> int:
        ladder, standing = read_guard(board, period, [claim.reward])
        return ladder.room(standing, claim.reward, -claim.size, board.seating(period).seats[claim])

    def guarantee(self, board: Board, period: Period) -> Fraction | None:
        lowered = board.seating(period).memory.get("floor")
        return None if lowered == "0" else floor_of(self.terms, period.capacity, lowered)

    def dearest_closed(self, board: Board, period: Period) -> str | None:
        ladder, standing = read_guard(board, period)
        if board.leans_on_a_quota(period):  # with no guard, any class may have been refused
            return ladder.rewards[-1]
        return ladder.dearest_given_up(ladder.guard.giving_up(standing))

    def adapt(self, draft: Draft, period: Period, before: Before | None) -> None:
        if draft.leans_on_a_quota(period):
            self._give_up(draft, period)
            return
        was = before and not before.seats_moved and before.policy
        if (
            before
            and isinstance(was, GuardedForecast)
            and was._rules(before.board, before.period) == self._rules(draft, period)
        ):
            return
        # All that was given up is in `turned_away` by now.
        draft.put(seating := draft.seating(period)._replace(memory={}))
        ladder, standing = read_guard(draft, period)
        if not ladder.guard.safe(standing):
            floor = min(ladder.guard.highest_floor(standing), ladder.guard.floor)
            draft.put(seating._replace(memory={"floor": str(floor)}))
        self._give_up(draft, period)

    def touched(self, draft: Draft, period: Period, released: bool = False) -> None:
        if released and not draft.leans_on_a_quota(period):
            self._forget_releases(draft, period)
        may_refuse = self._give_up(draft, period) or draft.seating(period).demand.shown_as_closed
        # A date's quota that runs out, or comes free, does so for all its periods.
        if may_refuse and self._note_what_is_shown(draft, period) and draft.quotas(period):
            for other in sharing_with(draft, period)[:MAX_PERIODS_IN_A_WAIT]:
                if other != period and draft.policy_of(other) is self:
                    self._note_what_is_shown(draft, other)

    def _rules(self, board: Board, period: Period) -> Hashable:
        sizes = largest_sizes(self.terms.config, sold_no_more(board, period))
        return period.capacity, floors_for(self.terms, period.capacity), tuple(sizes.items())

    def _forget_releases(self, draft: Draft, period: Period) -> None:
        """The floor leans on released bookings only as far as it must."""
        seating, (ladder, standing) = draft.seating(period), read_guard(draft, period)
        forgotten = seating.memory.get("forgotten", {})
        for reward, places in sorted(still_counted(seating).items()):
            spare = _forgettable(ladder, standing, reward, places)
            forgotten = plus(forgotten, reward, spare)
            standing = _forgetting(ladder, standing, reward, spare)
        draft.put(seating._replace(memory={**seating.memory, "forgotten": forgotten}))

    def _give_up(self, draft: Draft, period: Period) -> bool:
        """Returns whether the period is on sale, and may now refuse anyone."""
        seating, bookable = draft.seating(period), draft.can_be_booked(period)
        if draft.leans_on_a_quota(period):
            draft.put(seating._replace(memory={"loads": noting_loads(draft, period)}))
            return bookable
        ladder, standing = read_guard(draft, period)
        memory = {
            key: seating.memory[key] for key in seating.memory.keys() & {"floor", "forgotten"}
        }
        if dearest := ladder.dearest_given_up(Sheet(draft, period).giving_up(standing)):
            memory["given_up"] = dearest
            if not bookable and not standing.given_up:
                memory["unopened"] = True
        if memory != seating.memory:
            draft.put(seating._replace(memory=memory))
        return bookable and dearest is not None

    def _note_what_is_shown(self, draft: Draft, period: Period) -> bool:
        """So that the forecast can tell no demand from no offer. Returns whether that changed."""
        if not (period.capacity and draft.can_be_booked(period)):
            return False
        seating, closed = draft.seating(period), set()
        rewards = {name: float(reward) for name, reward in self.terms.rewards.items()}
        home = Sheet(draft, period)
        for name, reward in self.terms.rewards.items():
            if not home.may_refuse(reward):
                continue
            claim = draft.claim(name, 1, period)
            options = draft.within_quotas(claim, draft.hosts(claim), _OF_ANY_VALUE)
            if not Proposal(draft, claim, options, _OF_ANY_VALUE).is_accepted():
                closed.add(name)
        if closed == seating.demand.shown_as_closed & rewards.keys():
            return False
        demand = seating.demand.copy()
        demand.showing(rewards, closed, draft.lead(period))
        draft.put(seating._replace(demand=demand))
        return True


def _forgetting(ladder: Ladder, standing: Standing, reward: str, places: int) -> Standing:
    return ladder.seating(standing, reward, -places)._replace(used=standing.used)


def _forgettable(ladder: Ladder, standing: Standing, reward: str, places: int) -> int:
    """How many released places the floor can do without."""
    return last_that(
        lambda n: ladder.guard.safe(_forgetting(ladder, standing, reward, n)), 1, places
    )
