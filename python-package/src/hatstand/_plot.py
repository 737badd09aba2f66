"""Draws the charts that Java lays out."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from . import _versions
from ._bridge import Tables

try:
    from matplotlib import pyplot
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D
    from matplotlib.patheffects import withStroke
except ImportError as error:
    raise ImportError("Plotting needs matplotlib: pip install matplotlib") from error

_INK = "#1c2126"
_COLOURS = {"usual": "#6b747c", "holds": "#6b747c", "zero": "#8b949c", "alone": "#cc79a7"}
_COLOURS |= dict.fromkeys(["leverage", "envelope"], "#0072b2")
_COLOURS |= dict.fromkeys(["troubling", "changes", "decisive", "without", "path"], "#d55e00")
_COLOURS |= {"band": "#cfe4f1"}
_MARKERS = {"usual": "o", "full": "o", "holds": "o", "leverage": "s", "alone": "^"}
_MARKERS |= {"troubling": "D", "changes": "D", "decisive": "o", "band": "s"}
_DASHES: dict[str, Any] = {"without": "--", "threshold": "--", "envelope": "--", "contour": ":"}


def draw(tables: Tables, ax: Axes | Sequence[Axes] | None) -> Axes | list[Axes]:
    _versions.require("matplotlib")
    charts: dict[str, Tables] = {}
    for key, table in tables.items():
        number, name = key.split("/")
        charts.setdefault(number, {})[name] = table
    names = max(len(chart.get("heights", {}).get("y", [])) for chart in charts.values())
    axes = (
        _new_axes(len(charts), names)
        if ax is None
        else list(np.ravel(np.asarray(ax, dtype=object)))
    )
    if len(axes) < len(charts):
        raise ValueError(f"This makes {len(charts)} plots. Give that many axes, or choose a term=.")
    for chart, target in zip(charts.values(), axes, strict=False):
        _draw_chart(chart, target)
    return axes[0] if len(charts) == 1 else axes[: len(charts)]


def _new_axes(count: int, names: int) -> list[Any]:
    columns = min(count, 2)
    rows = math.ceil(count / columns)
    figure = pyplot.figure(
        figsize=(5.8 * columns, max(4.3, 1.2 + 0.11 * names) * rows), layout="constrained"
    )
    return [figure.add_subplot(rows, columns, k + 1) for k in range(count)]


def _draw_chart(chart: Tables, ax: Axes) -> None:
    frame = {name: values[0] for name, values in chart["frame"].items()}
    # Java placed the labels on a canvas 384 by 278 units, so sizes follow the plot's own.
    unit = min(ax.bbox.width / 384, ax.bbox.height / 278) * 72 / ax.figure.dpi
    lines, points, labels = chart["lines"], chart["points"], chart["labels"]
    for line in np.unique(lines["line"]):
        chosen = lines["line"] == line
        stroke = lines["stroke"][chosen][0]
        if stroke == "band":
            ax.fill(lines["x"][chosen], lines["y"][chosen], color=_COLOURS[stroke], lw=0)
            continue
        width = 1.5 if stroke in ("fit", "without", "trend", "interval", "path") else 0.8
        style: dict[str, Any] = {
            "linestyle": _DASHES.get(stroke, "-"),
            "color": _COLOURS.get(stroke, _INK),
        }
        ax.plot(lines["x"][chosen], lines["y"][chosen], lw=width, **style)
    for mark in dict.fromkeys(points["mark"]):
        chosen, marker, colour = points["mark"] == mark, _MARKERS[mark], _COLOURS.get(mark, _INK)
        area = (1.7 * unit * points["radius"][chosen]) ** 2
        x, y = points["x"][chosen], points["y"][chosen]
        ax.scatter(x, y, area, colour, marker=marker, alpha=0.7, clip_on=False, zorder=3)
    for k, text in enumerate(labels["text"]):
        ax.annotate(
            text,
            (labels["to_x"][k], labels["to_y"][k]),
            (labels["x"][k], labels["y"][k]),
            arrowprops={"arrowstyle": "-", "color": "0.6"} if labels["leader"][k] else None,
            color=_COLOURS.get(labels["style"][k], _INK),
            fontsize=min(11, 12 * unit),
            ha=("left", "center", "right")[int(2 * labels["align"][k])],
            va="center",
            parse_math=False,
            path_effects=[withStroke(linewidth=3, foreground=ax.get_facecolor())],
        )
    ax.set(xlim=(frame["x_low"], frame["x_high"]), ylim=(frame["y_low"], frame["y_high"]))
    # A dollar sign in a user's name must not start mathematics.
    size = min(12, 650 * unit / max(1, len(frame["title"])))
    ax.set_title(frame["title"], parse_math=False, fontsize=size, pad=20)
    _add_legend(chart["legend"], ax, unit)
    if not frame["y_label"]:
        heights = chart.get("heights", {"y": [], "text": []})
        size = min(9, 1.1 * ax.bbox.height * 72 / ax.figure.dpi / max(1, len(heights["y"])))
        ax.set_yticks(heights["y"], heights["text"], fontsize=size, parse_math=False)
        ax.tick_params(axis="y", length=0)
    ax.set_xlabel(frame["x_label"], parse_math=False)
    ax.set_ylabel(frame["y_label"], parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)


def _add_legend(keys: dict[str, Any], ax: Axes, unit: float) -> None:
    handles = [
        Line2D(
            [],
            [],
            color=_COLOURS.get(style, _INK),
            marker=_MARKERS.get(style, ""),
            markersize=4,
            linestyle="" if style in _MARKERS else _DASHES.get(style, "-"),
        )
        for style in keys["style"]
    ]
    if handles:
        size = min(9, 700 * unit / sum(len(text) + 5 for text in keys["text"]))
        tight: dict[str, Any] = {"handlelength": 1.4, "handletextpad": 0.3, "columnspacing": 0.8}
        place: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 0.98)}
        ax.legend(
            handles,
            keys["text"],
            ncols=len(handles),
            fontsize=size,
            frameon=False,
            **tight,
            **place,
        )
