"""Pools in memory, under the service's own steps."""

from polyra.policies import make_terms
from polyra.schemas.config import PoolConfig
from tests.support.memory import RecordedPool

START = 1_800_000_000_000 // 86_400_000 * 86_400_000
CLASSES = [
    {"name": "saver", "reward": 1, "patience": 1},
    {"name": "standard", "reward": 2},
    {"name": "express", "reward": 4},
]


def config(**changes):
    return {"capacity": 25, "classes": CLASSES, "policy": "forecast"} | changes


def terms_of(**changes):
    return make_terms(PoolConfig.model_validate(config(**changes)))


def pool_of(**changes):
    return RecordedPool(terms_of(**changes), START)
