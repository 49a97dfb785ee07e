"""A period's forecast in an admin's words."""

from polyra.booking.board import Board
from polyra.errors import Problem
from polyra.forecast.learner import Forecast
from polyra.planning import round_down, rounded_percent
from polyra.policies.forecast import GuardedForecast
from polyra.policies.pricing import expected_in
from polyra.policies.proposals import Proposal, Sheet
from polyra.policies.seating import Seating, exact
from polyra.schemas.forecast import ClassForecast, PeriodForecast, ToCome


def forecast_view(board: Board, period_id: str | None) -> PeriodForecast:
    pool = board.pool
    pool.require_open()
    if (period := pool.unfinished(pool.key_of(period_id))) is None:
        fix = "That period has closed, or left the calendar. A closed one has a report instead."
        raise Problem("period_closed", fix)
    seating = board.seating(period)
    floor = board.guarantee(period)
    explanation = _Explanation(board, seating)
    return PeriodForecast(
        pool=pool.name,
        period_id=pool.id_of(period.key),
        floor=None if floor is None else round_down(floor),
        learned_from=board.outlook.learned_from if board.outlook else 0,
        classes=[explanation.of(name) for name in pool.terms_of(period).rewards],
    )


class _Explanation:
    def __init__(self, board: Board, seating: Seating) -> None:
        self._board, self._seating = board, seating
        self._policy = board.policy_of(seating.period)
        self._rewards = self._policy.terms.rewards
        self._expected = expected_in(board, seating.period)

    def of(self, name: str) -> ClassForecast:
        seating = self._seating
        reason = self._board.refusal(name, 1, seating.period)
        if reason == "protected":
            why: str | None = self._why_kept(name)
        elif reason == "full":
            why = "Every place is taken"
        elif reason:
            why = "This period is not on sale"
        else:
            why = self._why_open(name)
        return ClassForecast(
            name=name,
            available=not reason,
            rejected=seating.rejected.get(name, 0),
            to_come=self._to_come([name]),
            kept=seating.free if reason == "protected" else 0,
            why=why,
        )

    def _why_open(self, name: str) -> str | None:
        board, policy = self._board, self._policy
        if not isinstance(policy, GuardedForecast):
            return None
        reward = self._rewards[name]
        claim = board.claim(name, 1, self._seating.period)
        proposal = Proposal(board, claim, board.options(claim))
        placement = proposal.choose()
        if placement and placement.host != self._seating.period:
            return "Open, because its customers can wait for a later period"
        if placement and placement.moves:
            return "Open, because a customer who can wait would move to another period"
        if proposal.home.cost(1) <= float(reward):
            return None
        ladder, standing = proposal.home.guarded
        if ladder.ranks[reward] < ladder.guard.secured(standing):
            return "Open for one more order; then its places are kept for dearer classes"
        return f"Dearer orders are expected, but it stays open to keep {self._floor_in_words()}"

    def _why_kept(self, name: str) -> str:
        reward, free = exact(self._rewards[name]), self._seating.free
        dearer = [each for each, pays in self._rewards.items() if exact(pays) > reward]
        kept = f"{free:,} place{'s' * (free != 1)} kept"
        kept += f" for {_listed(dearer)}" if dearer else " for larger orders"
        policy = self._policy
        if not isinstance(policy, GuardedForecast):
            return f"{kept} by the pool's limits"
        to_come = self._to_come(dearer)
        if to_come and Sheet(self._board, self._seating.period).cost(1) > reward:
            low, high = to_come.low, to_come.high
            count = f"{low:,}" if low == high else f"{low:,} to {high:,}"
            return f"{kept}; {count} usually still come{'s' * (count == '1')}"
        return f"{kept}, to keep {self._floor_in_words()}"

    def _floor_in_words(self) -> str:
        floor = self._board.guarantee(self._seating.period)
        percent = rounded_percent(round_down(floor) if floor else 0)
        return f"the floor of {percent}, which counts cancelled and lapsed bookings as earned"

    def _to_come(self, names: list[str]) -> ToCome | None:
        forecast: Forecast | None = self._board.outlook
        if forecast is None or self._expected is None or not names:
            return None
        rows = {forecast.classes.row(name, float(self._rewards[name])) for name in names}
        low, usual, high = self._expected.likely(sorted(rows))
        return ToCome(low=low, usual=usual, high=high)


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
