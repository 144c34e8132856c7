"""The Gantt chart as a picture, drawn by matplotlib."""

import io
import math
import warnings

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import NDArray

from jsbound.core import Result, Schedule, jobs_of
from jsbound.report._gantt import COLOURS, INK, critical_path, headline, legible

_WIDTH = 11.0  # inches
_HALF_BAR = 0.38  # rows
_LABEL_POINTS = 8
_MANY_BARS = 3000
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
        _figure(result).savefig(stream, format=format, dpi=150)
    return stream.getvalue()


def _figure(result: Result) -> Figure:
    instance = result.instance
    rows = instance.num_machines
    row_inches = min(0.36, 12 / rows)
    figure = Figure(figsize=(_WIDTH, 1.5 + rows * row_inches), layout="constrained")
    axes = figure.add_subplot()
    title = f"{legible(instance.name, 50)}: {headline(result)}"
    axes.set_title(title, loc="left", fontweight="bold")
    labelled = range(0, rows, math.ceil(0.115 / row_inches))
    names = [legible(instance.machine_names[row], 30) for row in labelled]
    axes.set_yticks(labelled, names, fontsize=min(10, max(6.5, 50 * row_inches)))
    axes.tick_params(axis="y", length=0)
    axes.set(xlabel="time", ylabel="machine", ylim=(rows - 0.4, -0.6), axisbelow=True)
    axes.grid(axis="x", color="#E8E8E8")
    axes.set_xlim(0, float(result.makespan or result.lower_bound or 1) * 1.005)
    if result.schedule is not None:
        _draw_schedule(axes, result.schedule, with_labels=row_inches > 0.15)
    if result.lower_bound is not None and result.status != "optimal":
        axes.axvline(float(result.lower_bound), color=INK, ls="--", lw=1, label="lower bound")
    handles, labels = axes.get_legend_handles_labels()
    if result.schedule is not None:
        handles.append(Patch(facecolor="white", edgecolor=INK, linewidth=1.6))
        labels.append("critical path")
        if instance.num_jobs <= len(COLOURS):
            handles += [Patch(facecolor=colour) for colour in COLOURS[: instance.num_jobs]]
            labels += [f"job {legible(name, 16)}" for name in instance.job_names]
    if handles:
        columns = max(1, 150 // (7 + sum(map(len, labels)) // len(labels)))
        figure.legend(
            handles, labels, loc="outside lower center", ncols=columns, frameon=False, fontsize=8
        )
    return figure


def _draw_schedule(axes: Axes, schedule: Schedule, *, with_labels: bool) -> None:
    instance = schedule.instance
    left = schedule._ticks / instance._ticks_per_unit
    right = left + instance._ticks / instance._ticks_per_unit
    rows, jobs = instance._machines, jobs_of(instance)
    top, bottom = rows - _HALF_BAR, rows + _HALF_BAR
    corners: NDArray[np.float64] = np.array(
        [(left, top), (right, top), (right, bottom), (left, bottom)]
    ).transpose(2, 0, 1)
    shown, path = np.flatnonzero(instance._ticks), critical_path(schedule)
    crowded = shown.size > _MANY_BARS
    bars = PolyCollection(
        corners[shown],  # type: ignore[arg-type]
        facecolors=to_rgba_array(list(COLOURS))[jobs[shown] % len(COLOURS)],
        edgecolors="white",
        linewidths=0 if crowded else 0.6,
        rasterized=shown.size > 10 * _MANY_BARS,
    )
    weight = 0.5 if crowded else 1.6
    outlines = PolyCollection(list(corners[path]), facecolors="none", edgecolors=INK, lw=weight)
    steps = [
        [(right[one], rows[one]), (right[one], rows[two])]
        for one, two in zip(path[:-1].tolist(), path[1:].tolist(), strict=True)
    ]
    links = LineCollection(steps, colors=INK, linewidths=weight / 2, linestyles=":")
    for collection in (bars, links, outlines):
        axes.add_collection(collection, autolim=False)
    if not with_labels:
        return
    points = (right - left) / axes.get_xlim()[1] * (_WIDTH - 1.5) * 72
    for operation in np.flatnonzero(points > _LABEL_POINTS).tolist():
        name = legible(instance.job_names[jobs[operation]], 40)
        if 0.62 * _LABEL_POINTS * len(name) + 2 < points[operation]:
            middle = (left[operation] + right[operation]) / 2
            label = axes.text(
                middle, rows[operation], name, ha="center", va="center_baseline", size=_LABEL_POINTS
            )
            label.set_in_layout(False)
