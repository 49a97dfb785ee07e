"""What a policy is asked, and what it may look at."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from datetime import date
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

from polyra.calendar.instants import Instant
from polyra.calendar.period import Period
from polyra.policies.quotas import Allowance, Limit, Order
from polyra.policies.seating import Claim, Seating
from polyra.policies.terms import Terms
from polyra.schemas.config import PoolConfig

# For an order's size and its amount of each of a period's quotas: what it must be worth there, and
# the quota that asks most of it.
Charge = Callable[[int, Sequence[float]], tuple[float, str | None]]


class Tariff(NamedTuple):
    """How a period under a quota decides on one class's orders, if they fit its quotas."""

    places: int  # the most that one may take
    is_charged: bool = False


class Move(NamedTuple):
    claim: Claim
    source: Period
    target: Period
    orders: int = 1


class Placement(NamedTuple):
    host: Period
    moves: Sequence[Move] = ()  # made first, to make room


class Board(Protocol):
    """A pool's unfinished periods at one moment."""

    notes: dict[Hashable, Any]  # what a policy has worked out at that moment

    @property
    def now(self) -> Instant: ...

    @property
    def outlook(self) -> Any:
        """What is expected of the pool's demand, if anything is."""

    @property
    def open(self) -> Period:
        """The next to close."""

    @property
    def interrupt(self) -> Callable[[], None]:
        """Call it now and then in a long loop. It may pause, or raise."""

    def seating(self, period: Period) -> Seating: ...

    def load(self, keys: Iterable[str]) -> None:
        """Fetch these seatings in one trip, ahead of their use."""

    def claim(self, class_name: str, size: int, period: Period) -> Claim:
        """What an order for this period would be promised."""

    def hosts(self, claim: Claim) -> Sequence[Period]:
        """Where the claim may be seated, in closing order. A new order asked for the first."""

    def after(self, period: Period) -> Period:
        """The next one that sells."""

    def policy_of(self, period: Period) -> "Policy":
        """While a change is pending, later periods have another than earlier ones."""

    def can_be_booked(self, period: Period) -> bool: ...

    def lead(self, period: Period) -> float:
        """Seconds to its cut-off; with none, minus the seconds since it opened."""

    def quotas(self, period: Period) -> Sequence[Limit]:
        """Those that cover it."""

    def on_date(self, day: date) -> Mapping[str, Seating]:
        """By key, those that seat anyone, closed or not. Only their seats are kept up to date."""

    def same_date(self, period: Period) -> Sequence[Period]:
        """The unfinished periods of its date that sell, in closing order."""

    def leans_on_a_quota(self, period: Period) -> bool:
        """If so, it has no proven floor."""

    def within_quotas(
        self, claim: Claim, options: Sequence[Period], order: Order
    ) -> Sequence[Period]:
        """Those where every quota has room for the order."""

    def movable(self, move: Move) -> int:
        """How many of its orders the quotas let go. Ask before any move."""

    def sells_no_more(self, class_name: str, period: Period) -> bool:
        """Whether the class's rules will never again let it book the period."""

    def last_lead(self, class_name: str, period: Period) -> float:
        """The lead at which that begins: 0 with no such rule, infinite in another's window."""


class Draft(Board, Protocol):
    """A board that is being changed."""

    def put(self, seating: Seating) -> None: ...

    def move(self, move: Move) -> None: ...


class Before(NamedTuple):
    """How a period stood before a change of configuration or calendar."""

    board: Board
    period: Period
    seats_moved: bool = False

    @property
    def policy(self) -> "Policy":
        return self.board.policy_of(self.period)


class Policy(ABC):
    """Decides for the periods under one version of a pool. It keeps no state but in seatings.

    An order has options: the periods that may seat it. A policy ranks and vetoes them. Those
    that it is given to decide on each have room for one such order in every quota.
    """

    # The open period's floor counts on who waits in the next, which has none until it opens.
    fills_the_next_period = False

    def __init__(self, terms: Terms) -> None:
        self.terms = terms

    @classmethod
    @abstractmethod
    def solve(cls, config: PoolConfig) -> Terms:
        """Work out the plan. It runs once, in a solver's process, and is stored."""

    def options(self, board: Board, claim: Claim) -> Sequence[Period]:
        """The periods in which it would ever seat a new order."""
        return board.hosts(claim)

    def choose(
        self, board: Board, claim: Claim, options: Sequence[Period], order: Order
    ) -> Placement | None:
        """Where to seat a new order, or None to refuse it."""
        for host in options:
            if board.policy_of(host).room(board, host, claim):
                return Placement(host)
        return None

    def remaining(self, board: Board, claim: Claim, options: Sequence[Period], order: Order) -> int:
        """How many such orders would be accepted in a row."""
        allowance, accepted = Allowance(board, claim, order), 0
        for host in options:
            orders = min(board.policy_of(host).room(board, host, claim), allowance.room(host))
            allowance.take(host, orders)
            accepted += orders
        return accepted

    def least_value(
        self, board: Board, claim: Claim, options: Sequence[Period], order: Order
    ) -> float | None:
        """What the order must be worth for `choose` to place it, whatever it says it is worth."""
        return 0 if self.choose(board, claim, options, order) else None

    def dearest_quota(
        self, board: Board, claim: Claim, options: Sequence[Period], order: Order
    ) -> str | None:
        """The quota to name when it refuses an order that has room."""
        return None

    def tariff(self, board: Board, claim: Claim, host: Period) -> Tariff:
        """For an option that a quota covers, what `choose` would answer if it were the only one.
        Asked of one place, it answers for every size."""
        return Tariff(board.policy_of(host).room(board, host, claim) * claim.size)

    def charge(self, board: Board, host: Period) -> Charge:
        """For an option whose `tariff` is charged."""
        return lambda size, amounts: (0, None)

    def counts_on_waiting(self, board: Board, period: Period) -> bool:
        """Whether the period's floor counts on those who wait in the next."""
        return False

    @abstractmethod
    def room(self, board: Board, period: Period, claim: Claim) -> int:
        """How many such orders may be seated here. They may have asked for an earlier period."""

    @abstractmethod
    def spares(self, board: Board, period: Period, claim: Claim) -> int:
        """How many of these seated orders may leave, to be served early."""

    def peer(self, claim: Claim) -> Claim:
        """One claim for all that it does not tell apart, which have one size and promise."""
        return claim

    @abstractmethod
    def guarantee(self, board: Board, period: Period) -> Fraction | None:
        """The share of its benchmark that the period will earn, released bookings included."""

    @abstractmethod
    def dearest_closed(self, board: Board, period: Period) -> str | None:
        """The dearest reward that may now be refused. It is noted before a place comes free."""

    def touched(self, draft: Draft, period: Period, released: bool = False) -> None:  # noqa: B027
        """Within its rules, an order was accepted for this period, seated in it, or has left."""

    @abstractmethod
    def adapt(self, draft: Draft, period: Period, before: Before | None) -> None:
        """Keep `guarantee` true after a change of configuration or calendar.

        `before` is None if the period's seats were not placed by this policy's rules.
        """

    def overruled(self, draft: Draft, period: Period, may_reseat: bool) -> None:
        """Keep `guarantee` true after a decision that was not its own."""
        self.adapt(draft, period, None)
