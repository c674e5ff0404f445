#!/usr/bin/env python3
"""Draws the manual's plots from the JSON file that ./run bench writes."""

import argparse
import json
from pathlib import Path
from typing import Callable, Dict, List, NamedTuple, Sequence

from matplotlib import rcParams
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

OURS = "simd_quickheap"
STANDARD = "std::priority_queue"
RIVALS = [STANDARD, "Boost 4-ary heap", "S3Q*", "paper's design, tuned*"]
WORKLOADS = ["HeapSort", "MonotoneConstantSize", "MonotoneWiggle", "RandomWiggle"]


class Cell(NamedTuple):
    """As in suite/trial.hpp. For latency, `size` is the point of the tail."""

    measure: str
    subject: str
    workload: str
    size: int
    queue: str


class Panel(NamedTuple):
    title: str
    measure: str
    subject: str
    workload: str


Results = Dict[Cell, float]


def read_results(path: Path) -> Results:
    """The least value of each cell that a plot can show."""
    results: Results = {}
    # A graph's name comes from its file, and so may be in any encoding.
    for lap in json.loads(path.read_text(encoding="utf-8-sig", errors="replace"))["benchmarks"]:
        if lap["name"].startswith(("time/", "latency/")):
            measure, subject, workload, size, queue = lap["name"].split("/")[:5]
            cell = Cell(measure, subject, workload, int(size), queue)
            results[cell] = min(lap["value"], results.get(cell, lap["value"]))
    return results


def chart(results: Results, title: str, panels: Sequence[Panel], queues: Sequence[str],
          x_label: Callable[[int], str], y_of: Callable[[Cell], float]) -> Figure:
    """Panels two to a row, on one logarithmic scale and with one legend."""
    columns = min(len(panels), 2)
    rows = len(panels) // columns
    figure = Figure(figsize=(9, 1.4 + 2.6 * rows), layout="constrained")
    figure.suptitle(title, fontweight="bold")
    grid = figure.subplots(rows, columns, sharey=True, squeeze=False)
    for axes, panel in zip(grid.flat, panels):
        cells = sorted(cell for cell in results if cell[:3] == panel[1:])
        for index, queue in enumerate(queues):
            own = [cell for cell in cells if cell.queue == queue]
            axes.plot([cell.size for cell in own], [y_of(cell) for cell in own],
                      color=f"C{index}", marker="osD^vP"[index], markersize=4,
                      linewidth=2.5 if index == 0 else 1.2, label=queue)
        sizes = sorted({cell.size for cell in cells})
        axes.set(title=panel.title, yscale="log")
        axes.set_xticks(sizes, [x_label(size) for size in sizes])
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_locator(LogLocator(subs=(2, 5), numticks=5))
        axes.yaxis.set_minor_formatter("{x:g}")
        axes.grid(alpha=0.3, which="both")
    grid.flat[0].legend(fontsize="small")
    return figure


def plots(results: Results) -> Dict[str, Figure]:
    timed = [cell.queue for cell in results if cell.measure == "time"]
    # The benchmark runs the widest kernel first.
    queues: List[str] = [queue for queue in timed if queue.startswith(OURS)][:1] + RIVALS
    sizes = sorted({cell.subject for cell in results if cell.measure == "latency"})
    if OURS not in queues[0] or not sizes:
        raise ValueError("it lacks the times or the latencies; run ./run bench without --filter")
    return {
        "headline": chart(
            results, "Nanoseconds for a push and a pop of 64-bit keys, by queue size",
            [Panel("Pop the earliest, push a later one", "time", "i64", "MonotoneConstantSize")],
            queues, "2^{}".format, lambda cell: results[cell]),
        "i64": chart(
            results, "Nanoseconds for a push and a pop over log2 n, 64-bit keys, by queue size",
            [Panel(name, "time", "i64", name) for name in WORKLOADS],
            queues + ["radix heap*"], "2^{}".format, lambda cell: results[cell] / cell.size),
        "latency": chart(
            results, "Microseconds that one call in so many exceeds, up to the slowest call",
            [Panel(f"{call}, {size} elements", "latency", size, call)
             for size in sizes for call in ("push", "pop")],
            [OURS, STANDARD], lambda point: f"10^{point}" if point else "2",
            lambda cell: results[cell] / 1000),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="such as build/bench/results/results.json")
    parser.add_argument("folder", type=Path, help="where the SVG files go")
    arguments = parser.parse_args()
    # Text stays text, and the same results give the same bytes.
    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": OURS, "text.parse_math": False})
    try:
        for name, figure in plots(read_results(arguments.results)).items():
            arguments.folder.mkdir(parents=True, exist_ok=True)
            figure.savefig(arguments.folder / f"{name}.svg", metadata={"Date": None})
    except (OSError, ValueError, LookupError, TypeError) as error:
        parser.exit(1, f"cannot plot {arguments.results}: {error}\n")


if __name__ == "__main__":
    main()
