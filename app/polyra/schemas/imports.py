"""Bringing a shop's orders that are still to come into a pool."""

from datetime import date

from pydantic import Field

from polyra.schemas.base import Result
from polyra.schemas.log_options import LogOptions

MAX_IMPORTED = 100_000
MAX_LEFT_LISTED = 1000


class ImportOptions(LogOptions):
    dry_run: bool = Field(False, description="Say what would be done, and book nobody.")


class LeftOrder(Result):
    reference: str
    reason: str = Field(description="In words, with the fix.")


class Imported(Result):
    dry_run: bool
    booked: int
    overbooked: int = Field(description="Those of `booked` that had no room. They are served too.")
    start: date | None = Field(alias="from", description="The first local date that was booked.")
    end: date | None = Field(alias="to", description="The last.")
    already_accepted: int = Field(description="Skipped, as the pool once accepted the reference.")
    past: int = Field(description="Skipped, as their time has passed.")
    cancelled: int = Field(description="Skipped, as the log says that they were cancelled.")
    skipped_rows: int = Field(description="Unreadable, with `skip_bad_rows`.")
    left_count: int = Field(description="Orders that are still to come, and could not be booked.")
    left: list[LeftOrder] = Field(description=f"The first {MAX_LEFT_LISTED:,} of those.")
    notes: list[str]
