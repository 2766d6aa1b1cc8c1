"""Two circuits as programs on the same wires, with their layouts followed."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit

from .gates import MiterGate
from .layouts import place_inputs
from .miter import match_wires
from .programs import Program, find_wires, move_program, read_program
from .reading import MeasureOrReset


class PlacedProgram(NamedTuple):
    """Steps in which input ``i`` starts on wire ``i``, and ends on wire ``ends[i]``."""

    steps: Program
    ends: list[int]


class ProgramPair(NamedTuple):
    """The original and the compiled circuit, on the inputs and then on the spare qubits in use.

    Attributes:
        original: The reference.
        compiled: The circuit to check.
        width: The number of wires.
        zero: The wires whose input is zero.
        ancillas: The wires that are ancillas of a layout.
        num_bits: The original's classical bits. Any others are the compiler's own.
    """

    original: PlacedProgram
    compiled: PlacedProgram
    width: int
    zero: frozenset[int]
    ancillas: range
    num_bits: int

    @property
    def programs(self) -> tuple[PlacedProgram, PlacedProgram]:
        """The original, then the compiled circuit."""
        return self.original, self.compiled


def align_circuits(
    original: QuantumCircuit, compiled: QuantumCircuit, clean: Collection[int], is_dirty: bool
) -> ProgramPair:
    """Read two circuits, leaving out the spare qubits that nothing uses.

    Args:
        original: The reference.
        compiled: The circuit to check.
        clean: The qubits of ``original`` whose input is zero.
        is_dirty: Whether the ancillas of the layouts start in any state, and not as zero.
    """
    placements = place_inputs(original, compiled)
    programs = read_program(original), read_program(compiled)
    spare = []
    for program, (starts, ends, ancillas) in zip(programs, placements, strict=True):
        moved = (start for start, end in ancillas.items() if start != end)
        spare.append(find_wires(program).union(ends, moved).difference(starts))
    if original.layout is not None and original.layout == compiled.layout:
        # The circuits name their spare qubits alike, and may leave them in any state.
        spare = [spare[0] | spare[1]] * 2
    declared = [sorted(own - p.ancillas.keys()) for own, p in zip(spare, placements, strict=True)]
    lent = [sorted(own & p.ancillas.keys()) for own, p in zip(spare, placements, strict=True)]
    first_ancilla = len(placements[0].starts) + max(map(len, declared))
    width, placed = first_ancilla + max(map(len, lent)), []
    for side, (starts, ends, ancillas) in enumerate(placements):
        place = {qubit: wire for wire, qubit in enumerate(starts + declared[side])}
        place |= {qubit: wire for wire, qubit in enumerate(lent[side], first_ancilla)}
        wishes = [(place[qubit], wire) for wire, qubit in enumerate(ends)]
        wishes += [(place[ancillas[q]], place[q]) for q in lent[side] if ancillas[q] in place]
        home = match_wires(wishes, width)
        steps = move_program(programs[side], place)
        placed.append(PlacedProgram(steps, sorted(home, key=home.__getitem__)))
    wires = range(first_ancilla, width)
    free = [wire for wire, qubit in enumerate(placements[0].starts) if qubit not in clean]
    zero = frozenset(range(width)).difference(free, wires if is_dirty else ())
    return ProgramPair(placed[0], placed[1], width, zero, wires, original.num_clbits)


def is_dynamic(program: Program, zero: frozenset[int]) -> bool:
    """Return whether a program is more than gates, final measurements and resets of zeros."""
    fresh, measured = set(zero), set[int]()
    for step in program:
        if isinstance(step, MiterGate):
            if not measured.isdisjoint(step.wires):
                return True
            fresh.difference_update(step.wires)
        elif not isinstance(step, MeasureOrReset):
            return True
        elif step.bit is not None:
            measured.update(step.wires)
        elif step.wires[0] not in fresh:
            return True
    return False
