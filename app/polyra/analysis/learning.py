"""Keep a replayed pool's forecast up to date with what has happened so far, and no more."""

from collections import deque
from collections.abc import Sequence

from polyra.analysis.emsr import EmsrB
from polyra.booking.memory import MemoryPool
from polyra.booking.watches import looking_again
from polyra.calendar.instants import Instant
from polyra.calendar.period import Period
from polyra.forecast.demand import Demand
from polyra.policies.pricing import learner_for
from polyra.policies.seating import Seating

Lessons = Sequence[tuple[Period, Demand]]  # in closing order


class Learning:
    """It does nothing for a policy that reads no forecast."""

    def __init__(self, pool: MemoryPool, earlier: Lessons) -> None:
        config, board = pool.pool.terms.config, pool.board
        self._pool, self._learner = pool, learner_for(config)
        self._learns = config.policy == "forecast" or isinstance(board.policy_of(board.open), EmsrB)
        self._lessons = deque(earlier)

    def closed(self, seating: Seating) -> None:
        if self._learns:
            self._lessons.append((seating.period, seating.demand))

    def refresh(self) -> None:
        """Call it before a decision. As in the service, a forecast lasts until the next close."""
        pool = self._pool
        if self._learns and self._has_lesson(pool.now):
            while self._has_lesson(pool.now):
                self._learner.add(*self._lessons.popleft())
            seatings = (each for each in pool.rows.recent_seatings(None) if each.demand.classes)
            unfinished = [(each.period, each.demand) for each in seatings]
            pool.state.outlook = self._learner.forecast(pool.pool.opened_at, unfinished)
            pool.pool.waiting = looking_again(pool.pool.waiting)
            pool.advance(pool.now)

    def _has_lesson(self, now: Instant) -> bool:
        return bool(self._lessons) and (self._lessons[0][0].closes_at or 0) <= now
