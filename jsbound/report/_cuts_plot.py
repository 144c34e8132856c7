"""Each method's bound against time, with a panel per instance."""

import math
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, BinaryIO

from matplotlib.axes import Axes
from matplotlib.figure import Figure

if TYPE_CHECKING:
    from jsbound.solver import CutEntry

_COLUMNS = 5
_EARLIEST = 0.005  # seconds; where the logarithmic axis begins
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9")  # Okabe and Ito
_DASHES = ("-", "--", "-.")


def plot_bounds(groups: Sequence[Sequence["CutEntry"]], stream: BinaryIO, kind: str) -> None:
    """Each group has an instance's entries: the two baselines, then the pools."""
    columns = max(1, min(len(groups), _COLUMNS))
    rows = max(1, math.ceil(len(groups) / columns))
    figure = Figure(figsize=(max(7, 2.5 * columns), 2.6 * rows + 1), layout="constrained")
    latest = max((entry.seconds for group in groups for entry in group), default=1)
    for index, group in enumerate(groups, start=1):
        axes = figure.add_subplot(rows, columns, index)
        axes.set(xscale="log", xlim=(_EARLIEST, 2 * max(latest, 0.1)))
        _panel(axes, group)
    figure.supxlabel("seconds", fontsize="medium")
    figure.supylabel("lower bound", fontsize="medium")
    if groups:
        lines = figure.axes[0].lines
        labels = [str(line.get_label())[1:] for line in lines]
        legend = figure.legend(lines, labels, loc="outside upper center", ncols=4, frameon=False)
        for text in legend.get_texts():
            text.set_parse_math(False)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(stream, format=kind, dpi=110)


def _panel(axes: Axes, group: Sequence["CutEntry"]) -> None:
    """Labels begin with a space, since a legend hides those that begin with an underscore."""
    first, pools = group[0], group[2:]
    name = "".join(character if character.isprintable() else " " for character in first.instance)
    axes.set_title(name[:40], fontsize="medium", parse_math=False)
    for entry, dashes in zip(group[:2], (":", "--"), strict=False):
        level = float(entry.lower_bound or 0)
        axes.axhline(level, color="0.55", linestyle=dashes, linewidth=1, label=f" {entry.method}")
    best = " optimum" if first.optimal else " best schedule"
    axes.axhline(float(first.makespan or 0), color="black", linewidth=1, label=best)
    for index, entry in enumerate(pools):
        times = [max(step.seconds, _EARLIEST) for step in entry.history]
        bounds = [float(step.lower_bound or 0) for step in entry.history] or [math.nan]
        axes.step(
            [*(times or [entry.seconds]), max(entry.seconds, _EARLIEST)],
            [*bounds, bounds[-1]],
            where="post",
            color=_COLOURS[index % len(_COLOURS)],
            linestyle=_DASHES[index // len(_COLOURS) % len(_DASHES)],
            marker="o",
            markersize=4,
            markevery=[-1],
            label=f" {entry.method}",
        )
    # The first rounds start far below the preemptive bound, and would flatten the rest.
    low = min(float(entry.lower_bound or 0) for entry in group)
    margin = 0.12 * (float(first.makespan or 0) - low) or 1
    axes.set_ylim(low - 2 * margin, float(first.makespan or 0) + margin)
    axes.spines[["top", "right"]].set_visible(False)
