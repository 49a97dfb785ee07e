"""What the earnings cover, and which way each of their assumptions leans."""

from collections.abc import Iterator

import numpy as np

from polyra.analysis.past import Past

HIDDEN_WINDOWS = (
    "Only requests that reached Polyra are counted. If the checkout hides full windows, customers "
    "who saw one and left are missing. That understates every figure but what was earned, so it "
    "overstates a gain. Ask whoever built the checkout to send the arrival anyway."
)
_NOBODY_REFUSED = "Some periods sold out, yet nobody was turned away: that is the sign of this."
_WOULD_HAVE_CANCELLED = (
    "Customers who were turned away are taken to cancel as often as their class does. If they "
    "would have cancelled more, the gain is overstated, since a counter would have sold those "
    "places again to dearer customers. If less, it is usually understated."
)
_LEAVE = (
    "Customers who are turned away are taken to leave. Those whom only a counter would have "
    "refused might have taken another period, which overstates the gain. One who tried again "
    "counts once if both tries had the same reference, and otherwise twice, which can lean either "
    "way. A customer who never comes back after a refusal is not counted as a loss."
)
_CHANGES = (
    "A change that Polyra refused is not recorded, so the counters are never asked for it. That "
    "can overstate the gain a little."
)


def notes_on(past: Past, asked_from: int, start: int) -> Iterator[str]:
    """The periods shown are those from `start`, which a change of currency can put off."""
    since = f"begins on {past.periods[start].day}" if past.periods[start:] else "has no periods"
    if start > asked_from:
        yield (
            f"The comparison {since}: earlier days were sold in another currency. Ask for those "
            "dates on their own."
        )
    elif past.cut_short and not start:
        yield (
            f"The comparison {since}: earlier requests are no longer kept, or are too many to "
            "compare at once."
        )
    elif not past.periods[start:]:
        yield "No period closed on these dates."
    requests = past.requests[past.requests["home"] >= start]
    refusals = np.any(requests["rejected"] & requests["on_sale"])
    if refusals and past.requests["released_seq"].any():
        yield _WOULD_HAVE_CANCELLED
    if refusals:
        yield _LEAVE
    if requests["is_change"].any():
        yield _CHANGES
    suspect = not refusals and any(each.sold_out for each in past.periods[start:])
    yield f"{HIDDEN_WINDOWS} {_NOBODY_REFUSED}" if suspect else HIDDEN_WINDOWS
