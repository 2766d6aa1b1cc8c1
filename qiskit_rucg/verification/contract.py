"""One amplitude of a wide circuit, by summing out one bit of one wire at a time.

Every two-qubit gate is read as a CZ, which changes no bit, so a wire needs a new bit only where a
one-qubit gate mixes its states. Cascades and their log-depth forms are then nearly trees, and no
factor grows large however wide they are.
"""

from __future__ import annotations

import cmath
import heapq
from collections import defaultdict

import numpy as np

from .prepare import Side, Uncheckable

_MAX_RANK = 20
_NOISE = 1e-13
_ID = np.eye(2)
_CZ = np.array([[1.0, 1.0], [1.0, -1.0]])
_H = _CZ / np.sqrt(2)
_ZERO = np.array([1.0, 0.0])


def _factors(side: Side, kets: np.ndarray, bras: np.ndarray) -> list[tuple[np.ndarray, list[int]]]:
    size = side.circuit.num_qubits
    index = {qubit: i for i, qubit in enumerate(side.circuit.qubits)}
    bits, fresh = list(range(size)), size
    starts = dict(zip(side.starts, kets, strict=True))
    ends = dict(zip(side.ends, bras, strict=True))
    factors = [(starts.get(wire, _ZERO), [wire]) for wire in range(size)]
    pending = [_ID] * size
    for step in side.circuit.data:
        wires = [index[qubit] for qubit in step.qubits]
        if len(wires) == 1:
            pending[wires[0]] = step.matrix @ pending[wires[0]]
            continue
        turn = _H if step.name == "cx" else _ID
        pending[wires[1]] = turn @ pending[wires[1]]
        signs = _CZ
        for wire in wires:
            matrix = pending[wire]
            if abs(matrix[0, 0]) < _NOISE:
                signs = signs[::-1]
            elif abs(matrix[0, 1]) >= _NOISE:
                factors.append((matrix, [fresh, bits[wire]]))
                bits[wire], pending[wire], fresh = fresh, _ID, fresh + 1
            signs = signs.T
        factors.append((signs, [bits[wire] for wire in wires]))
        pending[wires[1]] = turn @ pending[wires[1]]
    return factors + [(ends.get(w, _ZERO) @ pending[w], [bits[w]]) for w in range(size)]


def _order(scopes: list[list[int]]) -> list[int]:
    """Order the bits, each time taking the one that links the fewest new pairs of others."""
    linked: defaultdict[int, set[int]] = defaultdict(set)
    for scope in scopes:
        for bit in scope:
            linked[bit].update(other for other in scope if other != bit)

    def price(bit: int) -> tuple[int, int, int]:
        others = linked[bit]
        if len(others) > _MAX_RANK:
            return _MAX_RANK**2, len(others), bit
        return sum(len(others - linked[other]) - 1 for other in others), len(others), bit

    heap = sorted(map(price, linked))
    order = []
    while heap:
        entry = heapq.heappop(heap)
        bit = entry[2]
        if bit not in linked:
            continue
        if (current := price(bit)) > entry:
            heapq.heappush(heap, current)
            continue
        others = linked.pop(bit)
        if len(others) > _MAX_RANK:
            raise Uncheckable("the circuits are too wide to simulate and too entangled to contract")
        order.append(bit)
        for other in others:
            linked[other] |= others
            linked[other] -= {bit, other}
        for other in others:
            heapq.heappush(heap, price(other))
    return order


def _log_amplitude(side: Side, kets: np.ndarray, bras: np.ndarray) -> complex | None:
    factors = _factors(side, kets, bras)
    turn = {bit: i for i, bit in enumerate(_order([scope for _, scope in factors]))}
    buckets = defaultdict(list)
    for tensor, scope in factors:
        buckets[min(scope, key=turn.__getitem__)].append((tensor, scope))
    result = 1j * float(side.circuit.global_phase)
    for bit in turn:
        names = {bit: 0}
        product = np.ones(2, complex)
        for tensor, scope in buckets.pop(bit):
            have = list(range(len(names)))
            own = [names.setdefault(other, len(names)) for other in scope]
            product = np.einsum(product, have, tensor, own, list(range(len(names))))
        product = product.sum(axis=0)
        scale = complex(product.flat[np.abs(product).argmax()])
        if not scale:
            return None
        result += cmath.log(scale)
        if scope := list(names)[1:]:
            buckets[min(scope, key=turn.__getitem__)].append((product / scale, scope))
    return result


def amplitude_error(original: Side, compiled: Side, kets: np.ndarray, bras: np.ndarray) -> float:
    """Return the relative difference of ``<bras| circuit |kets>`` between the two circuits."""
    expected, found = (_log_amplitude(side, kets, bras) for side in (original, compiled))
    if expected is None:
        raise Uncheckable("the sampled amplitude is zero")
    if found is None or (found - expected).real > 1:
        return 1.0
    return abs(cmath.exp(found - expected) - 1)
