"""Draws a plot."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MaxNLocator, ScalarFormatter

from thermo_adapters.arrays import FloatArray
from unitops.display.data import Heading, Plot, Series
from unitops.display.lettering import LINE_HEIGHT, LITERAL, text_size, wrapped
from unitops.display.systems import Units, display_unit

WIDTH = 420.0  # points
_FONT_SIZE, _LEGEND_SIZE = 9.0, 8.0
_DECADES = 9  # of a logarithmic axis, below which traces would only flatten the rest
_COLORS = [colormaps["tab20"](i) for i in (*range(0, 20, 2), *range(1, 20, 2))]
_HOT_AND_COLD = {"hot": "tab:red", "cold": "tab:blue"}
_STYLES: dict[str, dict[str, Any]] = {
    "line": {"lw": 1.6},
    "dashed": {"lw": 1.4, "ls": "--"},
    "points": {"ls": "", "marker": "o", "ms": 4, "zorder": 3},
}


def chart_height(plot: Plot) -> float:
    """In points, with room for every name of a bar and every line of the legend."""
    names, labels = bar_names(plot), _legend_labels(plot)
    lines = max((wrapped(name, 30).count("\n") + 1 for name in names), default=0)
    body = max(130.0, 50 + len(names) * (7 + lines * LINE_HEIGHT * _FONT_SIZE)) if names else 250.0
    rows = math.ceil(len(labels) / _legend_columns(labels))
    return body + rows * max((text_size(label, _LEGEND_SIZE)[1] + 3 for label in labels), default=0.0)


def draw_chart(panel: Figure | SubFigure, plot: Plot, system: Units) -> None:
    """Names go down the side, where long ones stay legible."""
    axes = panel.subplots()
    colors = series_colors(plot.series)
    if names := bar_names(plot):
        handles = _draw_by_name(axes, plot, names, colors, system)
    else:
        handles = _draw_curves(axes, plot, colors, system)
    axes.tick_params(labelsize=_FONT_SIZE - 1, color="0.6")
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color("0.6")
    axes.grid(axis="x" if names else "both", color="0.9")
    axes.set_axisbelow(True)
    if labels := _legend_labels(plot):
        by_label = {s.label: handle for s, handle in zip(plot.series, handles, strict=True) if s.label}
        legend = panel.legend(
            list(by_label.values()),
            ["."] * len(labels),  # matplotlib would drop a label that starts with an underscore
            loc="outside lower center",
            ncols=_legend_columns(labels),
            fontsize=_LEGEND_SIZE,
            frameon=False,
            columnspacing=1.2,
            labelspacing=0.3,
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set(text=label, **LITERAL)


def bar_names(plot: Plot) -> list[str]:
    return list(dict.fromkeys(x for series in plot.series for x in series.x if isinstance(x, str)))


def has_legend(plot: Plot) -> bool:
    """A lone series needs none if the axis names it."""
    return len(plot.series) != 1 or plot.series[0].label.casefold() not in plot.y.label.casefold()


def _legend_labels(plot: Plot) -> list[str]:
    labels = dict.fromkeys(series.label for series in plot.series if series.label)
    return [wrapped(label, 60, most_lines=2) for label in labels] if has_legend(plot) else []


def _legend_columns(labels: list[str]) -> int:
    widest = max((text_size(label, _LEGEND_SIZE)[0] for label in labels), default=0.0)
    return max(1, min(len(labels), int((WIDTH - 10) // (widest + 4 * _LEGEND_SIZE))))


def series_colors(all_series: Sequence[Series]) -> list[Any]:
    """A companion, such as "ethane (DWSIM)" after the line "ethane", takes that line's colour."""
    first_words = {s.label: s.label.partition(" ")[0].lower() for s in all_series if s.style == "line"}
    is_composite = sorted(first_words.values()) == ["cold", "hot"]
    own: dict[str, Any] = {label: _HOT_AND_COLD[word] for label, word in first_words.items() if is_composite}
    colors = []
    for series in all_series:
        lines = [label for label in own if series.label.startswith((f"{label} ", f"{label},"))]
        if series.style != "line" and lines:
            colors.append(own[max(lines, key=len)])
        elif series.label:
            colors.append(own.setdefault(series.label, _COLORS[len(own) % len(_COLORS)]))
        else:
            colors.append(colors[-1] if colors else _COLORS[0])
    return colors


