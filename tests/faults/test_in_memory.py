"""The checker's rules, on orderings that a race meets too seldom and can never run again."""

import pytest

from tests.faults import check_rules
from tests.faults.check_corrections import corrections
from tests.faults.check_replay import replay
from tests.faults.in_memory import TENANT, Walk
from tests.faults.pools import CONFIGS
from tests.faults.record import Record

CHECKS = check_rules.capacity, check_rules.promises, check_rules.guarantees, corrections, replay


def differences(pool, seed, steps):
    stored = Walk(pool, seed).run(steps)
    return [line for check in CHECKS for line in check(Record(TENANT), stored)]


@pytest.mark.parametrize("pool", CONFIGS)
def test_every_promise_and_guarantee_is_kept_while_dates_and_terms_keep_changing(pool):
    found = {seed: lines for seed in range(40) if (lines := differences(pool, seed, steps=60))}
    assert found == {}
