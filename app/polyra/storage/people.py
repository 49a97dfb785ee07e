"""A tenant's people, as an admin manages them."""

from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, delete, insert, select, update

from polyra.calendar.instants import DAY, Instant
from polyra.errors import Problem
from polyra.schemas.people import InvitedPerson, Person, PersonChange, PersonPage, PersonRequest
from polyra.storage.access_tables import people
from polyra.storage.database import Database
from polyra.storage.paging import page
from polyra.storage.tenants import find_tenant, hash_key, is_last_admin, new_id, new_token

LINK_LASTS = 3 * DAY
_AS_STORED = ("id", "email", "name", "role", "pools", "created_at", "signed_in_at")


def is_person(tenant_id: str, person_id: str) -> ColumnElement[bool]:
    return (people.c.tenant_id == tenant_id) & (people.c.id == person_id)


def invite(
    database: Database, tenant_id: str, request: PersonRequest, link_start: str
) -> InvitedPerson:
    """Other tenants may have the same address, as other people."""
    with database.write() as connection:
        find_tenant(connection, tenant_id, lock=True)
        same = people.c.tenant_id == tenant_id, people.c.email == request.email
        if known := connection.scalar(select(people.c.id).where(*same)):
            fix = f"That address is already yours. POST /admin/people/{known}/invite makes a link."
            raise Problem("person_exists", fix)
        now = database.now(connection)
        row = {"tenant_id": tenant_id, "id": new_id(now), "created_at": now}
        connection.execute(insert(people).values(row | request.model_dump()))
        return _with_new_link(connection, tenant_id, str(row["id"]), now, link_start)


def invite_again(
    database: Database, tenant_id: str, person_id: str, link_start: str
) -> InvitedPerson:
    with database.write() as connection:
        now = database.now(connection)
        return _with_new_link(connection, tenant_id, person_id, now, link_start)


def list_people(database: Database, tenant_id: str, after: str, limit: int) -> PersonPage:
    query = select(people).where(people.c.tenant_id == tenant_id, people.c.id > after)
    with database.read() as connection:
        now = database.now(connection)
        rows = connection.execute(query.order_by(people.c.id).limit(limit + 1)).all()
    listed, last = page(rows, limit, lambda row: row.id)
    return PersonPage(people=[_view(row, now) for row in listed], next=last)


def read_person(database: Database, tenant_id: str, person_id: str) -> Person:
    with database.read() as connection:
        return _view(_stored(connection, tenant_id, person_id), database.now(connection))


def change_person(
    database: Database, tenant_id: str, person_id: str, change: PersonChange
) -> Person:
    given = change.model_dump(exclude_unset=True)
    with database.write() as connection:
        if given.get("role", "admin") != "admin" or given.get("pools"):
            _keep_an_admin(connection, tenant_id, person_id)
        if given:
            connection.execute(update(people).where(is_person(tenant_id, person_id)).values(given))
        return _view(_stored(connection, tenant_id, person_id), database.now(connection))


def remove_person(database: Database, tenant_id: str, person_id: str) -> None:
    """Their sessions go with them. Events keep their name."""
    with database.write() as connection:
        _keep_an_admin(connection, tenant_id, person_id)
        _stored(connection, tenant_id, person_id)
        connection.execute(delete(people).where(is_person(tenant_id, person_id)))


def _keep_an_admin(connection: Connection, tenant_id: str, person_id: str) -> None:
    if is_last_admin(connection, tenant_id, person_id):
        fix = (
            "This is the tenant's only admin of every pool. First make an admin key, or have "
            "another admin accept their invitation."
        )
        raise Problem("last_admin", fix)


def _with_new_link(
    connection: Connection, tenant_id: str, person_id: str, now: Instant, link_start: str
) -> InvitedPerson:
    token = new_token()
    link = {"invite_hash": hash_key(token), "invite_expires_at": now + LINK_LASTS}
    connection.execute(update(people).where(is_person(tenant_id, person_id)).values(link))
    person = _view(_stored(connection, tenant_id, person_id), now)
    return InvitedPerson(**dict(person), invite_url=link_start + token)


def _stored(connection: Connection, tenant_id: str, person_id: str) -> Row[Any]:
    if row := connection.execute(select(people).where(is_person(tenant_id, person_id))).first():
        return row
    raise Problem("person_not_found", "There is no such person. GET /admin/people lists them.")


def _view(row: Row[Any], now: Instant) -> Person:
    has_link = row.invite_hash is not None and now < row.invite_expires_at
    return Person(
        **{name: getattr(row, name) for name in _AS_STORED},
        status="active" if row.password_hash else "invited" if has_link else "link_expired",
        invite_expires_at=row.invite_expires_at if has_link else None,
    )
