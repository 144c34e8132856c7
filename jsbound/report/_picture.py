"""The Gantt chart as a picture, drawn by matplotlib."""

import io
import math
import warnings
from collections.abc import Sequence
from datetime import timedelta
from fractions import Fraction
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from jsbound.core import Ints, Result, Time
from jsbound.formats import SECONDS, Calendar
from jsbound.report._gantt import (
    BLOCKED_ALPHA,
    COLOURS,
    INK,
    LATE,
    SETUP,
    Gantt,
    bound_line,
    headline,
    infeasibility,
    legible,
    time_axis,
)

_WIDTH = 11.0  # inches
_JOB_INCHES = 0.2
_HALF_BAR, _HALF_THIN_BAR, _HALF_SETUP = 0.38, 0.22, 0.12  # rows
_LABEL_POINTS = 8
_MANY_BARS = 3000
_MOST_LINES = 40
_MOST_DATES = 8
_STEPS = (60, 300, 900, 1800, 3600, 7200, 10_800, 21_600)  # seconds between dates, short of a day
_STYLE = {
    "text.parse_math": False,  # a name with two dollar signs is not a formula
    "svg.fonttype": "none",
    "svg.hashsalt": "jsbound",
    "pdf.fonttype": 42,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
}


def picture(result: Result, format: str) -> bytes:
    """The chart in `svg`, `png` or `pdf`. The user's matplotlib settings play no part."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        stream = io.BytesIO()
        figure = _notice(result) if result.infeasible else _figure(result)
        figure.savefig(stream, format=format, dpi=150)
    return stream.getvalue()


def _notice(result: Result) -> Figure:
    """An infeasible shop has no chart."""
    title = f"{legible(result.instance.name, 50)}: {headline(result)}"
    lines = [infeasibility(result), *(legible(each, 100) for each in result.clashing_deadlines)]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 1 :] = [f"and {len(lines) - _MOST_LINES + 1:,} more"]
    figure = Figure(figsize=(_WIDTH, 0.6 + 0.24 * len(lines)))
    place: dict[str, Any] = {"va": "bottom", "transform": figure.dpi_scale_trans}
    figure.text(0.2, 0.25 + 0.24 * len(lines), title, size="large", fontweight="bold", **place)
    for row, line in enumerate(reversed(lines)):
        figure.text(0.2, 0.15 + 0.24 * row, line, **place)
    return figure


def _figure(result: Result) -> Figure:
    instance = result.instance
    gantt = Gantt(result.schedule) if result.schedule else None
    lanes = gantt.lane_names if gantt else instance.machine_names
    rows, job_rows = len(lanes), gantt.dated_jobs.number.size if gantt else 0
    row_inches = min(0.36, 12 / rows)
    heights = [rows * row_inches, *([job_rows * _JOB_INCHES] if job_rows else [])]
    figure = Figure(figsize=(_WIDTH, 1.5 + sum(heights)), layout="constrained")
    panels = figure.subplots(len(heights), squeeze=False, sharex=True, height_ratios=heights)[:, 0]
    axes = panels[0]
    title = f"{legible(instance.name, 50)}: {headline(result)}"
    axes.set_title(title, loc="left", fontweight="bold")
    _label_rows(axes, "machine", lanes, row_inches)
    panels[-1].set_xlabel(time_axis(instance) or "time")
    bound = bound_line(result)
    axes.set_xlim(
        0, ((gantt.last_time / instance._ticks_per_unit if gantt else bound) or 1) * 1.005
    )
    if gantt and gantt.calendar:
        axes.set_xticks(*_dates_on_axis(gantt.calendar, instance._time(gantt.last_time)))
        panels[-1].set_xlabel(
            "date; only the shifts are shown" if gantt.calendar.shifts else "date"
        )
    key: list[Artist] = []
    if bound is not None:
        key.append(axes.axvline(bound, color=INK, ls="--", lw=1, label="lower bound"))
    if gantt:
        key += _draw_bars(axes, gantt) + _draw_gaps(axes, gantt) + _draw_downtime(axes, gantt)
        if row_inches > 0.15:
            _name_bars(axes, gantt)
        if job_rows:
            key += _draw_jobs(panels[1], gantt)
        elif instance.num_jobs <= len(COLOURS):
            key += [
                Patch(facecolor=colour, label=f"job {legible(name, 16)}")
                for colour, name in zip(COLOURS, instance.job_names, strict=False)
            ]
    if key:
        columns = max(1, 150 // (7 + sum(len(str(part.get_label())) for part in key) // len(key)))
        figure.legend(
            handles=key, loc="outside lower center", ncols=columns, frameon=False, fontsize=8
        )
    return figure


def _dates_on_axis(calendar: Calendar, last: Time) -> tuple[list[float], list[str]]:
    """Round dates, of which those that fall into one pause become the one at its end."""
    first, end = calendar.start, calendar.moment(last, True) or calendar.start
    rough = float(last) * SECONDS[calendar.unit] / _MOST_DATES
    day = SECONDS["days"]
    step = next((each for each in _STEPS if each >= rough), day * math.ceil(rough / day))
    at = first.replace(hour=0, minute=0, second=0, microsecond=0)
    times, labels = list[float](), list[str]()
    while at <= end:
        time = max(calendar.time_of(at), Fraction(0))
        is_apart = not times or (time - times[-1]) * _MOST_DATES >= 0.7 * float(last)
        if is_apart and (shown := calendar.moment(time)):
            times.append(float(time))
            labels.append(f"{shown:%a %H:%M}\n{shown:%Y-%m-%d}")
        at += timedelta(seconds=step)
    return times, labels


def _label_rows(axes: Axes, title: str, names: Sequence[str], row_inches: float) -> None:
    labelled = range(0, len(names), math.ceil(0.115 / row_inches))
    labels = [legible(names[row], 30) for row in labelled]
    axes.set_yticks(labelled, labels, fontsize=min(10, max(6.5, 50 * row_inches)))
    axes.tick_params(axis="y", length=0)
    axes.set(ylabel=title, ylim=(len(names) - 0.4, -0.6), axisbelow=True)
    axes.grid(axis="x", color="#E8E8E8")


def _add_boxes(axes: Axes, left: Any, right: Any, rows: Ints, half: Any, **style: Any) -> None:
    top, bottom = rows - half, rows + half
    corners = np.array([(left, top), (right, top), (right, bottom), (left, bottom)])
    boxes = PolyCollection(corners.transpose(2, 0, 1), **style)  # type: ignore[arg-type]
    axes.add_collection(boxes, autolim=False)


def _colours(jobs: Ints) -> Any:
    return to_rgba_array(list(COLOURS))[jobs % len(COLOURS)]


def _draw_bars(axes: Axes, gantt: Gantt) -> list[Artist]:
    """Each drawing function returns its entries for the legend."""
    left, right = np.array([gantt.starts, gantt.ends]) / gantt.instance._ticks_per_unit
    shown, rows, path = gantt.bars.operation, gantt.bars.lane, gantt.critical
    crowded, further = shown.size > _MANY_BARS, gantt.bars.machine != gantt.machines[shown]
    _add_boxes(
        axes,
        left[shown],
        right[shown],
        rows,
        np.where(further, _HALF_THIN_BAR, _HALF_BAR),
        facecolors=_colours(gantt.shop.job[shown]),
        edgecolors="white",
        linewidths=0 if crowded else 0.6,
        rasterized=shown.size > 10 * _MANY_BARS,
    )
    weight = 0.5 if crowded else 1.6
    lanes, times = rows[gantt.main_bar[path]], gantt.critical_links / gantt.instance._ticks_per_unit
    steps = np.dstack((times, np.column_stack((lanes[:-1], lanes[1:]))))
    links = LineCollection([*steps], colors=INK, linewidths=weight / 2, linestyles=":")
    axes.add_collection(links, autolim=False)
    outline: dict[str, Any] = {"facecolor": "none", "edgecolor": INK, "linewidth": weight}
    _add_boxes(axes, left[path], right[path], lanes, _HALF_BAR, **outline)
    held = Line2D([], [], color=COLOURS[-1], linewidth=4, label="thin: also held")
    critical = Patch(**outline, label="critical path")
    return [critical, held] if further.any() else [critical]


def _draw_gaps(axes: Axes, gantt: Gantt) -> list[Artist]:
    """The time beside its own for which an operation takes a machine."""
    bars, unit, key = gantt.bars, gantt.instance._ticks_per_unit, list[Artist]()
    starts, ends = gantt.starts[bars.operation], gantt.ends[bars.operation]
    if (has := bars.setup > 0).any():
        left, right = (starts - bars.setup)[has] / unit, starts[has] / unit
        _add_boxes(axes, left, right, bars.lane[has], _HALF_SETUP, facecolors=SETUP)
        key.append(Line2D([], [], color=SETUP, linewidth=3, label="set-up"))
    if (has := bars.until > ends).any():
        pale = {"facecolors": _colours(gantt.shop.job[bars.operation[has]]), "alpha": BLOCKED_ALPHA}
        left, right = ends[has] / unit, bars.until[has] / unit
        _add_boxes(axes, left, right, bars.lane[has], _HALF_BAR, **pale)
        key.append(Patch(facecolor=COLOURS[-1], alpha=BLOCKED_ALPHA, label="pale: blocked"))
    return key


def _name_bars(axes: Axes, gantt: Gantt) -> None:
    shown, rows = gantt.bars.operation, gantt.bars.lane
    left, right = np.array([gantt.starts, gantt.ends])[:, shown] / gantt.instance._ticks_per_unit
    points = (right - left) / axes.get_xlim()[1] * (_WIDTH - 1.5) * 72
    for bar in np.flatnonzero(points > _LABEL_POINTS).tolist():
        name = legible(gantt.instance.job_names[gantt.shop.job[shown[bar]]], 40)
        if 0.62 * _LABEL_POINTS * len(name) + 2 < points[bar]:
            middle = (left[bar] + right[bar]) / 2
            label = axes.text(
                middle, rows[bar], name, ha="center", va="center_baseline", size=_LABEL_POINTS
            )
            label.set_in_layout(False)


def _draw_downtime(axes: Axes, gantt: Gantt) -> list[Artist]:
    if not gantt.downtime.size:
        return []
    spans = np.minimum(gantt.lane_downtime[:, 1:], 2 * gantt.last_time)  # a far end is clipped
    left, right = spans.T / gantt.instance._ticks_per_unit
    style: dict[str, Any] = {"facecolor": "none", "edgecolor": "#888888", "hatch": "////", "lw": 0}
    _add_boxes(axes, left, right, gantt.lane_downtime[:, 0], 0.5, **style)
    return [Patch(**style, label="downtime")]


def _draw_jobs(axes: Axes, gantt: Gantt) -> list[Artist]:
    """Each from its first start to its last end, with its dates."""
    jobs, instance = gantt.dated_jobs, gantt.instance
    rows, unit, total = (
        np.arange(jobs.number.size),
        instance._ticks_per_unit,
        gantt.jobs.number.size,
    )
    title = "job" if rows.size == total else f"the {rows.size} tightest of {total:,} jobs"
    _label_rows(axes, title, [instance.job_names[job] for job in jobs.number], _JOB_INCHES)
    start, end = jobs.start / unit, jobs.end / unit
    _add_boxes(axes, start, end, rows, _HALF_THIN_BAR, facecolors=_colours(jobs.number))
    key: list[Artist] = []
    for label, dates, marker in [
        ("release", jobs.release, ">"),
        ("due", jobs.due, "d"),
        ("deadline", jobs.deadline, "|"),
    ]:
        if (seen := (dates >= 0) & (dates <= gantt.last_time)).any():
            style: dict[str, Any] = {"ms": 10, "mew": 2} if marker == "|" else {"ms": 5}
            x, y = dates[seen] / unit, rows[seen]
            key += axes.plot(x, y, marker, color=INK, label=label, clip_on=False, **style)
    if (late := jobs.end > jobs.due).any():
        since = np.maximum(jobs.due / unit, start)
        _add_boxes(axes, since[late], end[late], rows[late], _HALF_THIN_BAR, facecolors=LATE)
        key.append(Patch(facecolor=LATE, label="late"))
    return key
