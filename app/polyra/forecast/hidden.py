"""Demand that nobody reported, because the checkout showed its class as closed.

Demand is taken to be a period's *level* times a *profile* over the slices that all periods
share. Both are fitted to the time on sale alone, and then fill in the rest.
"""

from typing import NamedTuple

import numpy as np

from polyra.forecast.demand import SLICES_PER_DOUBLING
from polyra.forecast.records import Counts, Floats, Shape

_WELL_SEEN = 3.0  # periods' worth of time on sale, below which a slice leans on those before
_LEAN = 0.5
# The estimate is rough, so a checkout whose refusals reach this share of it is believed.
_REPORTS_ALL = 1 / 3


class Fitting(NamedTuple):
    prior: float  # places; a period that saw few orders is taken to be an ordinary one
    by_class: bool  # whether each class of a period has a level of its own
    rounds: int


# A live pool closes its classes one by one, and fits again at every cut-off.
_LIVE = Fitting(prior=2.0, by_class=True, rounds=3)


def fit_profile(counts: Counts, shape: Shape, fitting: Fitting = _LIVE) -> Floats:
    """The usual places by [class, column], from several periods."""
    accepted, widths = counts.accepted.sum(axis=0), np.diff(shape.edges)
    # A period closed by hand has no known end: demand is not carried far past its last order.
    end = max(int(accepted.any(axis=0).argmax()) - 1, 0) if shape.by_hand else 0
    was_closed = (counts.on_sale < 1).any(axis=0)
    levels: Floats = np.ones(counts.accepted.shape[:2])
    for _ in range(fitting.rounds):
        seen = np.einsum("pk,pks->ks", levels, counts.on_sale)
        profile: Floats = accepted / np.maximum(seen, 1e-9)
        rare = (seen < _WELL_SEEN) & was_closed
        rare[:, :end] = rare[:, -1] = False
        for column, row in np.argwhere(rare.T)[::-1]:
            before = slice(column + 1, column + 1 + SLICES_PER_DOUBLING)
            carried = profile[row, before].sum() * widths[column] / widths[before].sum()
            places = accepted[row, column] + _LEAN * carried
            profile[row, column] = places / (seen[row, column] + _LEAN)
        levels = fit_levels(counts, profile, fitting)
    return profile


def unserved(counts: Counts, profile: Floats) -> Floats:
    """By [period, class, column]: the refusals, and the estimate if few were reported."""
    estimate = (1 - counts.on_sale) * fit_levels(counts, profile)[..., None] * profile
    reported = counts.refused.sum() / max(estimate.sum(), 1e-9)
    hidden: Floats = estimate * max(1 - reported / _REPORTS_ALL, 0)
    return counts.refused + hidden


def fit_levels(counts: Counts, profile: Floats, fitting: Fitting = _LIVE) -> Floats:
    """By [period, class]: how many times the profile its demand was."""
    usual = np.einsum("pks,ks->pk", counts.on_sale, profile)
    over = () if fitting.by_class else (1,)
    sold, expected = (each.sum(over, keepdims=True) for each in (counts.accepted.sum(-1), usual))
    return np.broadcast_to((sold + fitting.prior) / (expected + fitting.prior), usual.shape)
