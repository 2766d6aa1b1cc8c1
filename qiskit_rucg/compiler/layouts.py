"""Putting a layout of ours in the place of Qiskit's layout stage."""

from __future__ import annotations

from collections.abc import Sequence

from qiskit.passmanager import PropertySet
from qiskit.transpiler import CouplingMap, Layout
from qiskit.transpiler.passes import ApplyLayout, EnlargeWithAncilla, FullAncillaAllocation
from qiskit.transpiler.passes.layout.vf2_layout import VF2LayoutStopReason

from ..target.graph import CouplingGraph
from .stages import StageState


def apply_layout(state: StageState, places: Sequence[int], graph: CouplingGraph) -> StageState:
    """Put a circuit on a device, and record its layout as Qiskit's own passes do."""
    dag, properties = state
    layout = Layout(dict(zip(dag.qubits, places, strict=False)))
    for register in dag.qregs.values():
        layout.add_register(register)
    properties = PropertySet(properties, layout=layout)
    if not graph.has_errors:  # spare Qiskit its search for better qubits: none are better
        properties["VF2Layout_stop_reason"] = VF2LayoutStopReason.SOLUTION_FOUND
    device = CouplingMap.from_line(graph.size)  # only its size is used
    embed = FullAncillaAllocation(device), EnlargeWithAncilla(), ApplyLayout()
    return StageState(dag, properties).through(*embed)
