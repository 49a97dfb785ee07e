"""What the clients asked, and every answer that they got."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from tests.faults.pools import CONFIGS

DROPPED = "dropped"  # sent, and the connection closed with no answer
REFUSED = "refused"  # never sent: nothing was listening
MAY_BE_STORED = {"outcome_unknown", DROPPED}
NEEDS_FORCE = {"capacity_below_promises", "periods_have_bookings"}


class Answer(NamedTuple):
    status: int  # 0 when there was none
    outcome: str  # "ok", "replayed", a problem's code, DROPPED or REFUSED
    body: Any = None
    retry_after: str | None = None
    seconds: float = 0.0

    @property
    def is_final(self):
        return self.status not in (0, 429, 503)

    @property
    def succeeded(self):
        return 200 <= self.status < 300


@dataclass(eq=False)
class Request:
    kind: str
    pool: str
    method: str
    path: str
    body: Any = None
    headers: dict[str, str] = field(default_factory=dict)
    sent_twice: bool = False  # two copies raced each other
    answers: list[Answer] = field(default_factory=list)

    @property
    def key(self):
        return self.headers.get("Idempotency-Key")

    @property
    def outcomes(self):
        return [answer.outcome for answer in self.answers]

    @property
    def acknowledged(self):
        """The body of its successful answer, if it had one."""
        return next((answer.body for answer in self.answers if answer.succeeded), None)

    def __str__(self):
        return f"{self.method} {self.path} ({self.key or self.body})"


@dataclass
class Record:
    tenant_id: str
    pools: tuple[str, ...] = tuple(CONFIGS)
    requests: list[Request] = field(default_factory=list)
    followed: list[dict] = field(default_factory=list)  # events, as the followers got them
    deliveries: list[Any] = field(default_factory=list)  # every try that the webhook got
    outcomes: Counter[str] = field(default_factory=Counter)
    successes: Counter[tuple[str, str]] = field(default_factory=Counter)  # pool and kind
    by_port: Counter[tuple[int, int]] = field(default_factory=Counter)  # port and status

    def add(self, request, answer, port):
        request.answers.append(answer)
        self.outcomes[answer.outcome] += 1
        self.successes[request.pool, request.kind] += answer.succeeded
        self.by_port[port, answer.status] += 1

    def of(self, pool):
        """The requests, events and deliveries of one pool."""
        return replace(
            self,
            requests=[each for each in self.requests if each.pool == pool],
            followed=[each for each in self.followed if each["pool"] == pool],
            deliveries=[each for each in self.deliveries if each.event["pool"] == pool],
        )

    def acknowledged(self, *kinds):
        """Requests of these kinds that succeeded, each with its answer."""
        asked = [each for each in list(self.requests) if each.kind in kinds]
        return [(each, body) for each in asked if (body := each.acknowledged) is not None]

    def bookings(self):
        """Each acknowledged line of an arrival or a batch, with the booking that it was given."""
        pairs = [(each.body, body) for each, body in self.acknowledged("arrival", "hold")]
        for each, body in self.acknowledged("batch"):
            pairs += zip(each.body["arrivals"], body["arrivals"], strict=True)
        return pairs

    def retried(self, first, then):
        """How many keyed requests, sent one copy at a time, met `first` and ended with `then`."""
        keyed = [each.outcomes for each in list(self.requests) if each.key and not each.sent_twice]
        return sum(first in outcomes and outcomes[-1] == then for outcomes in keyed)

    def seconds_to_503(self):
        answers = (answer for each in self.requests for answer in each.answers)
        return [answer.seconds for answer in answers if answer.status == 503]
