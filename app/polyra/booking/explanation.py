"""A period's forecast in an admin's words."""

from polyra.booking.board import CLOSED, Board, Refusal
from polyra.booking.orders import check_names
from polyra.booking.quotes import rounded_up
from polyra.calendar.period import Period
from polyra.errors import Problem
from polyra.planning import round_down, rounded_percent
from polyra.policies.forecast import GuardedForecast
from polyra.policies.interface import Placement
from polyra.policies.pricing import expected_in
from polyra.policies.proposals import Proposal
from polyra.policies.quotas import Order
from polyra.policies.seating import Claim, exact
from polyra.schemas.forecast import ClassForecast, ForecastQuery, PeriodForecast, ToCome
from polyra.schemas.quotas import Quota

_NEARLY = 0.75  # of a limit, when that much is sold
_SYMBOLS = {"GBP": "£", "EUR": "€", "USD": "$", "JPY": "¥", "INR": "₹"}


def forecast_view(board: Board, query: ForecastQuery) -> PeriodForecast:
    pool = board.pool
    pool.require_open()
    if (period := pool.unfinished(pool.key_of(query.period_id))) is None:
        fix = "That period has closed, or left the calendar. A closed one has a report instead."
        raise Problem("period_closed", fix)
    check_names(pool, order := Order(query.value, query.zone, dict(query.uses)))
    floor = board.guarantee(period)
    explanation = _Explanation(board, period, order)
    return PeriodForecast(
        pool=pool.name,
        period_id=pool.id_of(period.key),
        floor=None if floor is None else round_down(floor),
        learned_from=board.outlook.learned_from if board.outlook else 0,
        classes=[explanation.of(name) for name in pool.terms_of(period).rewards],
    )


class _Explanation:
    def __init__(self, board: Board, period: Period, order: Order) -> None:
        self._board, self._period, self._order = board, period, order
        self._seating, self._terms = board.seating(period), board.pool.terms_of(period)
        self._is_priced = isinstance(board.policy_of(period), GuardedForecast)
        self._expected = expected_in(board, period)

    def of(self, name: str) -> ClassForecast:
        board, period = self._board, self._period
        claim = board.claim(name, 1, period)
        choice: Placement | Refusal = CLOSED
        why: str | None
        if board.sells(name, period):
            choice = board.choose(claim, board.options(claim), self._order)
        if not isinstance(choice, Refusal):
            reason, why = None, self._why_open(claim) if self._is_priced else None
        elif (reason := choice.reason) == "protected":
            why = self._why_kept(claim)
        elif reason == "full":
            lacking = (each.quota for each in board.quotas(period))
            quota = next((each for each in lacking if each.name == choice.quota), None)
            why = f"{_subject(quota)} sold out" if quota else "Every place is taken"
        elif board.takes_orders(period) and not board.sells(name, period):
            why = "This class is not on sale for this period"
        else:
            why = "This period is not on sale"
        return ClassForecast(
            name=name,
            available=not reason,
            rejected=self._seating.rejected.get(name, 0),
            to_come=self._to_come([name]),
            kept=self._seating.free if reason == "protected" else 0,
            why=why,
        )

    def _proposal(self, claim: Claim) -> Proposal:
        board, order = self._board, self._order
        return Proposal(
            board, claim, board.within_quotas(claim, board.options(claim), order), order
        )

    def _why_open(self, claim: Claim) -> str | None:
        proposal = self._proposal(claim)
        placement = proposal.choose()
        if placement and placement.host != self._period:
            return "Open, because its customers can wait for a later period"
        if placement and placement.moves:
            return "Open, because a customer who can wait would move to another period"
        if self._terms.config.by_value:
            return self._price_in_words(claim)
        if proposal.home.is_covered or proposal.home.cost(1) <= float(claim.reward):
            return None
        ladder, standing = proposal.home.guarded
        if ladder.ranks[claim.reward] < ladder.guard.secured(standing):
            return "Open for one more order; then its places are kept for dearer classes"
        return f"Dearer orders are expected, but it stays open to keep {self._floor_in_words()}"

    def _why_kept(self, claim: Claim) -> str:
        reward, free = exact(claim.reward), self._seating.free
        dearer = [each for each, pays in self._terms.rewards.items() if exact(pays) > reward]
        kept = f"{free:,} place{'s' * (free != 1)} kept"
        kept += f" for {_listed(dearer)}" if dearer else " for larger orders"
        if not self._is_priced:
            return f"{kept} by the pool's limits"
        home = self._proposal(claim).home
        if (home.is_covered or self._terms.config.by_value) and (
            why := self._price_in_words(claim)
        ):
            return why
        if (to_come := self._to_come(dearer)) and home.cost(1) > reward:
            low, high = to_come.low, to_come.high
            count = f"{low:,}" if low == high else f"{low:,} to {high:,}"
            return f"{kept}; {count} usually still come{'s' * (count == '1')}"
        return f"{kept}, to keep {self._floor_in_words()}"

    def _price_in_words(self, claim: Claim) -> str | None:
        """None if no value would change the answer."""
        proposal = self._proposal(claim)
        if not (least := proposal.least_value()):
            return None
        line = proposal.dearest_limit()
        sold = line.taken / line.capacity if line else self._seating.used / self._period.capacity
        state = "nearly sold out" if sold >= _NEARLY else "likely to sell out"
        needed = _money(least, self._terms.config.currency)
        return f"{_subject(line and line.quota)} {state}; an order needs to be worth {needed}"

    def _floor_in_words(self) -> str:
        floor = self._board.guarantee(self._period)
        percent = rounded_percent(round_down(floor) if floor else 0)
        return f"the floor of {percent}, which counts cancelled and lapsed bookings as earned"

    def _to_come(self, names: list[str]) -> ToCome | None:
        if self._expected is None or not names:
            return None
        classes = self._board.outlook.classes
        rows = {classes.row(name, float(self._terms.rewards[name])) for name in names}
        low, usual, high = self._expected.likely(sorted(rows))
        return ToCome(low=low, usual=usual, high=high)


def _subject(quota: Quota | None) -> str:
    """With its verb, such as "The day's picking is"."""
    if quota is None:
        return "This period is"
    verb = "are" if quota.name.endswith("s") else "is"
    return f"The {'day' if quota.per == 'date' else 'period'}'s {quota.name} {verb}"


def _money(amount: float, currency: str | None) -> str:
    symbol = _SYMBOLS.get(currency, f"{currency} ") if currency else ""
    return f"{symbol}{rounded_up(amount):,.2f}".removesuffix(".00")


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
