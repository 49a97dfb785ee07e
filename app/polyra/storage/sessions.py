"""How a person gets a session, by a password or a link, and whose a session is."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Row, and_, delete, insert, select, update

from polyra.calendar.instants import SECOND, Instant
from polyra.errors import Problem
from polyra.schemas.people import Invitation
from polyra.schemas.tenants import Actor, Identity
from polyra.storage.access_tables import people, sessions
from polyra.storage.database import Database
from polyra.storage.password_tries import Allowance, allowance, refund, spend
from polyra.storage.people import is_person
from polyra.storage.tables import tenants
from polyra.storage.tenants import Caller, hash_key, identity_of, new_token, pool_set

LASTS = 12 * 3600 * SECOND
LASTS_UNUSED = 2 * 3600 * SECOND
_NOTE_USE_EVERY = 300 * SECOND
_MOST_FOR_A_PERSON = 20

TRIES = 10
TRIES_AT_AN_ADDRESS = 50
TRIES_FROM_A_NETWORK = 100


class Login(NamedTuple):
    """One tenant's person with a given address and a password."""

    tenant_id: str
    tenant_name: str
    person_id: str
    password_hash: str
    browser_mark: str


class Attempt(NamedTuple):
    logins: list[Login]
    spent: list[Allowance]
    from_known_browser: bool


class Opened(NamedTuple):
    token: str
    browser_mark: str
    identity: Identity


def wrong_password() -> Problem:
    fix = (
        "That address and password do not match. An admin can give you a link to choose a new one."
    )
    return Problem("wrong_password", fix)


def identify_session(database: Database, token_hash: str) -> Caller | None:
    """The role and the pools are the person's as they are now."""
    this = sessions.c.token_hash == token_hash
    with database.peek() as connection:
        now = database.now(connection)
        query = select(people, sessions.c.seen_at).join(sessions).where(this, _is_live(now))
        row = connection.execute(query).first()
    if row and now - row.seen_at > _NOTE_USE_EVERY:
        with suppress(Problem), database.write() as connection:  # reading outlasts a full disk
            connection.execute(update(sessions).where(this).values(seen_at=now))
    return _caller(row) if row else None


def begin_attempt(database: Database, email: str, network: str, marks: Collection[str]) -> Attempt:
    """A browser that the person has used draws on tries that no stranger can spend."""
    with database.peek() as connection:
        logins = _logins(connection, email)
    known = [each for each in logins if each.browser_mark in marks]
    allowances = [allowance(TRIES, "person", each.tenant_id, email) for each in known] or [
        allowance(TRIES, "pair", email, network),
        allowance(TRIES_AT_AN_ADDRESS, "address", email),
        allowance(TRIES_FROM_A_NETWORK, "network", network),
    ]
    spend(database, allowances)
    return Attempt(logins, allowances, bool(known))


def sign_in(database: Database, login: Login, spent: list[Allowance]) -> Opened:
    unchanged = people.c.password_hash == login.password_hash  # since it was checked
    query = select(people).where(is_person(login.tenant_id, login.person_id), unchanged)
    with database.write() as connection:
        if not (person := connection.execute(query.with_for_update()).first()):
            raise wrong_password()
        refund(connection, spent)
        return _open(connection, person, database.now(connection))


def sign_out(database: Database, token_hash: str) -> None:
    this = sessions.c.token_hash == token_hash
    with database.peek() as connection:  # a made-up cookie takes no write lock
        exists = connection.scalar(select(sessions.c.person_id).where(this))
    if exists:
        with database.write() as connection:
            connection.execute(delete(sessions).where(this))


def read_invitation(database: Database, token: str) -> Invitation:
    with database.peek() as connection:
        person = _invited(connection, token, database.now(connection))
        name = connection.scalar(select(tenants.c.name).where(tenants.c.id == person.tenant_id))
    return Invitation(email=person.email, tenant_name=name)


def begin_acceptance(database: Database, token: str) -> list[Login]:
    """Those who have the invited address.

    Choosing a password is counted too. Or an admin could invite another tenant's address, and try
    one password after another at it with sign-ins that all succeed.
    """
    with database.peek() as connection:
        person = _invited(connection, token, database.now(connection))
        logins = _logins(connection, person.email)
    spend(database, [allowance(TRIES, "links", person.tenant_id, person.email)])
    return logins


def accept_invitation(database: Database, token: str, password_hash: str) -> Opened:
    """Uses up the link, and ends the sessions of any earlier password."""
    with database.write() as connection:
        now = database.now(connection)
        invited = _invited(connection, token, now, lock=True)
        chosen = update(people).where(is_person(invited.tenant_id, invited.id)).returning(people)
        chosen = chosen.values(password_hash=password_hash, browser_mark=new_token())
        person = connection.execute(chosen.values(invite_hash=None, invite_expires_at=None)).one()
        connection.execute(delete(sessions).where(_belongs_to(person)))
        return _open(connection, person, now)


def _logins(connection: Connection, email: str) -> list[Login]:
    columns = people.c.id, people.c.password_hash, people.c.browser_mark
    query = select(tenants.c.id, tenants.c.name, *columns).join_from(people, tenants)
    query = query.where(people.c.email == email, people.c.password_hash.is_not(None))
    return [Login(*row) for row in connection.execute(query.order_by(people.c.tenant_id))]


def _invited(connection: Connection, token: str, now: Instant, lock: bool = False) -> Row[Any]:
    works = people.c.invite_hash == hash_key(token), people.c.invite_expires_at > now
    query = select(people).where(*works)
    if person := connection.execute(query.with_for_update() if lock else query).first():
        return person
    fix = "This link has been used, replaced or has expired. Ask an admin for a new one."
    raise Problem("invitation_not_found", fix)


def _open(connection: Connection, person: Row[Any], now: Instant) -> Opened:
    token, theirs = new_token(), _belongs_to(person)
    kept = select(sessions.c.token_hash).where(theirs, _is_live(now))
    kept = kept.order_by(sessions.c.seen_at.desc()).limit(_MOST_FOR_A_PERSON - 1).correlate(None)
    connection.execute(delete(sessions).where(theirs, sessions.c.token_hash.not_in(kept)))
    row = {"tenant_id": person.tenant_id, "person_id": person.id, "created_at": now, "seen_at": now}
    connection.execute(insert(sessions).values(token_hash=hash_key(token), **row))
    noted = update(people).where(is_person(person.tenant_id, person.id))
    connection.execute(noted.values(signed_in_at=now))
    return Opened(token, person.browser_mark, identity_of(connection, _caller(person)))


def _caller(person: Row[Any]) -> Caller:
    actor = Actor(kind="person", id=person.id, name=person.name or person.email)
    return Caller(person.tenant_id, person.id, person.role, actor, pool_set(person.pools))


def _belongs_to(person: Row[Any]) -> ColumnElement[bool]:
    return and_(sessions.c.tenant_id == person.tenant_id, sessions.c.person_id == person.id)


def _is_live(now: Instant) -> ColumnElement[bool]:
    return (sessions.c.created_at > now - LASTS) & (sessions.c.seen_at > now - LASTS_UNUSED)
