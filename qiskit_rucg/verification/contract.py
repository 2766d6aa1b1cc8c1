"""One amplitude of a wide circuit, by summing out one bit of one wire at a time.

A controlled gate does not change its control, so that bit is shared between its factors. Cascades
and their log-depth forms are nearly trees, and no factor grows large however wide they are.
"""

from __future__ import annotations

import cmath
import heapq
from collections import defaultdict

import numpy as np

from .prepare import Side, Uncheckable

_MAX_RANK = 20
_CX = np.array([np.eye(2), np.eye(2)[::-1]])
_CZ = np.array([[1.0, 1.0], [1.0, -1.0]])
_ZERO = np.array([1.0, 0.0])


def _factors(side: Side, kets: np.ndarray, bras: np.ndarray) -> list[tuple[np.ndarray, list[int]]]:
    size = side.circuit.num_qubits
    index = {qubit: i for i, qubit in enumerate(side.circuit.qubits)}
    bits, fresh = list(range(size)), size
    starts, ends = (
        dict(zip(side.starts, kets, strict=True)),
        dict(zip(side.ends, bras, strict=True)),
    )
    factors = [(starts.get(wire, _ZERO), [wire]) for wire in range(size)]
    for step in side.circuit.data:
        *control, target = (index[qubit] for qubit in step.qubits)
        old = [bits[wire] for wire in control]
        if step.name == "cz":
            factors.append((_CZ, [*old, bits[target]]))
        elif step.name == "u" and step.params[0] == 0:
            factors.append((np.diagonal(step.matrix), [bits[target]]))
        else:
            factors.append((_CX if control else step.matrix, [*old, fresh, bits[target]]))
            bits[target], fresh = fresh, fresh + 1
    return factors + [(ends.get(wire, _ZERO), [bits[wire]]) for wire in range(size)]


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
