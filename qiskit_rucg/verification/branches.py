"""Simulate a program exactly, with one *branch* for each history of its measurements.

A branch holds the classical bits and a Kraus operator: the unnormalised state that each input has
become. Branches with the same bits count only through the sum of their ``|K><K|``, which a unitary
mixing of them leaves alone. Mixed by the eigenvectors of their Gram matrix, proportional branches
become one. So a bit that is no longer needed costs nothing if its branches did the same.

A wire that is in a basis state in every branch is stored as a bit, and not as an axis.
"""

from __future__ import annotations

import cmath
from collections.abc import Collection, Iterator, Sequence
from itertools import chain, groupby, repeat
from typing import NamedTuple, cast

import numpy as np

from . import gates as g
from .gates import SWAP, AllOnesPhase, MiterGate, Uncheckable
from .programs import (
    Program,
    ProgramChoice,
    ProgramJump,
    ProgramLoop,
    ProgramStep,
    find_read_bits,
    find_written_bits,
)
from .reading import MeasureOrReset

QUICK_WORK, FULL_WORK = 1 << 27, 1 << 32  # amplitudes touched; about one second, and thirty
MAX_AMPLITUDES = 1 << 23
_STEP_WORK = 3000  # what a step costs beside its amplitudes
_MAX_ROUNDS = 2000  # of a while loop
_NEGLIGIBLE = 1e-13  # the probability, for the mean input, of a branch that is dropped
_NOISE = 1e-13  # the norm of amplitudes that count as zero
_COMPACT_ABOVE = 1 << 12  # amplitudes; below this it does not pay to look for wires in basis states


class BranchSet(NamedTuple):
    """Branches that have reached one place in a program.

    Attributes:
        tensor: One axis for each live wire, then one for the branches and one for the inputs.
        live: The wires of those axes.
        memory: For each branch, the value of each other wire, then of each classical bit.
    """

    tensor: np.ndarray
    live: tuple[int, ...]
    memory: np.ndarray

    def select(self, chosen: np.ndarray) -> BranchSet:
        """Return a copy of some of the branches."""
        return BranchSet(self.tensor[..., chosen, :], self.live, self.memory[chosen])

    def compute_weights(self) -> np.ndarray:
        """Return the probability of each branch, summed over the inputs."""
        return (abs(self.tensor) ** 2).sum(axis=(*range(len(self.live)), -1))

    def to_rows(self) -> np.ndarray:
        """Return one row of amplitudes for each branch."""
        return np.moveaxis(self.tensor, -2, 0).reshape(len(self.memory), -1)


