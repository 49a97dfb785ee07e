"""Cancel or change a booking that has gone to dispatch. Its period's report stays as it was."""

from polyra.booking import amending
from polyra.booking.arrivals import period_to_follow
from polyra.booking.records import Booking, Document
from polyra.booking.step import Draft
from polyra.calendar.instants import DAY, instant_of, rfc3339
from polyra.errors import Problem
from polyra.policies.quotas import claim_in, lacking_for_more
from polyra.policies.seating import Claim, Seating
from polyra.schemas.bookings import ChangeRequest, PeriodLeft
from polyra.schemas.reports import ReportSummary

CORRECTABLE_FOR = 7 * DAY


def cancel(draft: Draft, booking: Booking) -> Booking:
    _give_up_seat(draft, booking, _report_of(draft, booking))
    new = booking._replace(status="cancelled", served_in_period=None, hold_expires_at=None)
    return _announce(draft, "cancelled", booking, new)


def change(draft: Draft, booking: Booking, wanted: ChangeRequest) -> Booking:
    """With another period it is booked again. Otherwise it stays on the list that it is on."""
    pool, report = draft.pool, _report_of(draft, booking)
    key = pool.key_of(wanted.period_id) if wanted.period_id else booking.period_key
    stays = key in (booking.period_key, _key_of(draft, report))
    period = None if stays else pool.unfinished(key)
    if wanted.decided == "accepted" and not stays:
        period = period_to_follow(draft, key)
    new = amending.resold(pool, period, booking, wanted)._replace(size=wanted.size or booking.size)
    if wanted.decided == "rejected" or (stays and new == booking):
        return booking

    left = _give_up_seat(draft, booking, report)
    if stays:
        if new.size > booking.size and not wanted.decided and (not left or left.free < new.size):
            raise amending.no_room("full")
        if left:
            new = _sit_again(draft, booking, new, left, wanted)
        return _announce(draft, "changed", booking, new)

    pool.require_open()
    if period is None:
        raise amending.no_room("closed")
    promise = draft.promise(period, new.class_name, new.waits)
    claim = Claim(new.class_name, new.reward, new.size, *promise)
    new = amending.book_again(draft, new, claim, period, wanted)
    named = PeriodLeft.model_validate(report, from_attributes=True).to_json().decode()
    new = new._replace(status="booked", served_in_period=None, moved_from=named)
    return _announce(draft, "changed", booking, new)


def _sit_again(
    draft: Draft, old: Booking, new: Booking, left: Seating, wanted: ChangeRequest
) -> Booking:
    draft.put(left.seated(old.claim, 1, old.order.uses))
    quota = lacking_for_more(draft, left.period, (old.claim, old.order), (new.claim, new.order))
    if quota and not wanted.decided:
        raise amending.no_room("full", quota)
    claim = claim_in(left, new.claim, new.order, left.seats)
    draft.put(left.seated(claim, 1, new.order.uses))
    return new.with_claim(claim)


def _report_of(draft: Draft, booking: Booking) -> ReportSummary:
    """Of the period that served it, which must not have ended too long ago."""
    report = draft.rows.report(booking.served_in_period or 0)
    ended = report.ends_at or report.closed_at
    if ended and draft.now > (until := instant_of(ended) + CORRECTABLE_FOR):
        fix = (
            f"This booking was served in period {report.period}, and could be corrected only "
            f"until {rfc3339(until)}, seven days after that period ended."
        )
        raise Problem("already_served", fix, correctable_until=rfc3339(until))
    return report


def _key_of(draft: Draft, report: ReportSummary) -> str:
    return draft.pool.key_of(report.period_id) if report.period_id else f"n{report.period}"


def _give_up_seat(draft: Draft, booking: Booking, report: ReportSummary) -> Seating | None:
    """The closed period without it. None for one from release 0.1.0, which kept no seats."""
    key, changed = _key_of(draft, report), draft.changes.seatings
    if draft.has_quotas:
        draft.pool.past_edits += 1
    for seating in [changed[key]] if key in changed else draft.rows.seatings([key]):
        if booking.claim in seating.seats:
            draft.put(left := seating.seated(booking.claim, -1, booking.order.uses))
            return left
    return None


def _announce(draft: Draft, what: str, old: Booking, new: Booking) -> Booking:
    new = draft.replace(old, new)
    data = Document(new.shown(), previous=old.shown())
    draft.announce(f"booking.{what}", data, booking_id=new.id, amends=old.served_in_period)
    return new
