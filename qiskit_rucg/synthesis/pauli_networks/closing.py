"""Entanglers for the Clifford operator that closes a network.

The operator is given by the letters of ``C† X C`` for each wire, and then of ``C† Z C``. It is done
once the two strings of each wire stand alone on one wire.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.quantum_info import Clifford
from qiskit.synthesis import synth_clifford_depth_lnn, synth_clifford_greedy

from ...ir.clifford_rz import CliffordRzList
from .entanglers import IMAGES, LETTER_PAIRS, NetworkStep, X, Z, apply_entangler
from .weights import OnATree

_LAYER_PRICE = 0.05
"""What running a layer later costs, against lightening a string by its whole weight."""


def close_all_to_all(letters: np.ndarray) -> list[NetworkStep]:
    """Return the entanglers of Qiskit's greedy synthesis, after Bravyi et al."""
    return _by_qiskit(letters, synth_clifford_greedy)


def close_on_a_line(letters: np.ndarray) -> list[NetworkStep]:
    """Return entanglers on neighbours, of depth ``7n + 2`` at most, after Maslov and Yang."""
    return _by_qiskit(letters, synth_clifford_depth_lnn)


def _by_qiskit(
    letters: np.ndarray, synthesis: Callable[[Clifford], QuantumCircuit]
) -> list[NetworkStep]:
    size = len(letters)
    tableau = np.vstack([letters & 1, letters >> 1, np.zeros(2 * size)]).T.astype(bool)
    circuit = synthesis(Clifford(np.ascontiguousarray(tableau), validate=False))
    gates = CliffordRzList()
    gates.include(circuit, range(size))
    # The tableau is that of the inverse. Each wire notes what its X and Z were before its gates.
    xs, zs, steps = [X] * size, [Z] * size, []
    for name, wires, _ in reversed(gates.entries):
        a, b = wires[0], wires[-1]
        if name == "h":
            xs[a], zs[a] = zs[a], xs[a]
        elif name in ("s", "sdg"):
            xs[a] ^= zs[a]
        elif len(wires) == 2:
            pairs = [wires, (b, a), wires] if name == "swap" else [wires]
            steps += [NetworkStep((c, t), (zs[c], xs[t])) for c, t in pairs]
    return steps


def close_on_a_tree(letters: np.ndarray, tree: OnATree, may_permute: bool) -> list[NetworkStep]:
    """Clear one leaf at a time, by gathering two strings onto it.

    With ``may_permute``, any wire's strings may end on the leaf.
    """
    letters, size = letters.copy(), len(letters)
    neighbours: dict[int, set[int]] = {wire: set() for wire in range(size)}
    for child, parent in enumerate(tree.parents.tolist(), 1):
        neighbours[child].add(parent)
        neighbours[parent].add(child)
    left, steps, clocks = set(range(size)), list[NetworkStep](), np.zeros(size)
    leaf = size - 1
    while len(neighbours) > 1:
        toward = _paths_to(leaf, neighbours)
        marked = letters.copy()
        marked[leaf] = X
        weights = tree.weights(marked[None])[0] + 2 * (letters[leaf] == 0)
        wire = min(left, key=lambda w: weights[w] + weights[w + size]) if may_permute else leaf
        first, second = sorted((wire, wire + size), key=weights.__getitem__)
        for string, kept in ((first, None), (second, first)):
            while step := _gathering_step(letters, string, kept, leaf, toward, tree, clocks):
                apply_entangler(letters, step)
                clocks[list(step.wires)] = clocks[list(step.wires)].max() + 1
                steps.append(step)
        left.remove(wire)
        (parent,) = neighbours.pop(leaf)
        neighbours[parent].remove(leaf)
        leaf -= 1  # children have higher numbers, so the highest wire is always a leaf
    return steps


def _paths_to(root: int, neighbours: Mapping[int, set[int]]) -> dict[int, int]:
    """Return each wire's next wire on the way to the root, the nearest wires first."""
    toward, order = dict[int, int](), [root]
    for wire in order:
        fresh = [other for other in sorted(neighbours[wire]) if other not in order]
        toward |= dict.fromkeys(fresh, wire)
        order += fresh
    return toward


def _gathering_step(
    letters: np.ndarray,
    string: int,
    kept: int | None,
    root: int,
    toward: Mapping[int, int],
    tree: OnATree,
    clocks: np.ndarray,
) -> NetworkStep | None:
    """Return an entangler that draws a string towards the root; ``None`` once it is there.

    It leaves the string ``kept`` on the root, and makes all others as light as it can.
    """
    own, reached, moves = letters[:, string].tolist(), set[int](), []
    for wire in reversed(list(toward)):
        inner, is_tip = toward[wire], wire not in reached
        if own[wire] or not is_tip:
            reached.add(inner)
        images = IMAGES[:, 4 * own[inner] + own[wire]]
        fills = own[wire] and not own[inner]
        if fills or (own[wire] and is_tip):
            for kind in np.flatnonzero(images[:, 0] if fills else images[:, 1] == 0).tolist():
                pair = LETTER_PAIRS[kind]
                if kept is None or inner != root or pair[0] == letters[root, kept]:
                    moves.append(NetworkStep((inner, wire), pair))
    if not moves:
        return None
    outcomes = np.repeat(letters[None], len(moves), 0)
    for outcome, move in zip(outcomes, moves, strict=True):
        apply_entangler(outcome, move)
    delays = [clocks[list(move.wires)].max() for move in moves]
    scores = np.log1p(tree.weights(outcomes).astype(float)).sum(1) + _LAYER_PRICE * np.array(delays)
    return moves[int(scores.astype(np.float32).argmin())]
