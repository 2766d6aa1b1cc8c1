"""A multiplexer of one-qubit gates on a tree of the device, whose root is its target.

A far control reaches the target mixed with the nearer ones. On a line, for example, the second
control arrives as ``c0 + c1``. Those parities address the blocks as well as the controls do, so the
blocks are put in their order and the usual ladder serves. The ladder and its diagonal take 5/3 of
their usual CX on a line, and need no swap.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ...algebra import su2
from ...algebra.gray import gray_flips
from ...ir.gate_list import GateList
from ...ir.gates import one_qubit_matrix
from ...patterns.forms import table_polynomial
from ...patterns.shapes import QubitPair
from ...target.setting import Setting
from ..candidate import Candidate
from ..diagonals.candidates import place_rotations
from ..parity_networks import local
from ..states.tree import sparse_ladder


def ladder_gates(blocks: np.ndarray) -> tuple[GateList, np.ndarray]:
    """Return a ladder of under ``2**k`` CZ on wire 0, and the phases that must follow it."""
    inverses, size = blocks.conj().swapaxes(1, 2), len(blocks).bit_length()
    undoing, phases = sparse_ladder(np.arange(len(blocks)), inverses, size)
    return undoing.inverse(), -phases


def tree_ladder_candidate(blocks: np.ndarray, setting: Setting) -> Candidate:
    """Return the ladder and then its diagonal, both on a tree of the device."""
    size = len(blocks).bit_length()
    order, parents = setting.tree(range(size))
    steps = [[(order[a], order[b]) for a, b in step] for step in local.tree_steps(parents)]
    diagonal = [(order[a], order[b]) for a, b in local.tree_diagonal(parents)]
    cx_pairs = [cx_pair for bit in gray_flips(size - 1) for cx_pair in steps[bit]] + diagonal
    build = partial(_build, blocks, steps, diagonal)
    return Candidate("ladder on a tree", size, cx_pairs, build, local=True)


def _build(blocks: np.ndarray, steps: list[list[QubitPair]], diagonal: list[QubitPair]) -> GateList:
    controls, addresses = np.arange(len(blocks)), np.zeros(len(blocks), int)
    for bit, step in enumerate(steps):
        path = sum({1 << control - 1 for control, _ in step})
        addresses |= (np.bitwise_count(controls & path) & 1).astype(int) << bit
    ladder, phases = ladder_gates(blocks[np.argsort(addresses)])
    out = GateList(len(steps) + 1)
    out.phases += ladder.phases
    for name, wires, params in ladder.entries:
        if name == "cz":
            out.one(su2.H, 0)
            out.network(steps[wires[0] - 1])
            out.one(su2.H, 0)
        else:
            out.one(one_qubit_matrix(name, params), 0)
    place_rotations(out, table_polynomial(phases[addresses].ravel()), diagonal)
    return out
