"""Count tries at a password in the database, so that every replica knows of them."""

from math import ceil
from typing import NamedTuple

from sqlalchemy import Connection, case, delete, select, update
from sqlalchemy.dialects import postgresql, sqlite

from polyra.calendar.instants import SECOND, Instant
from polyra.errors import Problem
from polyra.storage.access_tables import password_tries
from polyra.storage.database import Database
from polyra.storage.tenants import hash_key

WINDOW = 15 * 60 * SECOND
_PRUNED_AT_ONCE = 100
_counts = password_tries.c


class Allowance(NamedTuple):
    counter: str
    tries: int  # in one window


def allowance(tries: int, *of: str) -> Allowance:
    """Named by a hash, because people do type a password where the address goes."""
    return Allowance(hash_key("\n".join(of)), tries)


def spend(database: Database, allowances: list[Allowance]) -> None:
    """Before the password is checked, so that guesses sent together cannot all get through.

    A try that is refused counts against nothing.
    """
    with database.peek() as connection:  # a flood that is refused takes no write lock
        _refuse_if_over(connection, allowances, database.now(connection), to_come=1)
    insert = postgresql.insert if database.is_postgres else sqlite.insert
    with database.write() as connection:
        now = database.now(connection)
        lapsed = _counts.expires_at <= now
        again = {
            "tries": case((lapsed, 1), else_=_counts.tries + 1),
            "expires_at": case((lapsed, now + WINDOW), else_=_counts.expires_at),
        }
        for counter, _ in sorted(allowances):  # in one order, so that two cannot deadlock
            first = insert(password_tries).values(counter=counter, tries=1, expires_at=now + WINDOW)
            connection.execute(
                first.on_conflict_do_update(index_elements=[_counts.counter], set_=again)
            )
        _refuse_if_over(connection, allowances, now, to_come=0)
        old = select(_counts.counter).where(lapsed).limit(_PRUNED_AT_ONCE)
        old = old.with_for_update(skip_locked=True)
        connection.execute(delete(password_tries).where(_counts.counter.in_(old)))


def refund(connection: Connection, allowances: list[Allowance]) -> None:
    """A right password takes back its own try, and no earlier one: those may be a stranger's."""
    for counter, _ in sorted(allowances):
        spent = update(password_tries).where(_counts.counter == counter, _counts.tries > 0)
        connection.execute(spent.values(tries=_counts.tries - 1))


def _refuse_if_over(
    connection: Connection, allowances: list[Allowance], now: Instant, to_come: int
) -> None:
    most = dict(allowances)
    rows = connection.execute(
        select(password_tries).where(_counts.counter.in_(most), _counts.expires_at > now)
    )
    if ends := [row.expires_at for row in rows if row.tries + to_come > most[row.counter]]:
        seconds = ceil((max(ends) - now) / SECOND)
        fix = f"There have been too many tries. Try again in {ceil(seconds / 60)} min."
        raise Problem("too_many_tries", fix, retry_after=seconds)