def _style(series: Series) -> dict[str, Any]:
    """A lone point marks something, such as the chosen design, so it stands out from the rest."""
    if len(series.x) == 1:
        return {"ls": "", "marker": "D", "ms": 6.5, "mec": "black", "mew": 0.7, "zorder": 4}
    return _STYLES[series.style]


def shown_values(values: Any, heading: Heading, system: Units) -> FloatArray:
    shown = display_unit(heading.dimension, system).from_si(np.asarray(values, dtype=float))
    return np.where(np.isfinite(shown), shown, np.nan)


def _draw_curves(axes: Axes, plot: Plot, colors: list[Any], system: Units) -> list[Any]:
    xs = [shown_values(series.x, plot.x, system) for series in plot.series]
    ys = [shown_values(series.y, plot.y, system) for series in plot.series]
    handles: list[Any] = []
    for series, x, y, color in zip(plot.series, xs, ys, colors, strict=True):
        if series.style == "bars":
            handles.append(axes.bar(x, y, color=color))
        else:
            handles += axes.plot(x, y, color=color, rasterized=len(x) > 5000, **_style(series))
    _label(axes.xaxis, plot.x, xs, system, room=60)
    _label(axes.yaxis, plot.y, ys, system, room=42)
    if plot.log_y and (limits := log_limits(ys)):
        axes.set_yscale("log", nonpositive="mask")
        if any(((y > 0) & (y < limits[0])).any() for y in ys):
            axes.set_ylim(*limits)
    return handles


def log_limits(values: Sequence[FloatArray]) -> tuple[float, float] | None:
    """The range of a logarithmic axis, or None if no value is positive."""
    positive = np.concatenate([[], *(y[y > 0] for y in values)])
    if not positive.size:
        return None
    return max(positive.min() / 2, positive.max() / 10**_DECADES), positive.max() * 2


def axis_title(heading: Heading, system: Units) -> str:
    unit = display_unit(heading.dimension, system).symbol
    return f"{heading.label} ({unit})" if unit else heading.label


def are_counts(heading: Heading, values: Sequence[FloatArray], system: Units) -> bool:
    """Such as stages, between which an axis has no ticks."""
    numbers = np.nan_to_num(np.concatenate([[0.0], *values]))
    is_whole = np.abs(numbers).max() > 1 and not (numbers % 1).any()
    return bool(is_whole) and not display_unit(heading.dimension, system).symbol


def _draw_by_name(axes: Axes, plot: Plot, names: list[str], colors: list[Any], system: Units) -> list[Any]:
    position = {name: i for i, name in enumerate(names)}
    bars = [series for series in plot.series if series.style == "bars"]
    side_by_side = sum(len(series.x) for series in bars) > len(names)
    thickness = 0.75 / len(bars) if side_by_side else 0.75
    handles: list[Any] = []
    values = [shown_values(series.y, plot.y, system) for series in plot.series]
    shift = (thickness - 0.75) / 2
    for series, value, color in zip(plot.series, values, colors, strict=True):
        places = np.array([position[str(name)] for name in series.x])
        if series.style == "bars":
            handles.append(axes.barh(places + shift, value, thickness, color=color))
            shift += thickness * side_by_side
        else:
            handles += axes.plot(value, places, color=color, **_style(series))
    axes.set_yticks(range(len(names)), [wrapped(name, 30) for name in names], **LITERAL)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.set_ylabel(wrapped(plot.x.label, 20), size=_FONT_SIZE, **LITERAL)
    _label(axes.xaxis, plot.y, values, system, room=40)
    if plot.log_y:
        axes.set_xscale("log")
    return handles


def _label(axis: Axis, heading: Heading, values: list[FloatArray], system: Units, room: int) -> None:
    axis.set_label_text(wrapped(axis_title(heading, system), room), size=_FONT_SIZE, **LITERAL)
    largest = np.abs(np.nan_to_num(np.concatenate([[0.0], *values]))).max()
    counts = are_counts(heading, values, system)
    crowded = axis.axis_name == "x" and not 0.1 < largest < 1e4  # type: ignore[attr-defined]
    axis.set_major_locator(MaxNLocator(5 if crowded else 8, steps=[1, 2, 5, 10], integer=counts))
    if largest >= 1e6:
        axis.set_major_formatter("{x:,.0f}" if largest < 1e10 else "{x:.3g}")
    else:
        axis.set_major_formatter(ScalarFormatter(useOffset=False))
