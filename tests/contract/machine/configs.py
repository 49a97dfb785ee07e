"""Random pools, built from parts so that a change can replace a few and keep the rest."""

WEEK = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


def cutoff(at, days=WEEK, **more):
    return {"days": days, "at": at, **more}


def window(name, start, end, days=WEEK, **more):
    return {"name": name, "days": days, "from": start, "to": end, **more}


EVE = {"days_before": 1, "at": "22:00"}
# Each class is (reward, patience, largest size).
PRICES_OF_0_1 = [
    {"a": (1, 1, 1), "b": (2, 0, 1), "c": (4, 0, 1)},
    {"a": (1, 1, 1), "b": (2, 0, 1), "c": (4, 0, 1)},
    {"a": (7, 1, 1), "b": (14, 0, 1), "c": (34, 0, 1)},
    {"a": (5, 1, 1), "b": (8, 1, 1), "c": (15, 0, 1)},
    {"a": (1, 1, 1), "b": (3, 1, 1), "c": (4, 0, 1), "d": (12, 0, 1)},
    {"a": (9, 1, 1), "b": (2, 0, 1)},
    {"a": (2, 1, 1), "b": (2, 0, 1), "c": (2, 0, 1), "d": ("2.5", 1, 1)},
    {"b": (1, 1, 1), "c": (1, 1, 1), "d": (1000, 0, 1)},
    {"c": (3, 0, 1)},
]
PRICES = [
    {"a": (2, "same_day", 3), "b": (4, 0, 3), "c": (9, 0, 1)},
    {"a": (1, 3, 1), "b": (2, 1, 1), "c": (4, 0, 1)},
    {"a": (1, 2, 2), "b": (2, 0, 2), "c": (4, 0, 2)},
    {"a": (3, 0, 1), "b": (4, 1, 2), "c": (5, "same_day", 3)},
    {"a": (2, 1, 2), "b": (2, 0, 1), "d": ("2.5", 2, 1)},
    {"c": (3, 1, 3)},
]
SCHEDULES_OF_0_1 = [
    None,
    {"every": "6h"},
    {"every": "1d"},
    {"cutoffs": [cutoff("14:00")]},
    {"cutoffs": [cutoff("20:00", capacity=2), cutoff("23:00")]},
    {"cutoffs": [cutoff("13:30", capacity=2), cutoff("23:00")]},
    {"cutoffs": [cutoff("14:00"), cutoff("20:00", ["mon", "wed", "sat"], capacity=3)]},
    {"cutoffs": [cutoff("14:00", WEEK[:6]), cutoff("20:00", ["tue", "sat"], capacity=0)]},
]
WINDOWS = [
    [window("am", "08:00", "12:00", cutoff=EVE), window("pm", "17:00", "21:00")],
    [window("am", "09:00", "11:00", cutoff=EVE), window("pm", "17:00", "21:00", capacity=3)],
    [window("am", "10:00", "14:00"), window("pm", "13:00", "18:00", WEEK[:6])],
    [window("pm", "17:00", "21:00"), window("night", "22:00", "03:00", capacity=2)],
    [
        window("am", "08:00", "12:00", cutoff=EVE),
        window("noon", "11:00", "15:00", WEEK[::2], cutoff=EVE),
        window("pm", "17:00", "21:00", cutoff=EVE),
    ],
]
# A walk starts on Friday 27 March 2026, two days before Europe's clocks go forward.
START = "2026-03-27T07:00:00Z"
ZONES = ["UTC", "Europe/Berlin", "Europe/London", "Asia/Kolkata", "America/New_York"]
PARTS_OF_0_1 = {
    "prices": PRICES_OF_0_1,
    "capacity": [5, 5, 6, 3, 8, 8, 1, 0],
    "policy": [
        *("optimal", "optimal", "nested", "closed_form", "ball_queyranne", "first_come"),
        *("custom, tight", "custom, loose"),
    ],
    "schedule": SCHEDULES_OF_0_1,
    "closed_dates": [[], [], [], ["2026-03-28"], ["2026-03-29", "2026-03-30"], ["2026-03-27"]],
    "book_ahead": [None],
}
PARTS = PARTS_OF_0_1 | {
    "prices": PRICES_OF_0_1[1:6] + PRICES,
    "policy": PARTS_OF_0_1["policy"] + ["forecast"] * 3,
    "schedule": SCHEDULES_OF_0_1 + [{"windows": each} for each in WINDOWS],
    "book_ahead": [None, "1d", "3d", "3d"],
}
WINDOWS_WITH_IDS = [
    [window("am", "08:00", "12:00", cutoff=EVE, id="1"), window("pm", "17:00", "21:00", id="2")],
    [window("early", "09:00", "11:00", id="1"), window("am", "17:00", "21:00", id="2")],
    [window("am", "08:00", "12:00", cutoff=EVE, id="3"), window("pm", "18:00", "22:00", id="2")],
]
PARTS_WITH_IDS = PARTS | {
    "schedule": PARTS["schedule"] + [{"windows": each} for each in WINDOWS + WINDOWS_WITH_IDS * 2]
}


