"""What the forecast at the low floor would have made of a pool that decided in another way."""

from bisect import bisect_right
from collections.abc import Iterable
from time import process_time

from polyra.analysis.demands import demands_of
from polyra.analysis.driver import drive
from polyra.analysis.history import longest_wait, rows_of, with_policy
from polyra.analysis.learning import Lessons
from polyra.analysis.own_history import history_of, last_requests
from polyra.analysis.past import Kind, Past, Requests
from polyra.policies import make_terms
from polyra.schemas.config import PoolConfig

MOST_ORDERS, MOST_SECONDS = 50_000, 20
_TOO_MANY = "There are too many requests to replay the forecast on them. Ask for fewer dates."
_ONE_SETTING = (
    "The forecast is replayed under the last of these days' configurations, with the capacity that "
    "each period closed with and each customer's last request. Orders keep their prices."
)


class _OutOfTimeError(Exception):
    pass


def forecast_earnings(
    past: Past, requests: Requests, start: int, uploaded: Lessons
) -> tuple[Iterable[tuple[int, ...]] | None, list[str]]:
    """The kind, size and period of each order that it serves from `start` on, and notes."""
    versions = {each.version for each in past.periods[start:]}
    configs = map(past.settings.config_of, versions)
    if not past.followed_from(start) and all(config.policy == "forecast" for config in configs):
        return None, []
    config = with_policy(past.settings.config_of(past.periods[-1].version), "forecast", floor="low")
    requests, first = last_requests(past, requests), max(start - longest_wait(config), 0)
    if not (orders := (requests["home"] >= first).sum()):
        return (), []
    if orders > MOST_ORDERS:
        return None, [_TOO_MANY]
    class_of = [_decided_as(kind, config) for kind in past.kinds]
    whole, requests = history_of(past, requests, class_of, config, None)
    earlier, history = whole.between(0, first), whole.between(first, whole.count)
    requests = requests[whole.homes >= first]
    begins = whole.cutoffs[0]
    lessons = [each for each in uploaded if (each[0].closes_at or 0) < begins]
    lessons += demands_of(earlier) if len(earlier.orders) else ()
    terms = make_terms(history.variant("forecast", floor="low"))
    deadline = process_time() + MOST_SECONDS

    def keep_time(stage: str, done: float) -> None:
        if process_time() > deadline:
            raise _OutOfTimeError

    try:
        decisions = drive(history, terms, earlier=lessons, progress=keep_time)
    except _OutOfTimeError:
        return None, [_TOO_MANY]
    periods = decisions.served_in + first
    paid = (decisions.served_in >= 0) & (periods < whole.count) & history.kept
    seats = rows_of(requests["kind"][paid], requests["size"][paid], periods[paid])
    return seats, [_ONE_SETTING] if len(versions) > 1 or past.requests["is_change"].any() else []


def _decided_as(kind: Kind, config: PoolConfig) -> int:
    """A class that has gone counts as the dearest that pays no more, or else the cheapest."""
    rising = config.prices.classes
    if kind.name in config.class_named:
        return [each.name for each in rising].index(kind.name)
    return max(bisect_right([each.reward for each in rising], kind.reward) - 1, 0)