def label_rows(table: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the index of one row of each kind in a table of bits, and the kind of each row."""
    packed = np.packbits(np.pad(table, ((0, 0), (0, 1))), axis=1)
    keys = np.ascontiguousarray(packed).view(f"V{packed.shape[1]}").ravel()
    return np.unique(keys, return_index=True, return_inverse=True)[1:]


def group_rows(table: np.ndarray) -> Iterator[np.ndarray]:
    """Yield, for each size of group, the indices of equal rows: one group in each row."""
    labels = label_rows(table)[1]
    order = np.argsort(labels, kind="stable")
    sizes = np.bincount(labels)[labels[order]]
    for size in np.unique(sizes):
        yield order[sizes == size].reshape(-1, size)


class BranchSimulator:
    """Runs programs on ``width`` wires, and gives up after some ``work``.

    Attributes:
        error: A bound on the trace distance that the dropped branches and amplitudes make.
    """

    def __init__(self, width: int, work: int) -> None:
        self.error, self.width = 0.0, width
        self._work, self._max_size = work, min(MAX_AMPLITUDES, work >> 7)

    def spend(self, size: int, passes: int = 1) -> None:
        """Count passes over an array that is about to be made, and give up if that is too much."""
        self._work -= size * passes + _STEP_WORK
        if self._work < 0 or size > self._max_size:
            raise Uncheckable(
                "the circuits have too many qubits or branches to simulate, and no proof"
            )

    def run(
        self, program: Program, bits: Collection[int], inputs: np.ndarray, wires: Sequence[int] = ()
    ) -> BranchSet:
        """Return the branches at the end of a program, with all but the given ``bits`` summed over.

        Each column of ``inputs`` is a state of the ``wires``. The other wires start as zero.
        """
        size = max([*bits, *find_written_bits(program), *find_read_bits(program)], default=-1) + 1
        tensor = inputs.astype(complex).reshape((2,) * len(wires) + (1, -1))
        state = BranchSet(tensor, tuple(wires), np.zeros((1, self.width + size), np.uint8))
        for steps, dead in _split_at_dead_bits(program, bits):
            state = self._run_steps(steps, state, {})
            state.memory[:, [self.width + bit for bit in dead]] = 0
        return self._merge(state)

    def join(self, parts: Sequence[BranchSet]) -> BranchSet:
        """Return several sets of branches as one, in order."""
        parts = [part for part in parts if len(part.memory)] or parts[:1]
        live = tuple(dict.fromkeys(wire for part in parts for wire in part.live))
        count = sum(len(part.memory) for part in parts)
        self.spend(count * parts[0].tensor.shape[-1] << len(live))
        parts = [self._bring_to_front(part, live) for part in parts]
        columns = max(part.memory.shape[1] for part in parts)
        memory = [np.pad(p.memory, ((0, 0), (0, columns - p.memory.shape[1]))) for p in parts]
        return BranchSet(np.concatenate([p.tensor for p in parts], -2), live, np.vstack(memory))

    def _run_steps(
        self, program: Program, state: BranchSet, jumps: dict[bool, list[BranchSet]]
    ) -> BranchSet:
        """Return the branches that reach the end; those that break or continue go to ``jumps``."""
        for step in _fuse_steps(program):
            if not len(state.memory):
                break
            if isinstance(step, ProgramJump):
                jumps[step.is_break].append(state)
                state = state.select(np.arange(0))
            elif isinstance(step, ProgramChoice):
                state = self._run_choice(step, state, jumps)
            elif isinstance(step, ProgramLoop):
                state = self._run_loop(step, state)
            elif isinstance(step, MeasureOrReset):
                state = self._measure(self._merge(state), step.wires[0])
                if step.bit is None:
                    state.memory[:, step.wires[0]] = 0
                else:
                    state.memory[:, self.width + step.bit] = state.memory[:, step.wires[0]]
            else:
                state = self._apply_gate(step, state)
        return state

    def _run_choice(
        self, choice: ProgramChoice, state: BranchSet, jumps: dict[bool, list[BranchSet]]
    ) -> BranchSet:
        bits = list(choice.selector.bits)
        table = state.memory[:, [self.width + bit for bit in bits]]
        firsts, labels = label_rows(table)
        self.spend(len(table), len(bits) + len(firsts) * _STEP_WORK // len(table))
        rows = (dict(zip(bits, row, strict=True)) for row in table[firsts].tolist())
        picks = np.array([choice.selector.evaluate(row) for row in rows])[labels]
        parts = [(choice.bodies[pick], state.select(picks == pick)) for pick in np.unique(picks)]
        return self.join([self._run_steps(body, part, jumps) for body, part in parts])

    def _run_loop(self, loop: ProgramLoop, state: BranchSet) -> BranchSet:
        done = state.select(np.arange(0))
        for body in chain.from_iterable(repeat(loop.bodies, _MAX_ROUNDS if loop.is_endless else 1)):
            jumps: dict[bool, list[BranchSet]] = {False: [], True: []}
            state = self.join([self._run_steps(body, state, jumps), *jumps[False]])
            done = self._merge(self.join([done, *jumps[True]]))
            if not len(state.memory):
                return done
        if loop.is_endless:
            raise Uncheckable(f"a while loop may still be running after {_MAX_ROUNDS} rounds")
        return self.join([done, state])

    def _bring_to_front(self, state: BranchSet, wires: tuple[int, ...]) -> BranchSet:
        """Give each of the wires an axis, and put those axes first."""
        tensor, live, memory = state
        for wire in wires:
            if wire not in live:
                self.spend(2 * tensor.size)
                is_one = memory[:, wire, None] == 1
                tensor, live = np.stack([tensor * ~is_one, tensor * is_one]), (wire, *live)
                memory[:, wire] = 0
        order = (*wires, *(wire for wire in live if wire not in wires))
        return BranchSet(tensor.transpose([*map(live.index, order), -2, -1]), order, memory)

    def _apply_gate(self, gate: MiterGate, state: BranchSet) -> BranchSet:
        tensor, live, memory = state
        self.spend(tensor.size)
        stored = [wire for wire in gate.wires if wire not in live]
        if isinstance(gate, AllOnesPhase):
            factors = np.where(memory[:, stored].all(axis=1), cmath.exp(1j * gate.angle), 1)
            tensor[tuple(1 if w in gate.wires else slice(None) for w in live)] *= factors[:, None]
            return state
        if gate.matrix is SWAP:
            memory[:, gate.wires] = memory[:, gate.wires[::-1]]
            names = dict(zip(gate.wires, gate.wires[::-1], strict=True))
            return state._replace(live=tuple(names.get(wire, wire) for wire in live))
        matrix = g.build_matrix(gate)
        if len(gate.wires) == len(stored) == 1 and (leak := abs(matrix[0]).min()) < _NOISE:
            old = memory[:, stored[0]].copy()
            memory[:, stored[0]] ^= abs(matrix[0, 0]) < _NOISE
            tensor *= matrix[memory[:, stored[0]], old][:, None]
            self.error += leak
            return state
        if stored and tensor.size > _COMPACT_ABOVE:
            state = self._compact(state)
        tensor, live, memory = self._bring_to_front(state, gate.wires)
        tensor = (matrix @ tensor.reshape(len(matrix), -1)).reshape(tensor.shape)
        return BranchSet(tensor, live, memory)

    def _measure(self, state: BranchSet, wire: int) -> BranchSet:
        """Split each branch by the value of a wire."""
        if wire not in state.live:
            return state
        self.spend(state.tensor.size + state.memory.size // 8)
        tensor, live, memory = self._bring_to_front(state, (wire,))
        memory = np.vstack([memory, memory])
        memory[len(memory) // 2 :, wire] = 1
        return self._drop_negligible(BranchSet(np.concatenate([*tensor], -2), live[1:], memory))

    def _drop_negligible(self, state: BranchSet) -> BranchSet:
        weights = state.compute_weights()
        is_kept = weights > _NEGLIGIBLE * state.tensor.shape[-1]
        self.error += float(weights[~is_kept].sum())
        return state if is_kept.all() else state.select(is_kept)

    def _compact(self, state: BranchSet) -> BranchSet:
        """Store as a bit each wire that is in a basis state in every branch."""
        self.spend(state.tensor.size, 1 + len(state.live) // 4)
        rest = (abs(state.tensor) ** 2).sum(axis=-1)
        for wire in state.live:
            weights, rest = rest.reshape(2, -1, len(state.memory)).sum(axis=1), rest[0] + rest[1]
            if (lost := float(weights.min(axis=0).sum()) ** 0.5) < _NOISE:
                tensor, live, memory = self._bring_to_front(state, (wire,))
                memory[:, wire] = is_one = weights[1] > weights[0]
                state = BranchSet(np.where(is_one[:, None], tensor[1], tensor[0]), live[1:], memory)
                self.error += lost
        return state

    def _merge(self, state: BranchSet) -> BranchSet:
        """Replace the branches of each value of the memory by as few as span them."""
        if len(state.memory) < 2 or len(label_rows(state.memory)[0]) == len(state.memory):
            return state
        rows = state.to_rows().copy()
        for groups in group_rows(state.memory):
            self.spend(groups.size * max(rows.shape[1], groups.shape[1]), 1 + groups.shape[1] // 8)
            own = rows[groups]
            vectors = np.linalg.eigh(own @ own.conj().swapaxes(1, 2))[1]
            rows[groups] = vectors.conj().swapaxes(1, 2) @ own
        tensor = np.moveaxis(rows.reshape(len(rows), *(2,) * len(state.live), -1), 0, -2)
        return self._drop_negligible(state._replace(tensor=tensor))


def _fuse_steps(program: Program) -> Iterator[ProgramStep]:
    """Yield the steps, with the one-qubit gates between the other steps multiplied out."""
    for are_gates, steps in groupby(program, lambda step: isinstance(step, MiterGate)):
        if are_gates:
            fused = g.fuse_gates(cast("Iterator[MiterGate]", steps))
            yield from (gate for gate in fused if gate.wires)  # a branch's phase does not count
        else:
            yield from steps


def _split_at_dead_bits(program: Program, kept: Collection[int]) -> list[tuple[Program, set[int]]]:
    """Cut a program after each step that is the last to need some bits, and name those bits."""
    pieces: list[tuple[Program, set[int]]] = [([], set())]
    needed = set(kept)
    for step in reversed(program):
        if isinstance(step, (MeasureOrReset, ProgramChoice, ProgramLoop)):
            read, written = find_read_bits([step]), find_written_bits([step])
            if dead := (read | written) - needed:
                pieces.append(([], dead))
            needed = needed - written if isinstance(step, MeasureOrReset) else needed | read
        pieces[-1][0].append(step)
    return [(steps[::-1], dead) for steps, dead in reversed(pieces)]
