"""Webhooks."""

from fastapi import APIRouter, Response

from polyra.api.access import Admin
from polyra.api.checked_route import CheckedRoute
from polyra.api.error_codes import problems
from polyra.api.parameters import IdPath
from polyra.schemas.paging import AfterNumber, AfterText, Limit
from polyra.schemas.webhooks import (
    Delivery,
    DeliveryPage,
    NewWebhook,
    ResumeRequest,
    RotateRequest,
    Webhook,
    WebhookPage,
    WebhookRequest,
)
from polyra.storage.webhooks import deliveries, endpoints

router = APIRouter(prefix="/admin/webhooks", tags=["Webhooks"], route_class=CheckedRoute)

_NOT_FOUND = problems("webhook_not_found")


@router.post(
    "",
    status_code=201,
    responses=problems("pool_not_found", "address_not_public", "too_many_webhooks"),
)
async def create_webhook(context: Admin, body: WebhookRequest) -> NewWebhook:
    """Have events posted to a URL from now on. This is the one time that its secret is shown."""
    notes = await context.service.courier.check_url(context.tenant_id, body.url)
    created = await context.run(
        lambda database: endpoints.create_webhook(database, context.tenant_id, body), writes=True
    )
    return created.model_copy(update={"notes": notes})


@router.get("")
async def list_webhooks(context: Admin, after: AfterText = "", limit: Limit = 100) -> WebhookPage:
    """The tenant's webhooks, oldest first."""
    return await context.run(
        lambda database: endpoints.list_webhooks(database, context.tenant_id, after, limit)
    )


@router.get("/{id}", responses=_NOT_FOUND)
async def get_webhook(context: Admin, webhook_id: IdPath) -> Webhook:
    """One webhook: how far it has come, and why if it is retrying or paused."""
    key = context.tenant_id, webhook_id
    return await context.run(lambda database: endpoints.get_webhook(database, key))


@router.delete("/{id}", status_code=204, response_class=Response, responses=_NOT_FOUND)
async def delete_webhook(context: Admin, webhook_id: IdPath) -> None:
    """Delete a webhook. It is sent no event that happens after this."""
    key = context.tenant_id, webhook_id
    await context.run(lambda database: endpoints.delete_webhook(database, key), writes=True)


@router.post("/{id}/rotate", responses=_NOT_FOUND)
async def rotate_webhook_secret(
    context: Admin, webhook_id: IdPath, body: RotateRequest | None = None
) -> NewWebhook:
    """Make a new secret. For the overlap, deliveries are signed with the old one too."""
    key, overlap = (context.tenant_id, webhook_id), (body or RotateRequest()).overlap_seconds
    return await context.run(
        lambda database: endpoints.rotate_secret(database, key, overlap), writes=True
    )


@router.get("/{id}/deliveries", responses=_NOT_FOUND)
async def list_deliveries(
    context: Admin, webhook_id: IdPath, after: AfterNumber = 0, limit: Limit = 100
) -> DeliveryPage:
    """The latest tries, newest first."""
    key = context.tenant_id, webhook_id
    return await context.run(
        lambda database: deliveries.list_deliveries(database, key, after, limit)
    )


@router.post("/{id}/test", responses=_NOT_FOUND)
async def send_test_event(context: Admin, webhook_id: IdPath) -> Delivery:
    """Send a `webhook.test` event now, and wait to see how the receiver answers."""
    return await context.service.courier.send_test((context.tenant_id, webhook_id))


@router.post(
    "/{id}/resume", responses=problems("webhook_not_found", "pool_not_found", "cursor_ahead")
)
async def resume_webhook(
    context: Admin, webhook_id: IdPath, body: ResumeRequest | None = None
) -> Webhook:
    """End a pause or a wait to retry. With `after`, first move one pool's cursor there."""
    key, request = (context.tenant_id, webhook_id), body or ResumeRequest()
    return await context.run(
        lambda database: endpoints.resume_webhook(database, key, request), writes=True
    )
