"""What a browser calls to sign in and out. Routes that set a cookie must be one segment deep."""

from collections.abc import Callable
from ipaddress import IPv6Address, IPv6Network, ip_address
from typing import TypeVar

from fastapi import APIRouter, Depends, Request, Response

from polyra.api import cookies
from polyra.api.access import Anyone
from polyra.api.checked_route import CheckedRoute
from polyra.api.context import Context
from polyra.api.error_codes import STORES_NOTHING, problems
from polyra.errors import Problem
from polyra.schemas.people import Acceptance, Invitation, InvitationToken, SignIn
from polyra.schemas.tenants import Identity
from polyra.storage import sessions
from polyra.storage.database import Database
from polyra.storage.tenants import hash_key

T = TypeVar("T")


async def _from_our_pages(request: Request) -> None:
    """Or another site could sign a visitor in as someone else."""
    cookies.refuse_other_sites(request)


router = APIRouter(
    tags=["Signing in"], route_class=CheckedRoute, dependencies=[Depends(_from_our_pages)]
)

_ERRORS = ("cross_site_request", "too_many_requests", "database_unavailable")


@router.post(
    "/session", responses=problems(*_ERRORS, "wrong_password", "choose_tenant", "too_many_tries")
)
async def sign_in(context: Anyone, body: SignIn, request: Request, response: Response) -> Identity:
    """Start a person's session, in a cookie. Send the header `X-Requested-With`, with any value."""
    asker = body.email, _network(request), cookies.marks_of(request)
    attempt = await _run(context, lambda database: sessions.begin_attempt(database, *asker))
    opened = await context.service.passwords.opened_by(body.password, attempt)
    logins = [each for each in opened if body.tenant_id in (None, each.tenant_id)]
    if not logins:
        raise sessions.wrong_password()
    if len(logins) > 1:
        tenants = [{"id": each.tenant_id, "name": each.tenant_name} for each in logins]
        fix = "This password opens several tenants. Send one of `tenants` as `tenant_id`."
        raise Problem("choose_tenant", fix, tenants=tenants)
    session = await _run(
        context, lambda database: sessions.sign_in(database, logins[0], attempt.spent), writes=True
    )
    return await _hand_over(context, session, request, response)


@router.delete("/session", status_code=204, response_class=Response, responses=problems(*_ERRORS))
async def sign_out(context: Anyone, request: Request, response: Response) -> None:
    """End this browser's session, if it has one. It is dead on every replica within 5 seconds."""
    await _end_session(context, request)
    cookies.clear_session(request, response)


@router.post(
    "/invitation/preview",
    responses=problems(*_ERRORS, "invitation_not_found"),
    openapi_extra=STORES_NOTHING,
)
async def preview_invitation(context: Anyone, body: InvitationToken) -> Invitation:
    """Whom a link is for. It does not use the link up."""
    return await _run(context, lambda database: sessions.read_invitation(database, body.token))


@router.post("/invitation", responses=problems(*_ERRORS, "invitation_not_found", "too_many_tries"))
async def accept_invitation(
    context: Anyone, body: Acceptance, request: Request, response: Response
) -> Identity:
    """Choose a password and sign in. The link is used up, and the person's other sessions end."""
    logins = await _run(context, lambda database: sessions.begin_acceptance(database, body.token))
    hashed = await context.service.passwords.hash(body.password, logins)
    session = await _run(
        context,
        lambda database: sessions.accept_invitation(database, body.token, hashed),
        writes=True,
    )
    context.service.keyring.forget(session.identity.key_id)
    return await _hand_over(context, session, request, response)


async def _run(context: Context, work: Callable[[Database], T], writes: bool = False) -> T:
    """In a line of its own, so that a flood of guesses delays no tenant and no operator."""
    return await context.service.store.run("sign-ins", work, writes)


async def _hand_over(
    context: Context, session: sessions.Opened, request: Request, response: Response
) -> Identity:
    await _end_session(context, request)
    cookies.set_session(request, response, session.token, session.browser_mark)
    return session.identity


async def _end_session(context: Context, request: Request) -> None:
    if token := request.cookies.get(cookies.SESSION):
        ended = hash_key(token)
        await _run(context, lambda database: sessions.sign_out(database, ended), writes=True)
        context.service.keyring.forget_session(token)


def _network(request: Request) -> str:
    """Where a try comes from. One subscriber has a whole /64 of IPv6 addresses."""
    try:
        address = ip_address(request.client.host if request.client else "")
    except ValueError:
        return "unknown"
    if isinstance(address, IPv6Address):
        return str(address.ipv4_mapped or IPv6Network((int(address), 64), strict=False))
    return str(address)
