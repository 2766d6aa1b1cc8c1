"""Counting up or down as a phase gradient between two QFTs: about ``n**2`` CX, depth ``4n``."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations

from ...algebra import su2
from ...algebra.angles import Angle
from ...patterns.shapes import Fourier, Increment, Link
from ..candidate import Candidate, Setting, best, built
from ..diagonals.fourier import fourier_candidates
from ..gate_list import GateList
from .conjunction import around


def increment_candidates(pattern: Increment, setting: Setting) -> Iterator[Candidate]:
    """Offer a count on all the wires, with the count on the kept ones undone."""
    out = _added(pattern.num_qubits, 1)
    out.extend(_added(pattern.kept, -1))
    yield built("fourier counter", out if pattern.sign > 0 else out.inverse())


def _added(size: int, amount: int) -> GateList:
    early: list[Angle] = [0.0] * size
    late: list[Angle] = [0.0] * size
    pairs: dict[Link, Angle] = {}
    for i, j in combinations(range(size), 2):  # the highest bit first
        half = math.pi * 0.5 ** (j - i + 1)
        pairs[i, j] = -half
        late[i] += half
        early[j] += half
    pattern = Fourier({}, early, pairs, [su2.H] * size, late, {}, 0.0)
    transform, gradient = GateList(size), GateList(size)
    chosen = best(fourier_candidates(pattern, Setting()), Setting())
    transform.extend(chosen.gates, range(size)[::-1])
    gradient.layer({bit: su2.phases(0, amount * math.pi * 0.5**bit) for bit in range(size)})
    return around(transform, gradient)
