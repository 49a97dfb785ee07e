"""Commands for tests that write to a database with no server between."""

from polyra.booking.commands import Arrive, ArriveMany, Configure
from polyra.policies import make_terms
from polyra.schemas.bookings import ArrivalLine
from polyra.schemas.config import PoolConfig
from polyra.storage.commit import commit_jobs
from polyra.storage.jobs import Job

ACME, RIVAL = ("acme", "default"), ("rival", "default")


def configure(config):
    return Configure(make_terms(PoolConfig(**config)), "key")


def line(name="standard", **fields):
    return ArrivalLine.model_validate({"class": name, **fields})


def arrive(name="standard", **fields):
    return Arrive(line(name, **fields))


def arrive_many(orders, name="standard", **fields):
    return ArriveMany([line(name, **fields)] * orders)


def run(database, *commands, pool=ACME):
    """Each in a transaction of its own. Gives the outcome of the last."""
    return [commit_jobs(database, [Job(pool, each)], alone=True)[0] for each in commands][-1]
