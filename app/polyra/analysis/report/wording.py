"""Replay and tuning results as sentences and tables, the same in a terminal and on a page."""

from typing import Any

from polyra.analysis.sold_out import estimate_in_words
from polyra.planning import rounded_percent

Document = dict[str, Any]
Table = tuple[list[str], list[list[str]]]  # heads and rows

LEGEND = (
    "Share is of hindsight, and finished is the reward of the periods that had closed when the "
    "log ends. Worst period and guarantee are shares of what a period's best arrivals would have "
    "paid. The guarantee holds whatever arrives, and cancelled and lapsed bookings count towards "
    "both."
)
_NONE = "-"
_COUNTING = "counting cancelled and lapsed bookings"
_SETTINGS = {
    "configured": "the pool's own",
    "forecast_low": 'the forecast with "floor": "low"',
    "forecast": "the forecast's default",
    "optimal": "the safest fixed limits",
    "ball_queyranne": "Ball and Queyranne's limits",
    "first_come": "first come, first served",
}


def scope(summary: Document) -> str:
    cancelled = f", {summary['cancelled']:,} later cancelled," if summary["cancelled"] else ""
    return (
        f"{summary['arrivals']:,} arrivals{cancelled} in {summary['periods']:,} periods of "
        f"""{summary["period"] or "the pool's schedule"}, capacity {summary["capacity"]:,}, """
        f"booked {summary['first_arrival'][:10]} to {summary['last_arrival'][:10]}"
    )


def verdict(summary: Document) -> list[str]:
    """Paragraphs. With a counter's log, no policy can be judged on the log as it stands."""
    if sold_out := summary["sold_out"]:
        if sold_out["periods"]:
            return [estimate_in_words(sold_out), "The tables are of the log as it stands."]
    elif summary["counters_log"]:
        return [summary["warning"]]
    finished, rows = summary["finished"], summary["policies"]
    if finished["periods"]:
        rewards = finished["rewards"]
        span = f"Over the {finished['periods']:,} periods that had closed when the log ends"
    else:
        rewards = {name: row["reward"] for name, row in rows.items()}
        span = "No period had closed when the log ends. Over those still on sale"
    richest, *safer = summary["choices"]
    best, first_come, waiting = (
        rewards[name] for name in (richest["policy"], "first_come", "first_come_waiting")
    )
    said = f"{span}, the richest setting is {_SETTINGS[richest['policy']]}."
    if richest["policy"] != "first_come":
        said += f" It earns {_against(best, first_come)} first come, first served"
        if waiting > first_come:
            said += f", and {_against(best, waiting)} a counter that lets customers wait"
        said += "."
    paragraphs = [f"{said} It guarantees {_floor(richest['guarantee'])}, {_COUNTING}."]
    if safer:
        prices = (
            f"{_floor(each['guarantee'])} under {_SETTINGS[each['policy']]} "
            f"{_cost(each['price'], best)}"
            for each in safer
        )
        paragraphs.append(f"A higher floor has a price: {'; '.join(prices)}.")
    paragraphs.append(
        f"The pool's policy, {summary['configured_policy']}, earns "
        f"{_against(rewards['configured'], first_come)} first come. It guarantees "
        f"{_floor(rows['configured']['guarantee'])}, against "
        f"{_floor(rows['first_come']['guarantee'])}."
    )
    if listed := summary["waitlist"]:
        paragraphs.append(
            f"With its waiting list it earns {_against(1 + (listed['gain'] or 0), 1)} without. "
            "That is an upper estimate: everyone who is refused waits, and takes any offer."
        )
    return paragraphs


def _against(reward: float, other: float) -> str:
    if not other:
        return "more than" if reward else "the same as"
    gain = reward / other - 1
    return f"{abs(gain):.1%} {'more' if gain > 0 else 'less'} than" if gain else "the same as"


def _cost(price: float, richest: float) -> str:
    return f"costs {_money(price)} ({price / richest:.1%})" if price else "costs nothing"


def reward_table(summary: Document) -> Table:
    best, finished = summary["hindsight"], summary["finished"]
    policies = sorted(
        summary["policies"].items(), key=lambda p: (-finished["rewards"][p[0]], -p[1]["reward"])
    )
    rows = [
        [
            name,
            _money(row["reward"]),
            _percent(row["share_of_hindsight"]),
            _money(finished["rewards"][name]),
            _percent(row["worst_period_ratio"]),
            _floor(row["guarantee"]),
            _percent(row["idle_capacity"]),
        ]
        for name, row in policies
    ]
    heads = ["Policy", "Reward", "Share", "Finished", "Worst period", "Guarantee", "Idle"]
    totals = _money(best), _share(best, best), _money(finished["hindsight"])
    return heads, [*rows, ["hindsight", *totals, *[_NONE] * 3]]


def acceptance_table(summary: Document) -> Table:
    names = list(summary["demand"])
    rows = [
        [policy, *(_percent(row["acceptance"][name]) for name in names)]
        for policy, row in summary["policies"].items()
    ]
    if len(names) < len(rows):
        return ["Accepted", *names], rows
    heads, *turned = map(list, zip(["Accepted", *names], *rows, strict=True))
    return heads, turned


def patience(waits: int | str) -> str:
    spans = {0: "", 1: " and can wait one period", "same_day": " and can wait the same day"}
    return spans.get(waits, f" and can wait {waits} periods")


def recommendation(result: Document) -> str:
    richest, *others = result["options"]
    [best] = (option for option in result["options"] if option["recommended"])
    lines = [
        f"Richest: {richest['label']}. It earns {_against(richest['reward'], result['first_come'])}"
        f" first come, and guarantees {_floor(richest['guarantee'])}, {_COUNTING}."
    ]
    safer = next((each for each in others if each["guarantee"] > richest["guarantee"]), None)
    if best is not richest:
        cost = _cost(best["price"], richest["reward"])
        lines.append(f"With the floor that you asked for: {best['label']}, which {cost}.")
    elif safer:
        cost = _cost(safer["price"], richest["reward"])
        lines.append(f"A higher floor: {safer['label']}, which {cost}.")
    if best["current"]:
        lines.append("Keep the present setting.")
    periods = result["periods"]
    lines.append(
        f"Fitted on the first {periods['fitted']:,} periods; "
        f"compared on the last {periods['held_out']:,}."
    )
    return "\n".join(lines)


def options_table(result: Document) -> Table:
    best, rows = result["hindsight"], []
    for option in result["options"]:
        marks = ["present"] * option["current"] + ["chosen"] * option["recommended"]
        label = option["label"] + (f" ({', '.join(marks)})" if marks else "")
        reward, price = option["reward"], _money(option["price"])
        rows.append(
            [label, _floor(option["guarantee"]), _money(reward), _share(reward, best), price]
        )
    rows.append(["Hindsight", _NONE, _money(best), _share(best, best), _NONE])
    return ["Setting", "Guarantee", "Held out", "Share", "Price"], rows


def _money(total: float) -> str:
    return f"{total:,}" if isinstance(total, int) else f"{total:,.{2 if total >= 1 else 6}f}"


def _percent(share: float | None) -> str:
    return _NONE if share is None else f"{share:.1%}"


def _share(part: float, whole: float) -> str:
    return _percent(part / whole if whole else None)


def _floor(guarantee: float | None) -> str:
    return _NONE if guarantee is None else rounded_percent(guarantee)
