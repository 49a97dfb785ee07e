"""Prometheus metrics. No label holds a tenant, a pool or anything else that a user chose."""

import os
from contextlib import suppress
from pathlib import Path

from prometheus_client import (
    REGISTRY,
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    generate_latest,
    values,
)
from prometheus_client.multiprocess import MultiProcessCollector, mark_process_dead

from polyra.errors import Problem
from polyra.runtime.metrics_folder import shared_folder

_FOLDER = shared_folder()
# The library chose when it was imported, and takes an empty variable for the current folder.
values.ValueClass = values.get_value_class()  # type: ignore[no-untyped-call]

DECISIONS = Counter("polyra_decisions", "Customers decided.", ["decision"])
ACCEPTED, REJECTED = DECISIONS.labels("accepted"), DECISIONS.labels("rejected")
LATENCY = Histogram(
    "polyra_request_seconds",
    "Time to answer a request.",
    ["method", "route", "status"],
    buckets=(0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5),
)
QUEUE_DEPTH = Gauge(
    "polyra_queue_depth", "Decisions waiting for a commit.", multiprocess_mode="livesum"
)
QUEUE_DEPTH.set(0)  # its file may be that of a dead worker which had the same process id
COMMIT_SIZE = Histogram(
    "polyra_commit_size", "Requests in one commit.", buckets=(1, 2, 4, 8, 16, 32, 64, 256, 1024)
)
PERIODS_CLOSED = Counter("polyra_periods_closed", "Periods closed.")
PERIODS_UNDER_GUARANTEE = Counter(
    "polyra_periods_under_guarantee", "Periods that earned less than guaranteed. Should stay 0."
)
WEBHOOK_DELIVERIES = Counter("polyra_webhook_deliveries", "Tries to deliver an event.", ["outcome"])
DELIVERED, UNDELIVERED = WEBHOOK_DELIVERIES.labels("delivered"), WEBHOOK_DELIVERIES.labels("failed")
WEBHOOK_LAG = Histogram(
    "polyra_webhook_lag_seconds",
    "Time from an event to its delivery.",
    buckets=(0.25, 0.5, 1, 5, 30, 300, 3600, 86_400),
)
WEBHOOK_EVENTS_WAITING = Gauge(
    "polyra_webhook_events_waiting",
    "Events that webhooks which are not paused have yet to deal with.",
    multiprocess_mode="livemax",
)
WEBHOOKS_PAUSED = Gauge("polyra_webhooks_paused", "Paused webhooks.", multiprocess_mode="livemax")


def exposition() -> bytes:
    """This process's metrics, or with several workers the sum of them all."""
    if not _FOLDER:
        return generate_latest(REGISTRY)
    if not (_FOLDER / f"counter_{os.getpid()}.db").exists():
        fix = (
            f"The workers count in files in {_FOLDER}, and those were removed. Restart the "
            "service, with PROMETHEUS_MULTIPROC_DIR naming a folder that nothing cleans."
        )
        raise Problem("metrics_unavailable", fix)
    _forget_dead_workers(_FOLDER)
    registry = CollectorRegistry()
    MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    return generate_latest(registry)


def _forget_dead_workers(folder: Path) -> None:
    """Their counts stand, but their gauges must not. A killed worker cannot see to that itself."""
    for worker in {int(file.stem.rpartition("_")[2]) for file in folder.glob("gauge_live*.db")}:
        try:
            os.kill(worker, 0)
        except OSError:
            with suppress(FileNotFoundError):  # another worker was quicker
                mark_process_dead(worker)  # type: ignore[no-untyped-call]
