"""Plots of replay and tuning. They hold none of the user's text, which Matplotlib would parse."""

import io
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from polyra.analysis.replay import Replay

_COLOURS = {
    "configured": "#0b5cad",
    "forecast_low": "#d1352b",
    "forecast": "#7b3294",
    "optimal": "#009e73",
    "ball_queyranne": "#cc79a7",
    "first_come": "#5f6b76",
    "first_come_waiting": "#a3adb6",
    "emsr_b": "#d98200",
}
_MOST_POINTS, _FEWEST_DATES = 1000, 28


def reward_and_safety(summary: dict[str, Any]) -> Figure:
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    reward, safety = figure.subplots(1, 2, sharey=True)
    names, rows = list(summary["policies"]), summary["policies"].values()
    colours = [_COLOURS[name] for name in names]
    for axes, key, label in (
        (reward, "share_of_hindsight", "Total reward, as a share of hindsight"),
        (safety, "worst_period_ratio", "Worst period (bar) and guarantee (mark)"),
    ):
        bars = axes.barh(names, [row[key] or 0 for row in rows], 0.6, color=colours)
        axes.bar_label(bars, fmt="{:.1%}", padding=4)
        axes.set(xlim=(0, 1.16), xticks=np.linspace(0, 1, 5), xlabel=label)
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.spines[["top", "right"]].set_visible(False)
    for place, row in enumerate(rows):
        if row["guarantee"] is not None:
            safety.vlines(row["guarantee"], place - 0.42, place + 0.42, "black", linewidth=2)
    reward.invert_yaxis()
    return figure


def gain_over_time(replay: Replay) -> Figure:
    dates = np.array([period.date for period in replay.history.periods], "datetime64[D]")
    by_date = len(np.unique(dates)) >= _FEWEST_DATES
    figure, axes = _canvas("" if by_date else "Period", "Reward so far, less first come's")
    when = dates if by_date else np.array(replay.history.numbers) + 1
    shown = _spread(len(when))
    first_come = np.array(replay.outcomes["first_come"].earned, float)
    for name, label in _distinct(replay).items():
        gain = np.cumsum(np.array(replay.outcomes[name].earned, float) - first_come)
        money = gain[shown] * float(replay.history.money_unit)
        axes.plot(when[shown], money, color=_COLOURS[name], label=label)
    if by_date:
        labels = ConciseDateFormatter(axes.xaxis.get_major_locator())  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_formatter(labels)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.legend(frameon=False)
    return figure


def periods_worst_first(replay: Replay) -> Figure:
    figure, axes = _canvas("Periods with arrivals, worst first", "Reward against best arrivals")
    for name, label in _distinct(replay).items():
        outcome = replay.outcomes[name]
        benchmarks = np.array(outcome.benchmarks, float)
        busy = benchmarks > 0
        ratios = np.sort(np.array(outcome.credited, float)[busy] / benchmarks[busy])
        shown = _spread(len(ratios))
        axes.plot((shown + 1) / len(ratios), ratios[shown], color=_COLOURS[name], label=label)
    # A period that serves those deferred to it can earn many times its own arrivals' worth.
    axes.set(xlim=(0, 1), ylim=(0, 1.25))
    _percent_axes(axes)
    axes.legend(frameon=False, loc="lower right")
    return figure


def trade_off(result: dict[str, Any]) -> Figure:
    across = "Guarantee, counting cancelled and lapsed bookings"
    figure, axes = _canvas(across, "Held-out reward, as a share of hindsight")

    def draw(label: str, options: list[dict[str, Any]], style: str, **look: Any) -> None:
        points = sorted((each["guarantee"], each["reward"] / best) for each in options)
        if points:
            axes.plot(*zip(*points, strict=True), style, label=label, **look)

    best, options = result["hindsight"] or 1, result["options"]
    for policy, label, style in (
        ("forecast", "forecast", "o-"),
        ("custom", "fixed limits", "o:"),
        ("optimal", "optimal", "D"),
        ("first_come", "first_come", "s"),
    ):
        own = [each for each in options if each["policy"] == policy]
        draw(label, own, style, color=_COLOURS.get(policy, _COLOURS["configured"]))
    for mark, label, style in (("current", "present", "s"), ("recommended", "recommended", "o")):
        own = [each for each in options if each[mark]]
        draw(label, own, style, markersize=14, fillstyle="none", color="black")
    axes.axvline(result["min_guarantee"], color="black", linewidth=0.8, label="lowest floor")
    axes.margins(0.04, 0.08)
    _percent_axes(axes)
    figure.legend(frameon=False, loc="outside right center")
    return figure


def image_of(figure: Figure, kind: str) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format=kind, metadata={"Date": None} if kind == "svg" else None)
    return image.getvalue()


def _canvas(across: str, up: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    axes = figure.add_subplot(xlabel=across, ylabel=up)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    return figure, axes


def _percent_axes(axes: Axes) -> None:
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(PercentFormatter(1))


def _distinct(replay: Replay) -> dict[str, str]:
    """The policies to draw, and their labels. Those that earn the same share a line."""
    alike: dict[tuple[int, ...], list[str]] = {}
    for name, outcome in replay.outcomes.items():
        alike.setdefault(tuple(outcome.earned), []).append(name)
    return {names[0]: " = ".join(names) for names in alike.values()}


def _spread(count: int) -> Any:
    """Evenly spaced places, the first and last among them, so that a long log draws small."""
    return np.linspace(0, count - 1, min(count, _MOST_POINTS)).round().astype(int)
