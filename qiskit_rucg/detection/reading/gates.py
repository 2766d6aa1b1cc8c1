"""Readings of everything but standard gates, by class and content, never by name."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from qiskit.circuit import CircuitInstruction, Operation
from qiskit.circuit.library import (
    DiagonalGate,
    Isometry,
    PauliEvolutionGate,
    StatePreparation,
    UCGate,
    UCPauliRotGate,
    UnitaryGate,
)

from ...algebra import gf2, su2
from ...algebra.limits import MAX_TABLE_BITS, UNITARY_ATOL
from ...algebra.su2 import Matrix
from ...library.pattern_gate import PatternGate
from ...patterns.arguments import is_unitary
from ...patterns.forms import rotation_table
from ...patterns.shapes import BlockCascade, Cascade, ControlledBlock, PhaseRegion, State
from ...qiskit_internals import Instruction, kept_controls, prepares_amplitudes
from ..kept import Kept
from ..ops import Op, Row
from .evolution import read_evolution
from .exported import exported_gate
from .matrices import read_blocks, read_matrix
from .modifiers import Modified, unwrapped
from .readings import Phased, Reading, Unreadable, Whole, in_frames, one_qubit, tabled
from .standard import read_phased, read_standard

_TOO_LARGE = Unreadable(f"its table has more than 2**{MAX_TABLE_BITS} entries")
_MALFORMED = Unreadable("its table has the wrong length, holds NaN or is not unitary")
_NO_STRUCTURE = Unreadable("")
_MAX_AND_WIRES = 10


def _table(gate: Any, bits: int, dtype: type, shape: tuple[int, ...] = ()) -> Any:
    """Return a gate's parameters as an array, or the reason not to."""
    if bits > MAX_TABLE_BITS:
        return _TOO_LARGE
    try:
        table: np.ndarray = np.array(gate.params, dtype=dtype)
    except (TypeError, ValueError):
        return _MALFORMED
    return table if table.shape == (1 << bits, *shape) and np.isfinite(table).all() else _MALFORMED


def _diagonal(gate: DiagonalGate) -> Reading:
    table = _table(gate, gate.num_qubits, complex)
    if isinstance(table, Unreadable):
        return table
    if np.abs(np.abs(table) - 1).max() > UNITARY_ATOL:
        return _MALFORMED
    frames = [su2.ID] * gate.num_qubits
    return tabled(frames, np.angle(table), frames)


def _rotations(gate: UCPauliRotGate) -> Reading:
    table = _table(gate, gate.num_qubits - 1, float)
    if isinstance(table, Unreadable):
        return table
    frames = [su2.FRAMES[gate.rot_axes.lower()]] + [su2.ID] * (gate.num_qubits - 1)
    return tabled(frames, rotation_table(table), list(map(su2.dagger, frames)))


def _multiplexer(gate: UCGate) -> Reading:
    if gate.num_qubits - 1 > MAX_TABLE_BITS:
        return _TOO_LARGE
    if gate.up_to_diagonal:  # it means its definition, not its blocks
        return None
    controls = kept_controls(gate)
    blocks = _table(gate, len(controls), complex, (2, 2))
    if isinstance(blocks, Unreadable):
        return blocks
    if not is_unitary(blocks):
        return _MALFORMED
    dropped = sorted(set(range(1, gate.num_qubits)).difference(controls))
    return read_blocks(np.tile(blocks, (1 << len(dropped), 1, 1)), [0, *controls, *dropped])


def _unitary(gate: UnitaryGate) -> Reading:
    matrix = gate.params[0]
    if matrix.shape != (1 << gate.num_qubits,) * 2:
        return _MALFORMED
    if gate.num_qubits == 1:
        return one_qubit(su2.from_array(matrix)) if is_unitary(matrix) else _MALFORMED
    return (read_matrix(matrix) if gate.num_qubits else None) or _NO_STRUCTURE


def _state(gate: StatePreparation) -> Reading:
    if not prepares_amplitudes(gate):
        return _NO_STRUCTURE
    table = _table(gate, gate.num_qubits, complex)
    if isinstance(table, Unreadable):
        return table
    if abs(np.linalg.norm(table) - 1) > UNITARY_ATOL:
        return _MALFORMED
    return Whole("state", State(table), range(gate.num_qubits))


