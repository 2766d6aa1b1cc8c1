"""Verification of a single replacement, on request."""

from __future__ import annotations

from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import TranspilerError

from ..algebra.angles import to_parameter
from ..synthesis.candidate import Candidate
from ..verification.verify import Verification, verify
from .patterns.options import Site

_EXACT = 1e-8


def check(site: Site, choice: int) -> Verification:
    """Compare a replacement with what it replaces, and raise if they differ."""
    option = site.options[choice]
    assert isinstance(option.replacement, Candidate)
    old, new = (QuantumCircuit(len(option.wires)) for _ in range(2))
    qubits = dict(zip(option.wires, old.qubits, strict=True))
    for leaf in site.leaves():
        if leaf.instruction is not None:
            old.append(leaf.placed(qubits))
    new.global_phase = to_parameter(option.replacement.gates.write(new, new.qubits))
    clean = [i for i, wire in enumerate(option.wires) if wire in site.clean]
    result = verify(old, new, clean_qubits=clean, atol=_EXACT)
    if result.status == "different":
        raise TranspilerError(
            f"the {option.method!r} circuit for the {site.kind} on qubits {site.wires} is wrong"
            f" by {result.error:.2g}"
        )
    return result
