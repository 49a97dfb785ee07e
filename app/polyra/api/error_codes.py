"""Every error's status and meaning, as /docs shows them."""

from typing import Any

from polyra.errors import Problem

CODES: dict[str, tuple[int, str]] = {
    "unauthorized": (401, "The key is missing, unknown or revoked, or the session has ended."),
    "wrong_password": (401, "The address and the password do not match, or one is unknown."),
    "forbidden": (403, "The caller's role, or its limit to some pools, does not allow this."),
    "cross_site_request": (403, "A session was used from a page that is not Polyra's."),
    "pool_not_found": (404, "This tenant has no such pool."),
    "booking_not_found": (404, "This tenant has no such booking."),
    "key_not_found": (404, "This tenant has no such key."),
    "person_not_found": (404, "This tenant has no such person."),
    "invitation_not_found": (404, "The link has been used or replaced, or has expired."),
    "webhook_not_found": (404, "This tenant has no such webhook."),
    "history_not_found": (404, "No log has been uploaded to this pool."),
    "report_not_found": (404, "That period has not closed yet."),
    "body_timed_out": (408, "The body took too long to arrive. Nothing was stored."),
    "pool_archived": (409, "The pool is archived."),
    "pool_not_empty": (409, "Customers are still waiting; `waiting` says how many."),
    "hold_expired": (409, "The hold has ended; `booking_status` is `expired` or `cancelled`."),
    "booking_cancelled": (409, "The booking was cancelled."),
    "not_accepted": (409, "The customer was rejected, so has no place."),
    "already_served": (409, "The booking has been served."),
    "no_room": (409, "The change does not fit, by `reason`. The booking is as it was."),
    "not_held": (409, "Only a hold can be extended; this booking is confirmed."),
    "period_not_open": (409, "That period has not begun; `open_period` is the one that has."),
    "period_closed": (409, "That period has closed, so nothing more is expected of it."),
    "capacity_below_promises": (409, "More is promised than would fit, by `shortfall`."),
    "periods_have_bookings": (409, "The change removes or moves `periods` that have bookings."),
    "nothing_pending": (409, "The pool has no pending change to withdraw."),
    "last_admin_key": (409, "It is the tenant's only admin, of keys and people together."),
    "last_admin": (409, "This person is the tenant's only admin, of keys and people together."),
    "person_exists": (409, "This tenant already has a person with that address."),
    "choose_tenant": (409, "The password opens several `tenants`; send one as `tenant_id`."),
    "too_many_webhooks": (409, "The tenant has as many webhooks as it may."),
    "not_enough_history": (409, "Too few periods have closed to tune on."),
    "version_conflict": (412, "Someone else changed the pool first; it is now at `version`."),
    "pool_exists": (412, "If-None-Match was `*`, and the pool exists."),
    "no_etag": (412, "Only a pool itself can be changed on a condition."),
    "body_too_large": (413, "The body is over its limit: 1 MiB, unless it is a file."),
    "log_too_large": (413, "Unpacking or reading the log would pass a limit. Nothing was stored."),
    "unsupported_media_type": (415, "The body is not labelled application/json."),
    "invalid_json": (422, "The body is not JSON."),
    "invalid_request": (422, "A field is wrong; `errors` names each, with its fix."),
    "unreadable_row": (422, "Rows of the log cannot be read; `causes` counts each kind."),
    "unknown_class": (422, "The pool has no such class; `classes` lists those it has."),
    "unknown_period": (422, "The pool never had a period with that id."),
    "unknown_zone": (422, "The pool has no such zone, or its quotas need one and none was given."),
    "unknown_unit": (422, "No quota of the pool counts that unit."),
    "missing_amount": (422, "A quota with no default counts the order, which gives no amount."),
    "size_too_large": (422, "The order is over its class's `max_size`."),
    "idempotency_key_reused": (422, "The key was used for a different request."),
    "address_not_public": (422, "The URL leads to an address that is not on the internet."),
    "cursor_ahead": (422, "The pool has fewer events than the cursor says; `last` is its newest."),
    "guarantee_unreachable": (422, "No limits give that floor; `best_guarantee` is the most."),
    "too_many_requests": (429, "This tenant has too much waiting. Retry after `Retry-After`."),
    "too_many_tries": (429, "Too many passwords were tried. Retry after `Retry-After`."),
    "database_unavailable": (503, "Nothing was stored. Retry after `Retry-After`."),
    "outcome_unknown": (503, "It may be stored. Retry, with the same Idempotency-Key."),
    "metrics_unavailable": (503, "The files that workers count in are gone. Restart the service."),
    "solver_unavailable": (503, "The solver's process died. Retry after `Retry-After`."),
}

# The `openapi_extra` of a POST that cannot end in `outcome_unknown`.
STORES_NOTHING = {"x-stores-nothing": True}
# Codes that no route's contract lists.
_OTHER_STATUSES = {"body_incomplete": 400, "demo_starting": 503, "nothing_to_rush": 409}


def status_of(problem: Problem) -> int:
    known = CODES.get(problem.code)
    return known[0] if known else _OTHER_STATUSES.get(problem.code, 500)


def problems(*codes: str) -> dict[int | str, dict[str, Any]]:
    """A route's `responses`. Those that any route can give are added in `openapi`."""
    listed: dict[int | str, dict[str, Any]] = {}
    for code in codes:
        listed.setdefault(CODES[code][0], {"x-codes": []})["x-codes"].append(code)
    return listed
