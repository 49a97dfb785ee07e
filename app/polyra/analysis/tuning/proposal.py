"""A pool file may lack what its log needs. A guarantee is only true of a pool that has it."""

from polyra.analysis.calendars import SeveralDays
from polyra.analysis.history import History
from polyra.calendar.instants import DAY
from polyra.errors import invalid
from polyra.schemas.config import PoolConfig


def pool_to_tune(pool: PoolConfig, history: History) -> tuple[PoolConfig, list[str]]:
    """The pool with the log's sizes and booking ahead, and a note if that changed it."""
    own, replayed = pool.stored(), history.config.stored()
    needed = {"classes": replayed["classes"]}
    if pool.days_ahead is None and (most := history.config.days_ahead) is not None:
        if not pool.schedule and isinstance(history.calendar, SeveralDays):
            fix = "a pool that books ahead needs a schedule; give it one, and leave this out"
            raise invalid("--period", fix)
        cutoffs = [period.closes_at or 0 for period in history.periods]
        lead = max(
            cutoffs[home] - int(booked_at)
            for home, booked_at in zip(history.homes, history.orders.booked_at, strict=True)
        )
        needed["schedule"] = own.get("schedule", replayed["schedule"])
        needed["book_ahead"] = f"{min(lead // DAY + 1, most)}d"
    if "decide_by" in replayed:
        needed["decide_by"] = replayed["decide_by"]
    added = [
        "max_size" if name == "classes" else name
        for name in needed
        if needed[name] != own.get(name)
    ]
    note = f"The recommended pool adds what this log needs: {', '.join(added)}. Check that."
    return PoolConfig.model_validate(own | needed), [note] if added else []
