"""The paper's policy. Its two rows are the seats of the open period and of the next."""

from collections.abc import Hashable, Sequence
from fractions import Fraction

from polyra.calendar.period import Period
from polyra.core import State, admit, room
from polyra.policies.interface import Before, Board, Draft, Move, Placement, Policy, Tariff
from polyra.policies.period_rules import PeriodRules, period_rules
from polyra.policies.plans import solve_limits
from polyra.policies.quotas import NO_LIMIT, PLAIN, Allowance, Order
from polyra.policies.seating import Claim, exact
from polyra.policies.terms import Terms
from polyra.schemas.config import PoolConfig

_RULES = ("classes", "policy", "limits")


class PaperPolytope(Policy):
    """Only the open period has rules and a guarantee. Its memory may hold:

    - `unproven`: a change left seats that no order of arrivals would give;
    - `planned_next`: the next period's capacity before a change that left this one alone.
    """

    fills_the_next_period = True

    @classmethod
    def solve(cls, config: PoolConfig) -> Terms:
        def guarantee(terms: Terms, capacity: int, later: int) -> Fraction:
            return period_rules(terms, capacity, terms, later, later).guarantee

        return solve_limits(config, guarantee)

    def options(self, board: Board, claim: Claim) -> Sequence[Period]:
        hosts = board.hosts(claim)
        if len(hosts) < 2 or hosts[0].key != board.open.key:
            return hosts[:1]
        may_wait = self.terms.bucket_of(claim) < self._rules(board).polytope.flexible
        return hosts[:2] if may_wait else hosts[:1]

    def choose(
        self, board: Board, claim: Claim, options: Sequence[Period], order: Order
    ) -> Placement | None:
        if not self._is_in_the_model(board, claim):
            return super().choose(board, claim, options, order)
        state, bucket = self._state(board), self.terms.bucket_of(claim)
        may_be_due = options[0].key == board.open.key
        polytope, may_wait = self._rules(board).polytope, len(options) - may_be_due
        after, _ = admit(polytope, state, bucket, most_waiting=may_wait)
        if after.waiting != state.waiting:
            return Placement(board.after(board.open))
        return Placement(board.open) if after.due != state.due and may_be_due else None

    def remaining(self, board: Board, claim: Claim, options: Sequence[Period], order: Order) -> int:
        if not self._is_in_the_model(board, claim):
            return super().remaining(board, claim, options, order)
        state, bucket = self._state(board), self.terms.bucket_of(claim)
        allowance, later = Allowance(board, claim, order), board.after(board.open)
        polytope, may_wait = self._rules(board).polytope, allowance.room(later)
        after, admitted = admit(polytope, state, bucket, NO_LIMIT, most_waiting=may_wait)
        allowance.take(later, waiting := int(after.waiting[bucket] - state.waiting[bucket]))
        return waiting + min(int(admitted) - waiting, allowance.room(board.open))

    def tariff(self, board: Board, claim: Claim, host: Period) -> Tariff:
        return Tariff(1 if self.choose(board, claim, [host], PLAIN) else 0)

    def counts_on_waiting(self, board: Board, period: Period) -> bool:
        return period.key == board.open.key and self._rules(board).polytope.flexible > 0

    def room(self, board: Board, period: Period, claim: Claim) -> int:
        """For what the paper has no rule. `adapt` then checks who was let in."""
        return max(board.seating(period).free, 0) // claim.size

    def spares(self, board: Board, period: Period, claim: Claim) -> int:
        return board.seating(period).seats[claim]

    def peer(self, claim: Claim) -> Claim:
        name = self.terms.config.prices.names_in(self.terms.bucket_of(claim))[0]
        return claim._replace(class_name=name, reward=self.terms.rewards[name], decided_as=None)

    def guarantee(self, board: Board, period: Period) -> Fraction | None:
        proven = period.key == board.open.key and not board.seating(period).memory.get("unproven")
        # A change from a date can put the next period on sale, and so give away the room to wait.
        later = board.after(board.open)
        is_shared = board.policy_of(later).terms.config.days_ahead is not None
        proven = proven and not (is_shared and board.can_be_booked(later))
        return self._rules(board).guarantee if proven else None

    def dearest_closed(self, board: Board, period: Period) -> str | None:
        buckets = range(len(self.terms.config.prices.rewards) * (period.key == board.open.key))
        closed = [bucket for bucket in buckets if not self._room_in(board, bucket)]
        return self.terms.reward_of(closed[-1]) if closed else None

    def adapt(self, draft: Draft, period: Period, before: Before | None) -> None:
        if period.key != draft.open.key:
            return
        seating = draft.seating(period)
        # Who was rejected is known by class alone, so their reward must still be their class's.
        same_prices, untouched, rules = False, False, None
        was = before and before.period.key == before.board.open.key and before.policy
        if before and isinstance(was, PaperPolytope):
            same_prices = was.terms.rewards == self.terms.rewards
            untouched = self._keep_room_to_wait(draft, before)
            rules = was._decides_by(before.board)
        if (before and before.seats_moved) or rules != self._decides_by(draft):
            doubtful = seating.rejected and (seating.memory.get("unproven") or not same_prices)
            proven = self._reseat(draft, overflow_waits=untouched) and not doubtful
            _remember(draft, unproven=None if proven else True)

    def overruled(self, draft: Draft, period: Period, may_reseat: bool) -> None:
        if may_reseat:
            self.adapt(draft, period, None)
        elif period.key == draft.open.key:
            _remember(draft, unproven=True)

    def _keep_room_to_wait(self, draft: Draft, before: Before) -> bool:
        """More room to wait would undo the proof for those who were turned away without it.

        Returns whether the open period's own terms and places are as they were.
        """
        was, config, due = before.policy.terms.config, self.terms.config, draft.seating(draft.open)
        same_places = before.period.capacity == due.period.capacity
        untouched = same_places and was.stored() == config.stored()
        planned = due.memory.get("planned_next", before.board.after(before.period).capacity)
        too_late = due.rejected and draft.after(due.period).capacity > planned
        same_rules = all(getattr(was, each) == getattr(config, each) for each in _RULES)
        keeps = untouched or (too_late and same_places and same_rules)
        _remember(draft, planned_next=planned if keeps else None)
        return untouched

    def _is_in_the_model(self, board: Board, claim: Claim) -> bool:
        """A booking that moves may be larger or less patient than its class is today."""
        hosts, due = board.hosts(claim), board.open
        if claim.size > 1 or hosts[0].key != due.key:
            return False
        bucket = self.terms.bucket_of(claim)
        if bucket >= self.terms.config.prices.flexible or len(hosts) > 1:
            return True
        return bucket >= self._rules(board).polytope.flexible or not board.after(due).capacity

    def _decides_by(self, board: Board) -> Hashable:
        return self.terms.config.prices.classes, self._rules(board)

    def _state(self, board: Board) -> State:
        rows = (board.seating(each) for each in (board.open, board.after(board.open)))
        return State(*(tuple(self.terms.places_by_bucket(row)) for row in rows))

    def _room_in(self, board: Board, bucket: int) -> int:
        return room(self._rules(board).polytope, self._state(board), bucket)

    def _rules(self, board: Board) -> PeriodRules:
        due, later = board.open, board.after(board.open)
        planned = board.seating(due).memory.get("planned_next", later.capacity)
        next_terms = board.policy_of(later).terms
        return period_rules(self.terms, due.capacity, next_terms, later.capacity, planned)

    def _reseat(self, board: Draft, *, overflow_waits: bool) -> bool:
        """Seat those who can wait as if they had just arrived. Returns whether the proof holds."""
        due, later = board.seating(board.open), board.seating(board.after(board.open))
        if board.leans_on_a_quota(due.period):
            return False
        movable = [
            claim
            for claim, orders in due.wanted.items()
            if claim.size == 1
            and not claim.group
            and [*board.hosts(claim)] == [due.period, later.period]
            # Some may sit in a period that no longer sells, and so is nobody's host.
            and due.seats.get(claim, 0) + later.seats.get(claim, 0) == orders
        ]
        polytope, rows = self._rules(board).polytope, [*map(list, self._state(board))]
        left = [0] * polytope.buckets
        for claim in movable:
            bucket = self.terms.bucket_of(claim)
            left[bucket] += due.wanted[claim]
            for row, seating in zip(rows, (due, later), strict=True):
                row[bucket] -= seating.seats.get(claim, 0)
        others_waiting, state = rows[1], State(*map(tuple, rows))
        for bucket, orders in enumerate(left):
            state, admitted = admit(polytope, state, bucket, orders)
            left[bucket] -= admitted
        all_admitted = not any(left)

        # The rest break the limits. They take what places there are, and then overflow.
        rows = [*map(list, state)]
        for row, seating in zip(rows, (due, later), strict=True):
            for bucket in reversed(range(len(row))):
                seated = min(left[bucket], max(seating.period.capacity - sum(row), 0))
                row[bucket] += seated
                left[bucket] -= seated
        to_wait = [
            total - others + (overflow if overflow_waits else 0)
            for total, others, overflow in zip(rows[1], others_waiting, left, strict=True)
        ]
        for claim in movable:
            bucket = self.terms.bucket_of(claim)
            waiting = min(to_wait[bucket], due.wanted[claim])
            to_wait[bucket] -= waiting
            if (more := waiting - later.seats.get(claim, 0)) > 0:
                board.move(Move(claim, due.period, later.period, more))
            elif more < 0:
                board.move(Move(claim, later.period, due.period, -more))

        return all_admitted and self._could_have_arrived_so(board, movable)

    def _could_have_arrived_so(self, board: Board, movable: list[Claim]) -> bool:
        """Whether some order of this period's arrivals gives these seats under the present rules.

        The guarantee holds for every order and the benchmark ignores order, so then it holds here.
        """
        due, later = board.seating(board.open), board.seating(board.after(board.open))
        prices = self.terms.config.prices
        polytope, carried = self._rules(board).polytope, [0] * len(prices.rewards)
        for claim, orders in due.wanted.items():
            bucket = self.terms.bucket_of(claim)
            should_wait = bucket < polytope.flexible and later.period.capacity > 0
            if claim.size != 1 or exact(claim.reward) != prices.rewards[bucket]:
                return False
            if claim.first != due.period.key:
                carried[bucket] += orders
            elif claim not in movable and (should_wait or due.seats.get(claim) != orders):
                return False
        could_be_carried = State((0,) * len(carried), tuple(carried))
        refused = [*map(prices.bucket_of.get, due.rejected)]
        return (
            all(claim in movable and claim.first == due.period.key for claim in later.seats)
            and polytope.contains(self._state(board))
            and self.terms.limits_for(due.period.capacity).polytope.contains(could_be_carried)
            and all(bucket is not None and not self._room_in(board, bucket) for bucket in refused)
        )


def _remember(draft: Draft, **notes: object) -> None:
    """In the open period's memory. None forgets."""
    seating = draft.seating(draft.open)
    memory = {name: note for name, note in {**seating.memory, **notes}.items() if note is not None}
    draft.put(seating._replace(memory=memory))
