"""The report's charts, drawn again on matplotlib's axes."""

from typing import Any

import numpy as np

MARKERS = {"Circle": "o", "Square": "s", "Up": "^", "Diamond": "D", "Down": "v", "Cross": "x", "Plus": "+"}
# Where several places of a grid share the axes, the dash tells those apart.
DASHES = ["-", "--", ":", "-."]
SPARSE_MARKERS = 5


def draw(panels: list[dict[str, Any]], ax: Any, bands: bool) -> Any:
    """Each panel has a `chart`, its `place` in the grid, and whether its values are in percent."""
    try:
        from matplotlib import pyplot, ticker
    except ImportError:
        raise ImportError("plot needs matplotlib, which `pip install matplotlib` adds") from None
    if ax is None:
        ax = pyplot.subplots(layout="constrained")[1]
    unit = 100 if panels[0]["is_percent"] else 1
    for number, panel in enumerate(panels):
        chart, place = panel["chart"], panel["place"] if len(panels) > 1 else ""
        for line in chart["lines"]:
            x = np.array([at for at, _ in line["points"]])
            y, low, high = shown(np.array([band for _, band in line["points"]]).reshape(-1, 3), chart["y"]).T / unit
            own_dash = (0, tuple(length / 1.5 for length in line["dash"])) if line["dash"] else "-"
            ax.plot(
                x,
                y,
                label=plain(f"{line['name']}, {place}" if place else line["name"]),
                color=line["colour"],
                linestyle=DASHES[number % len(DASHES)] if place else own_dash,
                marker=MARKERS.get(line["marker"]),
                markerfacecolor="none",
                markevery=None if chart["marks_points"] else max(len(x) // SPARSE_MARKERS, 1),
            )
            if bands and np.isfinite(low).any():
                ax.fill_between(x, low, high, color=line["colour"], alpha=0.13, linewidth=0)

    x_axis, y_axis = panels[0]["chart"]["x"], panels[0]["chart"]["y"]
    ax.set(xlabel=plain(x_axis["label"]), ylabel=plain(y_axis["label"]))
    ax.set_yscale("log" if y_axis["is_log"] else "linear")
    if x_axis["is_log"]:
        ax.set_xscale("log")
    elif x_axis["categories"]:
        ax.set_xticks(range(1, len(x_axis["categories"]) + 1), map(plain, x_axis["categories"]))
    elif all(at % 1 == 0 for line in panels[0]["chart"]["lines"] for at, _ in line["points"]):
        ax.xaxis.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    if unit == 100:
        ax.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}")
    ax.legend()
    return ax


def shown(values: Any, axis: dict[str, Any]) -> Any:
    floor, ceiling = axis["floor"], axis["ceiling"]
    return np.clip(values, -np.inf if floor is None else floor, np.inf if ceiling is None else ceiling)


def plain(text: str) -> str:
    """Matplotlib would set what lies between two dollar signs as mathematics, and hide a name that starts with _."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")
