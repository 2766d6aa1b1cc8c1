"""Multiplexers whose blocks need not commute, and the plain unitaries inside them.

With ``k`` controls and one target:

- Blocks that commute are one diagonal between two one-qubit gates.
- By Euler angles, any blocks are a multiplexed Rz, a multiplexed Ry and a diagonal: about
  ``4 * 2**k`` CX in depth ``O(2**k / k)``.
- A ladder of ``2**k - 1`` CZ is right up to a diagonal: ``3 * 2**k - 3`` gates with that.

Wider blocks are diagonalised together if they commute. Otherwise a control is split off, by ``A ⊕ B
= V (D ⊕ D†) W``, or a target becomes a control, by the cosine-sine decomposition. A control on
which no block depends is dropped first: the blocks ``A, B, A, B`` need only the lower one.

Reference: the tables are built by Theorems 4 and 6 of Xu et al., https://arxiv.org/abs/2512.08675.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np
import scipy.linalg
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import random_statevector
from qiskit.synthesis import qs_decomposition

from ...algebra import su2
from ...algebra.gray import gray_flips
from ...algebra.limits import ATOL
from ...algebra.spectra import joint_eigenbasis, unitary_eigen
from ...algebra.transforms import wrapped
from ...ir.gate_list import GateList
from ...patterns.forms import commuting_form, frame_polynomial, rotation_table, table_polynomial
from ...patterns.shapes import Multiplexer, PhaseRegion
from ...qiskit_internals import is_panic
from ...target.setting import Setting
from ..candidate import Candidate, candidate_of, choose_best
from ..diagonals.candidates import polynomial_gates, region_candidates, region_gates
from ..parity_networks.catalogue import list_networks, relabel_pairs
from ..parity_networks.walkers import useful_walkers
from ..parts import append_part, join_parts, lend_ancillas
from .tree import ladder_gates, tree_ladder_candidate

_EXACT = 5e-11


def multiplexer_candidates(pattern: Multiplexer, setting: Setting) -> Iterator[Candidate]:
    """Offer the constructions that fit the number of targets and how the blocks commute."""
    targets, controls, blocks = pattern.num_targets, pattern.num_controls, pattern.blocks
    size = targets + controls
    part = lend_ancillas(setting)
    if not targets:
        polynomial = table_polynomial(np.angle(blocks.ravel()))
        yield from region_candidates(PhaseRegion({}, polynomial, (), {}), setting)
        return
    if not controls:
        yield candidate_of("unitary", unitary_gates(blocks[0], part))
        return
    for bit in range(controls):
        halves = blocks.reshape(-1, 2, 1 << bit, *blocks.shape[1:])
        if np.abs(halves[:, 0] - halves[:, 1]).max() <= ATOL / controls:
            out = GateList(size)
            wires = [wire for wire in range(size) if wire != targets + bit]
            fewer = multiplexer_gates(halves[:, 0].reshape(-1, *blocks.shape[1:]), part)
            append_part(out, fewer, wires, size)
            yield candidate_of("fewer controls", out)
            return
    if targets > 1:
        yield from _wide_candidates(blocks, size, part)
    elif (form := commuting_form(blocks)) is not None:
        region = PhaseRegion({0: form[0]}, table_polynomial(form[1]), (), {0: form[2]})
        yield from region_candidates(region, setting)
    else:
        yield candidate_of("euler", _build_by_euler_angles(blocks, part))
        masks = [mask for mask in range(1 << size) if mask & (mask - 1)]
        ladder = [(1 + bit, 0) for bit in gray_flips(controls)]
        alone = setting.for_part()
        for network in list_networks(masks, size, alone):
            cx_pairs = ladder + relabel_pairs(network.cx_pairs, range(size))
            build = partial(_build_ladder_and_diagonal, blocks, alone)
            yield Candidate("up to a diagonal", size, cx_pairs, build)
        if setting.degree is not None:
            yield tree_ladder_candidate(blocks, setting)


def multiplexer_ancillas(pattern: Multiplexer) -> tuple[int, int]:
    """Return the most clean and the most dirty ancillas that its tables can use."""
    size = pattern.num_targets + pattern.num_controls
    return useful_walkers(1 << size, size) if pattern.num_controls else 0, 0


def multiplexer_gates(blocks: np.ndarray, setting: Setting) -> GateList:
    """Return the best circuit for a stack of blocks."""
    return choose_best(multiplexer_candidates(Multiplexer(blocks), setting), setting).build()


def rotation_gates(angles: np.ndarray, axis: str, setting: Setting) -> GateList:
    """Return the best circuit for a multiplexed Pauli rotation of wire 0."""
    polynomial = table_polynomial(rotation_table(angles))
    return region_gates(frame_polynomial(polynomial, {0: su2.FRAMES[axis]}), setting)


def _build_by_euler_angles(blocks: np.ndarray, setting: Setting) -> GateList:
    """A multiplexed Rz, a multiplexed Ry and a diagonal."""
    special = blocks / np.sqrt(np.linalg.det(blocks))[:, None, None]
    first = np.angle(special[:, 1, 1] * special[:, 1, 0].conj())
    first = wrapped(2 * first) / 2  # the Ry takes the sign, so Rz · Ry needs no first rotation
    turned = blocks * np.exp(0.5j * first[:, None, None] * [1, -1])
    cosines, sines = np.abs(turned[:, 0, 0]), np.abs(turned[:, 1, 0])
    sines *= np.where(
        (special[:, 1, 1] * special[:, 1, 0].conj() / np.exp(1j * first)).real < 0, -1, 1
    )
    upper = turned[:, 0, 0] * cosines - turned[:, 0, 1] * sines
    lower = turned[:, 1, 0] * sines + turned[:, 1, 1] * cosines
    phases = np.angle(np.stack([upper, lower], axis=1)).ravel()
    return join_parts(
        len(blocks).bit_length(),
        rotation_gates(first, "z", setting),
        rotation_gates(2 * np.arctan2(sines, cosines), "y", setting),
        polynomial_gates(table_polynomial(phases), setting),
    )


def _build_ladder_and_diagonal(blocks: np.ndarray, setting: Setting) -> GateList:
    out, phases = ladder_gates(blocks)
    out.extend(polynomial_gates(table_polynomial(phases.ravel()), setting))
    return out


def _wide_candidates(blocks: np.ndarray, size: int, setting: Setting) -> Iterator[Candidate]:
    joint = joint_eigenbasis(blocks @ blocks[0].conj().T) if len(blocks) > 2 else None
    if joint is not None:
        basis, values = joint
        out = GateList(size)
        out.extend(unitary_gates(basis.conj().T @ blocks[0], setting))
        phases = table_polynomial(np.angle(values).ravel())
        append_part(out, polynomial_gates(phases, setting), range(size), size)
        out.extend(unitary_gates(basis, setting))
        yield candidate_of("joint eigenbasis", out)
    elif len(blocks) <= 16:
        yield candidate_of("demultiplexed", _demultiplex(blocks, size, setting))
    if joint is None and len(blocks) > 4:
        yield candidate_of("cosine-sine", _split_by_cosine_sine(blocks, size, setting))


def _demultiplex(blocks: np.ndarray, size: int, setting: Setting) -> GateList:
    """Split off the highest control: two smaller multiplexers around a multiplexed Rz on it."""
    lower, upper = np.split(blocks, 2)
    eigen = [unitary_eigen(a @ b.conj().T) for a, b in zip(lower, upper, strict=True)]
    angles, bases = (np.array(column) for column in zip(*eigen, strict=True))
    first = np.exp(0.5j * angles)[:, :, None] * (bases.conj().swapaxes(1, 2) @ upper)
    out = GateList(size)
    rest = range(size - 1)
    append_part(out, multiplexer_gates(first, setting), rest, size)
    append_part(out, rotation_gates(-angles.ravel(), "z", setting), [size - 1, *rest], size)
    append_part(out, multiplexer_gates(bases, setting), rest, size)
    return out


def _split_by_cosine_sine(blocks: np.ndarray, size: int, setting: Setting) -> GateList:
    """Make the highest target a control: two multiplexers around a multiplexed Ry on it."""
    half = blocks.shape[1] // 2
    top = half.bit_length() - 1
    parts = [scipy.linalg.cossin(block, p=half, q=half, separate=True) for block in blocks]
    last, angles, first = (np.array(column) for column in zip(*parts, strict=True))
    out = GateList(size)
    append_part(out, multiplexer_gates(first.reshape(-1, half, half), setting), range(size), size)
    others = [wire for wire in range(size) if wire != top]
    append_part(out, rotation_gates(2 * angles.ravel(), "y", setting), [top, *others], size)
    append_part(out, multiplexer_gates(last.reshape(-1, half, half), setting), range(size), size)
    return out


def unitary_gates(matrix: np.ndarray, setting: Setting) -> GateList:
    """Return Qiskit's Shannon decomposition if it is exact, else a longer one that is.

    Qiskit rounds two-qubit blocks within about 1e-5 of a cheaper gate to that gate.
    """
    size = len(matrix).bit_length() - 1
    out = GateList(size)
    if size == 1:
        out.one(su2.from_array(matrix), 0)
        return out
    try:
        circuit = qs_decomposition(np.ascontiguousarray(matrix, dtype=complex))
    except BaseException as error:  # it gives up on some degenerate blocks
        if not isinstance(error, QiskitError) and not is_panic(error):
            raise
        return _split_by_cosine_sine(matrix[None], size, setting.for_part())
    probe = random_statevector(len(matrix), seed=0)
    wanted = matrix @ probe.data  # first: in Qiskit 2.3, ``evolve`` changes the probe's phase
    if not np.linalg.norm(probe.evolve(circuit).data - wanted) <= _EXACT * size / 2:
        return _split_by_cosine_sine(matrix[None], size, setting.for_part())
    out.include(circuit, range(size))
    return out
