"""A forecast proposes each decision, and a guard overrules it when the floor is at risk."""

from collections.abc import Hashable, Sequence
from fractions import Fraction

from polyra.calendar.period import Period
from polyra.core.guard import Standing
from polyra.planning.exact import last_that
from polyra.policies.floors import floors_for, largest_sizes, solve_floors
from polyra.policies.guarded import Ladder, floor_of, read_guard, still_counted
from polyra.policies.interface import Before, Board, Draft, Placement, Policy
from polyra.policies.proposals import Proposal, Sheet
from polyra.policies.quotas import PLAIN, Order
from polyra.policies.seating import Claim, plus
from polyra.policies.terms import Terms
from polyra.schemas.config import PoolConfig


class GuardedForecast(Policy):
    """A period gives classes up only when it is written, so a read never weakens its floor."""

    @classmethod
    def solve(cls, config: PoolConfig) -> Terms:
        return solve_floors(config)

    def choose(
        self, board: Board, claim: Claim, options: Sequence[Period], order: Order
    ) -> Placement | None:
        return Proposal(board, claim, options).choose()

    def remaining(self, board: Board, claim: Claim, options: Sequence[Period], order: Order) -> int:
        return Proposal(board, claim, options).count()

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
        return ladder.dearest_given_up(ladder.guard.giving_up(standing))

    def adapt(self, draft: Draft, period: Period, before: Before | None) -> None:
        was = before and not before.seats_moved and before.policy
        if (
            before
            and isinstance(was, GuardedForecast)
            and was._rules(before.period) == self._rules(period)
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
        if released:
            self._forget_releases(draft, period)
        if self._give_up(draft, period) or any(
            len(each.closed) % 2 for each in draft.seating(period).demand.classes.values()
        ):
            self._note_what_is_shown(draft, period)

    def _rules(self, period: Period) -> Hashable:
        sizes = largest_sizes(self.terms.config)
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

    def _note_what_is_shown(self, draft: Draft, period: Period) -> None:
        """So that the forecast can tell no demand from no offer."""
        if period.capacity and draft.can_be_booked(period):
            seating = draft.seating(period)
            rewards = {name: float(reward) for name, reward in self.terms.rewards.items()}
            claims = (draft.claim(name, 1, period) for name in rewards)
            closed = {
                c.class_name for c in claims if not self.choose(draft, c, draft.hosts(c), PLAIN)
            }
            demand = seating.demand.copy()
            demand.showing(rewards, closed, draft.lead(period))
            draft.put(seating._replace(demand=demand))


def _forgetting(ladder: Ladder, standing: Standing, reward: str, places: int) -> Standing:
    return ladder.seating(standing, reward, -places)._replace(used=standing.used)


def _forgettable(ladder: Ladder, standing: Standing, reward: str, places: int) -> int:
    """How many released places the floor can do without."""
    return last_that(
        lambda n: ladder.guard.safe(_forgetting(ladder, standing, reward, n)), 1, places
    )
