"""An uploaded log of past orders, and the preview of one."""

from datetime import date
from typing import Any

from pydantic import Field

from polyra.schemas.base import Result, Time
from polyra.schemas.log_options import LogOptions
from polyra.schemas.tuning import SoldOut


class UploadOptions(LogOptions):
    accepted_only: bool = Field(
        False,
        description="The log has only accepted orders, so estimate what full periods turned away.",
    )
    hide_rejected: bool = Field(False, description="The older name of `accepted_only`.")
    dry_run: bool = Field(False, description="Answer as usual, but keep the earlier upload.")

    @property
    def is_counters(self) -> bool:
        return self.accepted_only or self.hide_rejected


class PreviewOptions(UploadOptions):
    for_import: bool = Field(False, description="The orders are to be booked, not learned from.")
    partial: bool = Field(
        False, description="The body is only the start of a text or gzip file, cut anywhere."
    )


class UploadedHistory(Result):
    arrivals: int = Field(description="The orders in the log.")
    learned_orders: int | None = Field(
        None, description="Those that teach the forecast. Null for an upload made before 0.3.0."
    )
    periods: int
    start: date = Field(alias="from", description="The local date of the first period.")
    end: date = Field(alias="to", description="That of the last.")
    skipped_rows: int
    sold_out: SoldOut | None = Field(None, description="With `accepted_only`.")
    uploaded_at: Time
    notes: list[str] = Field(description="They quote the file, so they are not kept.")


class LogColumn(Result):
    name: str
    samples: list[str] = Field(description="Its first few different values.")


class PreviewedOrder(Result):
    reference: str | None = None
    booked_at: str = Field(description="Local time, as are the others.")
    wanted: str | None
    window: str | None = None
    class_name: str = Field(alias="class")
    size: int | None
    cancelled: str | None


class ClassTotal(Result):
    class_name: str = Field(alias="class")
    orders: int
    places: int


class PreviewProblem(Result):
    code: str
    field: str = Field(description="The parameter to change, or `body`.")
    detail: str


class HistoryPreview(Result):
    columns: list[LogColumn]
    sheets: list[str] = Field([], description="Those of a workbook, for `sheet`.")
    options: dict[str, Any] = Field(description="The parameters used, given or guessed.")
    values: list[str] = Field(description="Those of the class column, for `map`.")
    unclassed: bool = Field(
        False, description="Whether that column has blanks, which `map` can class."
    )
    rows: list[PreviewedOrder] = Field(description="The first orders, as they were read.")
    totals: list[ClassTotal] = Field([], description="Of all the orders in the body.")
    problem: PreviewProblem | None = Field(description="Why an upload would be refused.")
    notes: list[str]
