"""Counting and adding constants, as a phase gradient between two QFTs.

The QFT diagonalises addition: adding ``a`` becomes a phase ``pi a / 2**j`` on each wire ``j``.
Adding one to two bits, say, is Z and S between the transforms. Without the gradient the two QFTs
cancel, so only the gradient needs any controls. On the chain network, ``n`` bits take ``(n - 1)(n +
2)`` CX in depth about ``4n``, with no ancilla.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from ...algebra import su2
from ...ir.gate_list import GateList
from ...patterns.data import Adder
from ...patterns.forms import controlled_polynomial
from ...patterns.fourier import qft_pattern
from ...patterns.rotations import controlled_gate
from ...patterns.shapes import ControlledRun
from ...target.setting import Setting
from ..candidate import Candidate, candidate_of, choose_best
from ..diagonals.candidates import polynomial_gates
from ..diagonals.fourier import fourier_candidates
from ..parts import lend_ancillas
from .candidates import run_candidates
from .conjunction import conjugate

_MAX_PARITY_CONTROLS = 8


def adder_candidates(pattern: Adder, setting: Setting) -> Iterator[Candidate]:
    """Offer a constant sum. Only the gradient needs the controls."""
    size, controls = pattern.num_qubits, pattern.controls
    transform, count = GateList(size), len(pattern.digits)
    qft = choose_best(fourier_candidates(qft_pattern(count, count), Setting()), Setting())
    transform.extend(qft.gates, pattern.digits[::-1])
    gates = tuple(
        controlled_gate(controls, value, wire, su2.ID, 0.0, angle)
        for value, amount in pattern.amounts.items()
        for bit, wire in enumerate(pattern.digits)
        if (angle := _slope(amount, bit))
    )
    if len(controls) <= _MAX_PARITY_CONTROLS:
        gradient = polynomial_gates(controlled_polynomial(gates, size), lend_ancillas(setting))
        yield candidate_of("fourier counter", conjugate(transform, gradient))
    if (len(controls) > 2 and len(pattern.amounts) == 1) or len(controls) > _MAX_PARITY_CONTROLS:
        run = ControlledRun(size, controls if len(pattern.amounts) == 1 else (), gates)
        for candidate in run_candidates(run, lend_ancillas(setting)):
            yield candidate_of("fourier counter", conjugate(transform, candidate.gates))


def _slope(amount: int, bit: int) -> float:
    return math.remainder(amount * 0.5**bit, 2) * math.pi
