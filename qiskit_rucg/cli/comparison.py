"""One circuit compiled with and without the plugin."""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import Any, NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import generate_preset_pass_manager

from ..synthesis.cost import Cost
from ..transpiler.choosing.measure import measured
from ..transpiler.report import REPORT_KEY, Rewrite

METHODS = {"balanced": "rucg", "depth": "rucg_depth", "count": "rucg_count"}


class Compiled(NamedTuple):
    """A compiled circuit, its cost, the seconds that it took, and what our pass found."""

    circuit: QuantumCircuit
    cost: Cost
    seconds: float
    report: list[Rewrite]


def both_ways(circuit: QuantumCircuit, objective: str, **options: Any) -> list[Compiled]:
    """Return stock Qiskit's result, then the plugin's."""
    results = []
    for method in ("default", METHODS[objective]):
        manager = generate_preset_pass_manager(init_method=method, **options)
        start = time.perf_counter()
        compiled = manager.run(circuit)
        seconds = time.perf_counter() - start
        report = manager.property_set[REPORT_KEY] or []
        results.append(Compiled(compiled, measured(compiled), seconds, report))
    return results


def table(rows: Sequence[Sequence[object]]) -> str:
    """Return the rows with their columns lined up."""
    cells = [list(map(str, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
