"""The checker's rules, on orderings that a race meets too seldom and can never run again."""

import pytest

from tests.faults.checker import RULES
from tests.faults.in_memory import Walk
from tests.faults.pools import CONFIGS


def differences(pool, seed, steps):
    stored = (walk := Walk(pool, seed)).run(steps)
    return [line for check in RULES for line in check(walk.record, stored)]


@pytest.mark.parametrize("pool", CONFIGS)
def test_every_promise_and_guarantee_is_kept_while_dates_and_terms_keep_changing(pool):
    found = {seed: lines for seed in range(20) if (lines := differences(pool, seed, steps=60))}
    assert found == {}
