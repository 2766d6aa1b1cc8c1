"""Circuits made of parts that each may borrow the same clean ancillas."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from qiskit.circuit import QuantumCircuit

from ..ir.gate_list import GateList
from ..patterns.arguments import whole_number
from ..target.cost import checked_objective
from ..target.setting import Setting


def asked_setting(objective: str, num_ancillas: int) -> Setting:
    """Return the setting that the arguments of a public function ask for."""
    return Setting(checked_objective(objective), clean=whole_number(num_ancillas, "num_ancillas"))


def pad_with_ancillas(gates: GateList, width: int) -> QuantumCircuit:
    """Return the gates as a circuit with all the ancillas that were offered, used or not."""
    return join_parts(width, gates).to_circuit()


def lend_ancillas(setting: Setting, more: int = 0) -> Setting:
    """Return the setting of a part that gets the clean ancillas, and ``more`` zero wires first."""
    return replace(setting.for_part(), clean=setting.clean + more)


def append_part(out: GateList, part: GateList, wires: Sequence[int], size: int) -> None:
    """Append a part on these wires, and its further ones on the ancillas after ``size``."""
    end = size + part.num_qubits - len(wires)
    out.num_qubits = max(out.num_qubits, end)
    out.extend(part, [*wires, *range(size, end)])


def join_parts(size: int, *parts: GateList) -> GateList:
    """Return parts that all have the same ``size`` wires, one after the other."""
    out = GateList(size)
    for part in parts:
        out.extend(part)
    return out
