"""The order of the rewrites."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import TranspilerError

from ..detection.kept import Kept
from ..detection.ops import Op, ops_of
from ..synthesis.candidate import Setting
from ..verification.verify import Verification, verify
from .cancelling import cancel
from .folding import fold
from .program import Change, Program
from .reading import composites_of, read
from .toffolis import expose_halves, relax
from .writing import written

_EXACT = 1e-8


class Result(NamedTuple):
    """A rewritten circuit, and what was done to it."""

    circuit: QuantumCircuit
    changes: Sequence[Change]

    def checked(self, original: QuantumCircuit) -> Verification:
        """Compare the whole circuit, since no rewrite is exact alone, and raise if it differs."""
        result = verify(original, self.circuit, atol=_EXACT)
        if result.status == "different":
            raise TranspilerError(f"the rewrites on values are wrong by {result.error:.2g}")
        return result


def rewritten(
    circuit: QuantumCircuit, kept: Kept, setting: Setting, as_p: bool = False
) -> Result | None:
    """Return an equal circuit, scheduled for depth; ``None`` if there is nothing to rewrite."""
    program = simplified(circuit, kept, setting)
    if not program.changes:
        return None
    new = written(program, circuit, native_rzz=setting.native_rzz, as_p=as_p)
    return Result(new, program.changes)


def simplified(circuit: QuantumCircuit, kept: Kept, setting: Setting) -> Program:
    """Return the circuit with every rewrite made. Composites that none touches stay closed."""
    ops = ops_of(circuit.data, {qubit: i for i, qubit in enumerate(circuit.qubits)})
    program, outermost = _simplified(ops, circuit.num_qubits, kept, setting, ())
    changed = (step.op for change in program.changes for step in change.steps if step.op)
    untouched = outermost - {composite.op for composite in composites_of(changed)}
    if program.changes and untouched:
        return _simplified(ops, circuit.num_qubits, kept, setting, untouched)[0]
    return program


def _simplified(
    ops: Sequence[Op], size: int, kept: Kept, setting: Setting, closed: Collection[Op]
) -> tuple[Program, set[Op]]:
    program = read(ops, size, kept, closed)
    sources = composites_of(step.op for step in program.steps if step.op)
    cancel(program)
    fold(program)
    if program.changes:
        cancel(program)
    relax(program)
    if expose_halves(program):
        cancel(program)
    return program, {composite.op for composite in sources if composite.depth == 1}
