"""Gates for a list of Pauli rotations and the Clifford operator that follows them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from qiskit.quantum_info import Clifford
from qiskit.synthesis import synth_clifford_greedy

from ..algebra import gf2
from ..algebra.angles import Angle
from ..synthesis.gate_list import Entry
from ..synthesis.spelling import INVERSES, Spelling
from .paulis import Frame, Rotation, Table, about
from .stabilizer import State


@dataclass(frozen=True)
class PauliForm:
    """Rotations, then Clifford rotations, then Clifford gates.

    Attributes:
        size: The number of wires.
        rotations: In time order.
        quarters: Rotations by multiples of a quarter turn.
        cliffords: The gates.
        images: For the last two together as ``C``: ``C† X C`` for each wire, then ``C† Z C``,
            with the sign as the angle.
        phase: The global phase.
    """

    size: int
    rotations: Sequence[Rotation]
    quarters: Sequence[Rotation]
    cliffords: Sequence[Entry]
    images: Sequence[Rotation]
    phase: Angle = 0.0


def pauli_form(entries: Sequence[Entry], size: int) -> PauliForm:
    """Push the Clifford gates of a spelling to its end."""
    frame, rotations, cliffords = Frame(size), [], []
    for entry in entries:
        if entry[0] == "rz":
            rotations.append(about(frame.zs[entry[1][0]], entry[2][0]))
        else:
            frame.apply(*entry[:2])
            cliffords.append(entry)
    return PauliForm(size, rotations, (), cliffords, [about(p, 1.0) for p in frame.xs + frame.zs])


class _Network:
    """Writes gates, and pushes the rotations that are still to come through them."""

    def __init__(self, rotations: Sequence[Rotation]) -> None:
        self.table, self.out = Table(rotations), Spelling()

    def gate(self, name: str, *wires: int) -> None:
        self.table.apply(name, wires)
        self.out.entries.append((name, wires, ()))

    def isolate(self, bit: int, wires: list[int], taken: set[int], ahead: int) -> int:
        """Turn a string into Z on a wire that is not taken, and return that wire.

        Taken wires keep their Z. Each CX is the one that leaves the strings ``ahead`` lightest.
        """
        xs, zs = self.table.xs, self.table.zs
        for wire in wires:
            if xs[wire] & bit:
                if zs[wire] & bit:
                    self.gate("sdg", wire)
                self.gate("h", wire)
        parts = {w: (xs[w] & ahead, zs[w] & ahead) for w in wires}

        def growth(link: tuple[int, int]) -> int:
            (xc, zc), (xt, zt) = parts[link[0]], parts[link[1]]
            old = (xc | zc).bit_count() + (xt | zt).bit_count()
            return (xc | zc ^ zt).bit_count() + (xt ^ xc | zt).bit_count() - old

        free = [wire for wire in wires if wire not in taken]
        left = [wire for wire in wires if wire in taken] + free
        while len(left) > 1:
            first = left[0]
            links = [(first, wire) for wire in free if wire != first]
            if first not in taken:
                links += [(wire, first) for _, wire in links]
            control, target = min(links, key=growth)
            self.gate("cx", control, target)
            parts[target] = xs[target] & ahead, zs[target] & ahead
            left.remove(control)
            if control not in taken:
                free.remove(control)
        return left[0]


def built(form: PauliForm, layers: Sequence[Sequence[Rotation]]) -> Spelling:
    """Return gates for a form whose rotations are given in layers, each of T depth one."""
    rotations = [rotation for layer in layers for rotation in layer]
    network, start = _Network([*rotations, *form.images]), 0
    table, out = network.table, network.out
    for layer in layers:
        todo, turns = list(range(start, start + len(layer))), dict[int, Angle]()
        start += len(layer)
        own = gf2.mask_of(todo)
        ahead = own | ((1 << 4 * form.size) - 1) << start
        wires = [wire for wire in range(form.size) if (table.xs[wire] | table.zs[wire]) & own]
        while todo:
            held = [(table.xs[wire] | table.zs[wire]) & own for wire in wires]
            i = _lightest(held, own)
            todo.remove(i)
            own ^= 1 << i
            ahead ^= 1 << i
            support = [wire for wire, strings in zip(wires, held, strict=True) if strings >> i & 1]
            wire = network.isolate(1 << i, support, set(turns), ahead)
            turns[wire] = -rotations[i].angle if table.signs >> i & 1 else rotations[i].angle
        for wire, angle in turns.items():
            out.rz(angle, wire)
    rest = _undone(table, start, form)
    out.phases += [form.phase, _phase(form, out.entries, rest)]
    out.entries += _inverse(rest)
    return out


def _lightest(columns: Sequence[int], strings: int) -> int:
    """Return the string that is in the fewest columns; the counts are added bit by bit."""
    digits = [0] * len(columns).bit_length()
    for carry in columns:
        place = 0
        while carry:
            digits[place], carry = digits[place] ^ carry, digits[place] & carry
            place += 1
    for digit in reversed(digits):
        strings = strings & ~digit or strings
    return (strings & -strings).bit_length() - 1


def _inverse(entries: Sequence[Entry]) -> list[Entry]:
    return [(INVERSES[name], wires, ()) for name, wires, _ in reversed(entries) if name != "rz"]


def _undone(table: Table, start: int, form: PauliForm) -> list[Entry]:
    """Return the inverse of the Clifford operator that is still owed, up to a phase."""
    size = form.size
    negative = gf2.mask_of(i for i, image in enumerate(form.images) if image.angle == -1)
    columns = [side[wire] >> start for side in (table.xs, table.zs) for wire in range(size)]
    tableau = gf2.to_matrix([*columns, table.signs >> start ^ negative], 2 * size).T
    circuit = synth_clifford_greedy(Clifford(np.ascontiguousarray(tableau, bool), validate=False))
    numbers, out = {qubit: i for i, qubit in enumerate(circuit.qubits)}, Spelling()
    for step in circuit.data:
        out.add(step.name, tuple([numbers[qubit] for qubit in step.qubits]))
    return out.entries


def _phase(form: PauliForm, written: Sequence[Entry], rest: Sequence[Entry]) -> float:
    """Return the phase by which the form's Clifford operator exceeds the gates that replace it."""
    state = State(form.size)
    for name, wires, _ in _inverse(written):
        state.apply(name, wires)
    for rotation in form.quarters:
        state.rotate(rotation)
    for name, wires, _ in (*form.cliffords, *rest):
        state.apply(name, wires)
    return state.phase()
