"""The pools that the clients race on, and the configurations that each is changed between."""

from datetime import UTC, datetime, timedelta

from tests.support.tenant import CLASSES, limited

_DEARER_EXPRESS = [*CLASSES[:2], {"name": "express", "reward": 5}]
_SIZED = [
    {"name": "saver", "reward": 1, "patience": "same_day", "max_size": 3},
    {"name": "standard", "reward": 2, "patience": 2, "max_size": 3},
    {"name": "express", "reward": 4, "max_size": 3},
]
_DEARER_SIZED = [*_SIZED[:2], _SIZED[2] | {"reward": 5}]

_DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
_EVE = {"cutoff": {"days_before": 1, "at": "22:00"}}
_MORNING = {"name": "morning", "days": _DAYS, "from": "08:00", "to": "12:00"}
_NOON = {"name": "noon", "days": _DAYS, "from": "12:00", "to": "16:00"}
_EVENING = {"name": "evening", "days": _DAYS, "from": "17:00", "to": "21:00"}
_NIGHT = {"name": "night", "days": ["sun"], "from": "22:00", "to": "01:00", "capacity": 8}
# Clients close every period. With these dates shut, the clock reaches no cut-off first.
_SOON = [str(datetime.now(UTC).date() + timedelta(days)) for days in range(-1, 4)]


def _selling(*windows, capacity=20, classes=_SIZED, **more):
    schedule = {"timezone": "Europe/London", "windows": [*windows], "closed_dates": _SOON}
    shape = {"capacity": capacity, "classes": classes, "book_ahead": "1100d"}
    return shape | {"schedule": schedule} | more


_WINDOWS = [
    _selling(_MORNING, _NOON, _EVENING),
    _selling(_MORNING | _EVE, _NOON | _EVE, _EVENING | {"capacity": 30}),
    _selling(_MORNING, _NOON, _EVENING, _NIGHT, capacity=26, classes=_DEARER_SIZED),
    _selling(_MORNING, _NOON | {"days": _DAYS[1:]}, _EVENING, capacity=18),
]

ZONES = ["centre", "hills"]
_TICKING = {"schedule": {"timezone": "UTC", "every": "2s"}, "book_ahead": "1d"}
_PATIENT = [_SIZED[0] | {"patience": 1}, *_SIZED[1:]]


def _with_quotas(config, kilograms, **more):
    quotas = [
        {"name": "picking", "per": "date", "unit": "orders", "capacity": 22},
        {"name": "weight", "unit": "kg", "capacity": kilograms, "default": 9},
        {"name": "hills", "zones": ["hills"], "capacity": 6},
    ]
    saver, standard, express = config["classes"]
    classes = [saver, standard, express | {"windows": ["morning", "evening"]}]
    return config | {"zones": ZONES, "quotas": quotas, "classes": classes} | more


CONFIGS = {
    "default": [
        {"capacity": 30, "classes": CLASSES},
        {"capacity": 20, "classes": CLASSES, "policy": "closed_form"},
        {"capacity": 35, "classes": _DEARER_EXPRESS, "policy": "ball_queyranne"},
        {"capacity": 25, "classes": CLASSES, "policy": "first_come"},
        limited(7, 18, 25),
        limited(15, 30, 40),
    ],
    "windows": [*_WINDOWS, _WINDOWS[0] | {"policy": "first_come"}],
    "forecast": [*(each | {"policy": "forecast"} for each in _WINDOWS), _WINDOWS[0]],
    "quotas": [
        _with_quotas(_WINDOWS[0], 100),
        _with_quotas(_WINDOWS[1], 80, policy="first_come"),
        _with_quotas(_WINDOWS[2], 120, policy="forecast"),
        _with_quotas(_WINDOWS[3], 90, policy="forecast", decide_by="value"),
    ],
    "clock": [
        _TICKING | {"capacity": 40, "classes": _PATIENT},
        _TICKING | {"capacity": 12, "classes": _PATIENT, "policy": "first_come"},
        _TICKING | {"capacity": 25, "classes": [*_PATIENT[:2], _DEARER_SIZED[2]]},
    ],
}
# Their dates are moved and cancelled, and they keep waiting lists. The log does not show who was
# reseated, nor which forecast a replica had ready, so they are not replayed.
CLEARED = {"forecast", "quotas"}


def basket(pool, random):
    """What an order says of itself, beyond its class, period and size."""
    if pool != "quotas":
        return {}
    uses = random.choice(({"uses": {"kg": random.randint(1, 40) / 2}},) * 3 + ({},))
    return {"zone": random.choice(ZONES), "value": random.randint(0, 9000) / 100, **uses}
