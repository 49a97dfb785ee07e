"""The figures in docs/algorithm.md and docs/fixed-limits.md are what the code gives."""

import re
from fractions import Fraction
from pathlib import Path

from polyra.core import State, admit, benchmark, serve
from polyra.core.guard import Guard, Standing
from polyra.planning import make_plan, round_down
from tests.forecast.pools import terms_of
from tests.planning.pools import POLICIES, price_list

PAGE, GUARD_PAGE = (
    (Path(__file__).parents[2] / "docs" / name).read_text(encoding="utf-8")
    for name in ("fixed-limits.md", "algorithm.md")
)
NAMES, REWARDS = ["saver", "standard", "express"], [1, 2, 4]
PRICES = price_list(REWARDS, 1)


def test_the_worked_example_runs_as_printed():
    plan = make_plan(PRICES, 5, "nested")
    assert f"limits {str(plan.limits)[1:-1]} and a guarantee of {float(plan.guarantee)}." in PAGE
    state = State.empty(3)
    for period in (1, 2):
        demand = []
        for count, name in re.findall(rf"^\| {period} \| (\d+) ([a-z]+) \|", PAGE, re.MULTILINE):
            bucket, before = NAMES.index(name), state
            state, accepted = admit(plan.polytope, state, bucket, int(count))
            waits = state.waiting[bucket] - before.waiting[bucket]
            outcome = f"{waits} | {accepted - waits} | {int(count) - accepted}"
            assert f"| {period} | {count} {name} | {outcome} |" in PAGE
            demand.append((REWARDS[bucket], int(count)))
        served, state = serve(5, state)
        reward = sum(count * each for count, each in zip(served, REWARDS, strict=True))
        best = benchmark(5, demand)
        assert f"| {period} | {reward} | {best} | {reward / best:.2f} |" in PAGE


def test_the_table_of_policies_shows_their_plans():
    for policy in POLICIES:
        plan = make_plan(PRICES, 25, policy)
        limits = str(plan.limits)[1:-1] if plan.limits else "not nested"
        row = next(line for line in PAGE.splitlines() if line.startswith(f"| `{policy}`"))
        assert row.endswith(f"| {limits} | {round_down(plan.guarantee)} |")


def test_the_forecast_policy_has_the_floors_shown():
    plan = terms_of().plan_document
    low = terms_of(floor="low").plan_document["guarantee"]
    assert f"| {low}; up to {plan['best_guarantee']} on request |" in GUARD_PAGE
    assert f"({plan['guarantee']} above)" in GUARD_PAGE


def test_the_guard_stands_as_printed():
    guard = Guard(10, tuple(REWARDS), (1, 1, 1), Fraction(2, 5))
    for savers in (3, 4, 8, 9):
        standing = Standing(savers, savers, (savers, 0, 0))
        secured = ", ".join(NAMES[: guard.secured(standing)]) or "none"
        reserve, safe = str(guard.reserve(standing))[1:-1], "yes" if guard.safe(standing) else "no"
        assert f"| {savers} | {10 - savers} | {secured} | {reserve} | {safe} |" in GUARD_PAGE
