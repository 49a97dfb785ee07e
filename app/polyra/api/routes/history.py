"""A log of past orders, which teaches a pool's forecast."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from polyra.api import log_jobs
from polyra.api.access import Admin, Viewer
from polyra.api.checked_route import CheckedRoute
from polyra.api.error_codes import STORES_NOTHING, problems
from polyra.api.parameters import PoolPath
from polyra.api.uploads import LOG_BODY, LogBody
from polyra.schemas.history import HistoryPreview, PreviewOptions, UploadedHistory, UploadOptions
from polyra.schemas.log_options import MAX_LOG_BYTES
from polyra.storage.demand_uploads import delete_upload, no_upload, replace_upload, upload_summary
from polyra.storage.reader import Reader

router = APIRouter(
    prefix="/admin/pools/{pool}/history", tags=["Evidence"], route_class=CheckedRoute
)


@router.post(
    "",
    responses=problems(
        "pool_not_found", "pool_archived", "log_too_large", "unreadable_row", "solver_unavailable"
    ),
    openapi_extra=LOG_BODY,
)
async def upload_history(
    context: Admin, pool: PoolPath, options: Annotated[UploadOptions, Query()], body: LogBody
) -> UploadedHistory:
    """Teach the forecast from a log, in place of any earlier one. Keeps counts; books nobody."""

    def open_target(reader: Reader) -> log_jobs.Target:
        reader.stored_pool(pool).require_open()
        return _target(reader, pool)

    tenant_id, target = context.tenant_id, await context.read(open_target)
    demand, summary, notes = await context.service.uploads.read(
        tenant_id, body, log_jobs.learn, target, options, MAX_LOG_BYTES
    )
    uploaded_at = target.now
    if not options.dry_run:
        uploaded_at = await context.run(
            lambda database: replace_upload(database, tenant_id, pool, demand, summary), writes=True
        )
    return UploadedHistory.model_validate(summary | {"uploaded_at": uploaded_at, "notes": notes})


@router.get("", responses=problems("pool_not_found", "history_not_found"))
async def get_history(context: Viewer, pool: PoolPath) -> UploadedHistory:
    """What the last upload held."""

    def stored(reader: Reader) -> UploadedHistory:
        reader.stored_pool(pool)
        if (summary := upload_summary(reader.connection, reader.tenant_id, pool)) is None:
            raise no_upload(pool)
        return UploadedHistory.model_validate(summary | {"notes": []})

    return await context.read(stored)


@router.delete("", status_code=204, response_class=Response, responses=problems("pool_not_found"))
async def delete_history(context: Admin, pool: PoolPath) -> None:
    """Forget the upload, if there is one. The pool goes on learning from its own bookings."""
    tenant_id = context.tenant_id
    await context.run(lambda database: delete_upload(database, tenant_id, pool), writes=True)


@router.post(
    "/preview",
    responses=problems("pool_not_found", "log_too_large", "solver_unavailable"),
    openapi_extra=LOG_BODY | STORES_NOTHING,
)
async def preview_history(
    context: Admin, pool: PoolPath, options: Annotated[PreviewOptions, Query()], body: LogBody
) -> HistoryPreview:
    """A log's columns and first orders. If no column is named, they are guessed. Stores nothing."""
    target = await context.read(lambda reader: _target(reader, pool))
    return await context.service.uploads.read(
        context.tenant_id, body, log_jobs.preview, target, options, MAX_LOG_BYTES
    )


def _target(reader: Reader, pool: str) -> log_jobs.Target:
    found = reader.stored_pool(pool)
    return log_jobs.Target(found.upcoming.config, dict(found.calendar.dates), reader.now)
