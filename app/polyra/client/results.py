"""What calls return: the service's own models, whose fields /docs describes.

They accept what a newer service may send: unknown fields are kept as attributes, and a status or
a role is any string.
"""

from polyra.schemas.base import Result
from polyra.schemas.bookings import Booking, BookingBrief, PeriodLeft
from polyra.schemas.changes import (
    ChangePreview,
    EarlierChange,
    ExceededQuota,
    PeriodOutline,
    PriceChange,
    Refusal,
    TouchedPeriod,
)
from polyra.schemas.clearing import ClearedDate, LeftBooking
from polyra.schemas.corrections import Corrected, Preview, Uncorrected
from polyra.schemas.dates import ChangedDate, DatePeriod, GuaranteeChange, PoolDate
from polyra.schemas.earnings import Earnings, EarningsDay
from polyra.schemas.events import (
    AppliedVersion,
    ArchivedPool,
    BookingEvent,
    ClosedPeriod,
    DateChangedEvent,
    Event,
    EventBooking,
    EventPage,
    IdlePeriods,
    NewVersion,
    PeriodClosedEvent,
    PeriodIdleEvent,
    PoolAppliedEvent,
    PoolArchivedEvent,
    PoolChangedEvent,
    TypedEvent,
)
from polyra.schemas.forecast import ClassForecast, PeriodForecast, ToCome
from polyra.schemas.history import (
    ClassTotal,
    HistoryPreview,
    LogColumn,
    PreviewedOrder,
    PreviewProblem,
    UploadedHistory,
)
from polyra.schemas.imports import Imported, LeftOrder
from polyra.schemas.operations import Health
from polyra.schemas.people import InvitedPerson, Person
from polyra.schemas.periods import Availability, CalendarPeriod, Offer, Period, PeriodOffer
from polyra.schemas.pools import (
    Bucket,
    Config,
    Constraint,
    FirstPeriod,
    OpenPeriod,
    PendingChange,
    Plan,
    Pool,
    PoolVersion,
)
from polyra.schemas.quotas import QuotaUse
from polyra.schemas.reports import Amendment, ClassTotals, Report, ReportSummary
from polyra.schemas.tenants import Actor, Identity, Key, NewKey, NewTenant, Tenant
from polyra.schemas.tuning import Rewards, SoldOut, TradeOffPoint, Tuning, TuningOption
from polyra.schemas.webhooks import Delivery, NewWebhook, Webhook

__all__ = [
    "Actor",
    "Amendment",
    "AppliedVersion",
    "ArchivedPool",
    "Availability",
    "Booking",
    "BookingBrief",
    "BookingEvent",
    "Bucket",
    "CalendarPeriod",
    "ChangePreview",
    "ChangedDate",
    "ClassForecast",
    "ClassTotal",
    "ClassTotals",
    "ClearedDate",
    "ClosedPeriod",
    "Config",
    "Constraint",
    "Corrected",
    "DateChangedEvent",
    "DatePeriod",
    "Delivery",
    "EarlierChange",
    "Earnings",
    "EarningsDay",
    "Event",
    "EventBooking",
    "EventPage",
    "ExceededQuota",
    "FirstPeriod",
    "GuaranteeChange",
    "Health",
    "HistoryPreview",
    "Identity",
    "IdlePeriods",
    "Imported",
    "InvitedPerson",
    "Key",
    "LeftBooking",
    "LeftOrder",
    "LogColumn",
    "NewKey",
    "NewTenant",
    "NewVersion",
    "NewWebhook",
    "Offer",
    "OpenPeriod",
    "PendingChange",
    "Period",
    "PeriodClosedEvent",
    "PeriodForecast",
    "PeriodIdleEvent",
    "PeriodLeft",
    "PeriodOffer",
    "PeriodOutline",
    "Person",
    "Plan",
    "Pool",
    "PoolAppliedEvent",
    "PoolArchivedEvent",
    "PoolChangedEvent",
    "PoolDate",
    "PoolVersion",
    "Preview",
    "PreviewProblem",
    "PreviewedOrder",
    "PriceChange",
    "QuotaUse",
    "Refusal",
    "Report",
    "ReportSummary",
    "Result",
    "Rewards",
    "SoldOut",
    "Tenant",
    "ToCome",
    "TouchedPeriod",
    "TradeOffPoint",
    "Tuning",
    "TuningOption",
    "TypedEvent",
    "Uncorrected",
    "UploadedHistory",
    "Webhook",
]