def _ours(gate: PatternGate) -> Reading:
    pattern, wires = gate._pattern(), range(gate.num_qubits)
    if isinstance(pattern, PhaseRegion):
        terms = pattern.polynomial
        rotations = [(tuple(gf2.bits(mask)), angle) for mask, angle in terms.angles.items()]
        frames = [pattern.before.get(wire, su2.ID) for wire in wires]
        return in_frames(frames, rotations=rotations, phase=terms.phase)
    kind = "cascade" if isinstance(pattern, Cascade | BlockCascade) else "multiplexer"
    return None if pattern is None else Whole(kind, pattern, wires)


_READERS: dict[type, Callable[[Any], Reading]] = {
    DiagonalGate: _diagonal,
    UCPauliRotGate: _rotations,
    UCGate: _multiplexer,
    UnitaryGate: _unitary,
    PauliEvolutionGate: read_evolution,
    StatePreparation: _state,
    Isometry: lambda gate: _NO_STRUCTURE,
    PatternGate: _ours,
}


def _reader(operation: Operation) -> Callable[[Any], Reading] | None:
    """Find the reader of a class; a subclass that defines itself anew may mean something else."""
    for cls in type(operation).__mro__:
        if cls in _READERS:
            return _READERS[cls]
        if "_define" in vars(cls) and not isinstance(operation, PatternGate):
            return None
    return None


def read_operation(operation: Operation) -> Reading:
    """Return what an operation computes; ``None`` if only its definition can tell."""
    if (reader := _reader(operation)) is not None:
        return reader(operation)
    modified = unwrapped(operation)
    if modified is None:
        return Unreadable("it is a fractional power")
    base, params, count, state, power = modified
    if base is operation:
        known = exported_gate(operation)
        return None if known is None else read_operation(known)
    reading: Reading
    if CircuitInstruction(base).is_standard_gate():
        reading = read_phased(base.name, params)
    elif (reader := _reader(base)) is not None:
        reading = reader(base)
    else:
        return None
    if isinstance(reading, Phased) and _narrow(reading, count):
        result = reading if power == 1 else reading.scaled(power)
        result = result.under(count, state) if result and count else result
        if result is not None:
            return result
    if isinstance(reading, Unreadable) and reading.reason:
        return reading
    return _as_block(modified) or _NO_STRUCTURE


def _narrow(reading: Phased, count: int) -> bool:
    """Say whether the controls can become part of the gate's terms without a huge expansion."""
    single = reading.controlled is not None or not reading.before
    return single or count <= (3 if len(reading.before) == 2 else _MAX_AND_WIRES)


def _as_block(modified: Modified) -> Whole | None:
    base = modified.base
    numeric = isinstance(base, UnitaryGate) or (
        CircuitInstruction(base).is_standard_gate() and not base.is_parameterized()
    )
    if not modified.controls or not numeric or not is_unitary(matrix := base.to_matrix()):
        return None
    matrix = np.linalg.matrix_power(matrix, modified.power)
    block = ControlledBlock(modified.controls, modified.state, matrix)
    return Whole("multi-controlled", block, range(modified.controls + base.num_qubits))


def read_all(ops: Iterable[Op], kept: Kept) -> None:
    """Fill in the matrix or the reading of each standard gate whose name is not to be kept."""
    known: dict[object, Any] = {}
    for op in ops:
        name = op.name
        if type(op) is Row:
            op.matrix = _product(op.instructions, known)
        elif name and (0 < len(op.wires) < 3 or (op.wires and name not in kept)):
            if op.params and len(op.wires) == 1:  # quicker to read again than to look up
                found: Any = read_standard(name, op.params)
            elif (found := known.get(key := (name, *op.params) if op.params else name)) is None:
                found = known[key] = read_standard(name, op.params)
            op.matrix, op.reading = (found, None) if type(found) is tuple else (None, found)


def _product(instructions: list[Instruction], known: dict[object, Any]) -> Matrix | None:
    product = su2.ID
    for instruction in instructions:
        name, params = instruction.name, instruction.params
        matrix: Any = None if params else known.get(name)
        if matrix is None:
            matrix = read_standard(name, params)
            if matrix is None:
                return None
            if not params:
                known[name] = matrix
        product = su2.mul(matrix, product)
    return product
