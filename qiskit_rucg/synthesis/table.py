"""The table from each pattern to the function that offers its candidates."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from qiskit.circuit.library import get_standard_gate_name_mapping

from ..algebra import su2
from ..patterns import shapes
from .block_cascade import block_cascade_candidates
from .candidate import Candidate, Setting, best, built
from .cascade import cascade_candidates
from .conjunction import around
from .controlled import block_candidates, run_candidates
from .fourier import fourier_candidates
from .gate_list import GateList
from .increment import increment_candidates
from .multiplexer import multiplexer_candidates
from .phase import polynomial_gates, region_candidates
from .state import state_candidates


def candidates(pattern: shapes.Pattern, setting: Setting) -> list[Candidate]:
    """Return the ways to build a pattern."""
    return list(_OFFERS[type(pattern)](pattern, setting))


def pattern_gates(pattern: shapes.Pattern, setting: Setting) -> GateList:
    """Return the best circuit for a pattern."""
    return best(candidates(pattern, setting), setting).build()


def _cliffords(pattern: shapes.Cliffords, setting: Setting) -> Iterator[Candidate]:
    out = GateList(max((max(wires) + 1 for _, wires in pattern.gates), default=0))
    standard = get_standard_gate_name_mapping()
    for name, wires in pattern.gates:
        if len(wires) == 1:
            out.one(su2.from_array(standard[name].to_matrix()), wires[0])
        else:
            out.gate(name, wires)
    yield built("cliffords", out)


def _product(pattern: shapes.Product, setting: Setting) -> Iterator[Candidate]:
    out = GateList(pattern.num_qubits)
    methods: dict[str, None] = {}
    for part, wires in pattern.parts:
        chosen = best(candidates(part, setting.for_part()), setting)
        out.extend(chosen.gates, wires)
        methods |= {chosen.method: None} if chosen.links else {}
    yield built(" + ".join(methods) or "one-qubit gates", out)


def _conjugated(pattern: shapes.Conjugated, setting: Setting) -> Iterator[Candidate]:
    basis = GateList(pattern.polynomial.num_qubits)
    basis.extend(pattern_gates(pattern.basis, setting.for_part()), pattern.wires)
    diagonal = polynomial_gates(pattern.polynomial, setting.for_part())
    yield built("joint eigenbasis", around(basis, diagonal))


_OFFERS: dict[type, Callable[[Any, Setting], Iterator[Candidate]]] = {
    shapes.PhaseRegion: region_candidates,
    shapes.Fourier: fourier_candidates,
    shapes.Multiplexer: multiplexer_candidates,
    shapes.ControlledRun: run_candidates,
    shapes.ControlledBlock: block_candidates,
    shapes.Increment: increment_candidates,
    shapes.Cascade: cascade_candidates,
    shapes.BlockCascade: block_cascade_candidates,
    shapes.State: state_candidates,
    shapes.Cliffords: _cliffords,
    shapes.Product: _product,
    shapes.Conjugated: _conjugated,
}
