"""The shop's pool: three delivery windows a day, sold a week ahead."""

from typing import Any

from polyra.calendar.zones import zone
from polyra.client import AsyncClient, Refused

ZONE = zone("Europe/London")
_WINDOWS = (
    ("morning", "08:00", "12:00"),
    ("afternoon", "12:00", "17:00"),
    ("evening", "17:00", "21:00"),
)
CONFIG: dict[str, Any] = {
    "capacity": 12,
    "currency": "GBP",
    "book_ahead": "8d",  # so that a whole week is on sale after tonight's cut-off too
    "policy": "forecast",
    "floor": "low",
    "decide_by": "value",
    "quotas": [{"name": "van weight", "unit": "kg", "capacity": 200, "default": 12}],
    "classes": [
        {"name": "saver", "reward": 2, "patience": "same_day"},
        {"name": "standard", "reward": 4},
        {"name": "priority", "reward": 8},
    ],
    "schedule": {
        "timezone": ZONE.key,
        "windows": [
            {
                "name": name,
                "days": ["mon", "tue", "wed", "thu", "fri", "sat", "sun"],
                "from": starts,
                "to": ends,
                "cutoff": {"days_before": 1, "at": "22:00"},
            }
            for name, starts, ends in _WINDOWS
        ],
    },
}


async def shops_pool(admin: AsyncClient) -> str:
    """Release 0.1.0's demo made a `default` with no windows, which keeps its history."""
    try:
        async for first in admin.versions(pool="default"):
            return "default" if _has_windows(first.config) else "deliveries"
    except Refused as refusal:
        if refusal.code != "pool_not_found":
            raise
    return "default"


async def open_pool(admin: AsyncClient, pool: str) -> bool:
    """Whether it had to be made. An edit made in the console is never undone."""
    if pool in [each.name async for each in admin.pools()]:
        return False
    await admin.put_pool(CONFIG, pool=pool)
    return True


def _has_windows(config: dict[str, Any]) -> bool:
    return bool((config.get("schedule") or {}).get("windows"))
