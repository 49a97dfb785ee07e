"""The people who may sign in to a tenant."""

from fastapi import APIRouter, Request, Response

from polyra.api.access import Admin
from polyra.api.checked_route import CheckedRoute
from polyra.api.error_codes import problems
from polyra.api.parameters import IdPath
from polyra.schemas.paging import AfterText, Limit
from polyra.schemas.people import InvitedPerson, Person, PersonChange, PersonPage, PersonRequest
from polyra.storage import people

router = APIRouter(prefix="/admin/people", tags=["People"], route_class=CheckedRoute)

_NOT_FOUND = problems("person_not_found")
_CHANGE_ERRORS = problems("person_not_found", "last_admin")


@router.post("", status_code=201, responses=problems("person_exists"))
async def invite_person(context: Admin, body: PersonRequest, request: Request) -> InvitedPerson:
    """Add a person. Give them `invite_url`, where they choose a password within three days."""
    link = _link_start(request)
    return await context.run(
        lambda database: people.invite(database, context.tenant_id, body, link), writes=True
    )


@router.get("")
async def list_people(context: Admin, after: AfterText = "", limit: Limit = 100) -> PersonPage:
    """The tenant's people, oldest first."""
    return await context.run(
        lambda database: people.list_people(database, context.tenant_id, after, limit)
    )


@router.get("/{id}", responses=_NOT_FOUND)
async def get_person(context: Admin, person_id: IdPath) -> Person:
    """One person."""
    return await context.run(
        lambda database: people.read_person(database, context.tenant_id, person_id)
    )


@router.patch("/{id}", responses=_CHANGE_ERRORS)
async def change_person(context: Admin, person_id: IdPath, body: PersonChange) -> Person:
    """Change a role, pools or a name. Sessions follow on every replica within 5 seconds."""
    changed = await context.run(
        lambda database: people.change_person(database, context.tenant_id, person_id, body),
        writes=True,
    )
    context.service.keyring.forget(person_id)
    return changed


@router.delete("/{id}", status_code=204, response_class=Response, responses=_CHANGE_ERRORS)
async def remove_person(context: Admin, person_id: IdPath) -> None:
    """Remove a person. Their sessions are dead on every replica within 5 seconds."""
    await context.run(
        lambda database: people.remove_person(database, context.tenant_id, person_id), writes=True
    )
    context.service.keyring.forget(person_id)


@router.post("/{id}/invite", responses=_NOT_FOUND)
async def invite_again(context: Admin, person_id: IdPath, request: Request) -> InvitedPerson:
    """A new link, in place of any other. Their password works until the link is used."""
    link = _link_start(request)
    return await context.run(
        lambda database: people.invite_again(database, context.tenant_id, person_id, link),
        writes=True,
    )


def _link_start(request: Request) -> str:
    """The token goes in the fragment, which reaches no server's log."""
    return f"{request.base_url}console#/invitation/"
