"""The plots of the docs."""

import numpy as np
from matplotlib.figure import Figure

from .compilers import Result

COLOURS = {"Qiskit 2": "#767676", "pytket": "#d98e04", "rucg": "#1f5fbf"}
LABELS = {"Qiskit 2": "Qiskit, level 2", "pytket": "pytket", "rucg": 'init_method="rucg"'}


def depth_plot(results, cases, path):
    """One row a circuit, one dot a compiler."""
    figure = Figure(figsize=(7.5, 1.1 + 0.27 * len(cases)), layout="constrained")
    axes = figure.subplots()
    rows = np.arange(len(cases))
    for compiler, colour in COLOURS.items():
        found = [results[case].get(compiler) for case in cases]
        depths = [result.depth if isinstance(result, Result) else np.nan for result in found]
        size = 75 if compiler == "Qiskit 2" else 32
        axes.scatter(depths, rows, s=size, color=colour, label=LABELS[compiler], zorder=3)
    ends = ([results[case][compiler].depth for case in cases] for compiler in ("rucg", "Qiskit 2"))
    axes.hlines(rows, *ends, color="#c4c4c4")
    axes.set_yticks(rows, [f"{name.replace('_', ' ')} ({size})" for name, size, _ in cases])
    axes.set(
        xscale="log", xlabel="two-qubit depth (lower is better)", ylim=(len(cases) - 0.4, -0.6)
    )
    axes.grid(axis="x", color="#e8e8e8")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(path, dpi=110)
