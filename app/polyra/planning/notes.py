"""What a plan tells an operations lead who has not read the paper."""

from collections.abc import Sequence

from polyra.core import Amount, PriceList
from polyra.planning.plan import Policy
from polyra.planning.three_class import ThreeClassLimits

NESTED_ONLY = (
    "Capacity differs between periods, so this plan uses one limit per class. With the same "
    "capacity in every period, a shared allowance would give a higher guarantee."
)
LOOSE_BOUND = (
    "The search for the upper bound stopped short, so the bound shown may be higher than it "
    "need be. The limits and their guarantee are not affected."
)
_NO_CAPACITY = "The capacity is 0, so every customer is rejected and nothing is guaranteed."
_SAFEST = (
    "These limits protect the worst period, and the safest limits are not always the richest: "
    "unless dear customers often fill a period, they are likely to earn less than first come, "
    'first served. "policy": "forecast" with "floor": "low" usually earns most, and '
    "`polyra tune` weighs them on your own bookings."
)


def on_prices(prices: PriceList) -> list[str]:
    notes = []
    if urgent := prices.served_as_urgent:
        notes.append(
            f"Customers of {_listed(urgent)} could wait, but are served in the period they book "
            "in. Only the cheapest classes are deferred: never the dearest, nor one that pays "
            "more than a class that cannot wait."
        )
    for bucket in range(len(prices.rewards)):
        if len(names := prices.names_in(bucket)) > 1:
            notes.append(
                f"{_listed(names)} pay the same, so they share their places, first come, "
                "first served."
            )
    return notes


def on_three_class(prices: PriceList, limits: ThreeClassLimits) -> str:
    cheap, middle, dear = (_listed(prices.names_in(bucket)) for bucket in range(3))
    return (
        f"There is no single limit per class: {cheap} and {middle} draw on one allowance, of "
        f"which {cheap} uses more per booking, and the rest is kept for {dear}. A period takes "
        f"at most {float(limits.now):g} of {cheap}, plus {float(limits.later):g} who may wait for "
        'the next. For one limit per class and a lower guarantee, set "policy" to "nested".'
    )


def on_limits(
    prices: PriceList, capacity: int, policy: Policy, limits: Sequence[Amount] | None
) -> list[str]:
    if not capacity:
        return [_NO_CAPACITY]
    notes = []
    if limits and (shut := [name for name, own in prices.bucket_of.items() if not limits[own]]):
        notes.append(f"A limit of 0 rejects every customer of {_listed(shut)}.")
    holds_back = limits is None or limits[0] < capacity
    if holds_back and policy != "custom":
        notes.append(_SAFEST)
    return notes


def _listed(names: Sequence[str]) -> str:
    *others, last = (f"'{name}'" for name in names)
    return f"{', '.join(others)} and {last}" if others else last