def draw(random, choices):
    parts = {name: random.choice(values) for name, values in choices.items()}
    return parts | {"zone": random.choice(ZONES)}


def vary(random, parts, choices, names=None):
    """Mostly one part, as people do, so that most periods are left untouched."""
    names = names or [*choices, "schedule", "schedule", "capacity"]
    changed = random.sample(names, min(random.choice([1, 1, 1, 2, 3]), len(names)))
    return parts | {name: random.choice(choices[name]) for name in changed}


def renamed(parts, random):
    """With one window or class under another name, and nothing else changed."""
    windows = (parts["schedule"] or {}).get("windows")
    if windows and random.random() < 0.7:
        chosen = random.choice(windows)
        windows = [w | {"name": w["name"].swapcase()} if w is chosen else w for w in windows]
        return parts | {"schedule": {"windows": windows}}
    chosen, prices = random.choice(list(parts["prices"])), parts["prices"].items()
    return parts | {"prices": {n.swapcase() if n == chosen else n: terms for n, terms in prices}}


def prices_of(parts):
    """With no schedule there are no days, so nobody waits for the same one."""
    return {
        name: (reward, 2 if patience == "same_day" and not parts["schedule"] else patience, size)
        for name, (reward, patience, size) in parts["prices"].items()
    }


def config_of(parts):
    prices, capacity = prices_of(parts), parts["capacity"]
    policy, _, limits = parts["policy"].partition(", ")
    config = {"capacity": capacity, "policy": policy}
    config["classes"] = [_class(name, *terms) for name, terms in prices.items()]
    if limits:
        dearest = max(float(reward) for reward, _, _ in prices.values())
        least = capacity // 2 if limits == "tight" else capacity
        config["limits"] = {
            name: capacity if float(reward) == dearest else least
            for name, (reward, _, _) in prices.items()
        }
    if schedule := parts["schedule"]:
        config["schedule"] = schedule | {"timezone": parts["zone"]}
        config["schedule"]["closed_dates"] = parts["closed_dates"]
        if parts["book_ahead"] or "windows" in schedule:
            config["book_ahead"] = parts["book_ahead"] or "2d"
    if "quotas" in parts:
        config |= {"zones": ["centre", "hills"], "quotas": parts["quotas"] or None}
    if parts.get("notice") and "book_ahead" in config:
        config["classes"][0]["notice"] = parts["notice"]
    return config


def is_within_the_paper(parts):
    """Other pools may leave a place idle, to keep the next period's guarantee."""
    plain = all(waits in (0, 1) and size == 1 for _, waits, size in parts["prices"].values())
    plain = plain and not parts.get("quotas")
    return plain and parts["policy"] != "forecast" and "book_ahead" not in config_of(parts)


def _class(name, reward, patience, max_size):
    waits = {"flexible": bool(patience)} if patience in (0, 1) else {"patience": patience}
    return (
        {"name": name, "reward": reward} | waits | ({"max_size": max_size} if max_size > 1 else {})
    )
