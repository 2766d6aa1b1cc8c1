"""The order of the rewrites."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import TranspilerError

from ..detection.kept import Kept
from ..detection.ops import ops_of
from ..synthesis.candidate import Setting
from ..verification.verify import Verification, verify
from .cancelling import cancel
from .folding import fold
from .layers import LAYER, build_layers
from .program import Change, Program
from .reading import composites_of, read
from .spellings import drop_hadamards, recompose
from .tables import pair_tables
from .targets import absorb_parities, align_controls
from .toffolis import relax, spell_out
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


def versions(circuit: QuantumCircuit, kept: Kept, setting: Setting, as_p: bool) -> list[Result]:
    """Return the rewritten circuit and, if it has networks, the one without: either may be best."""
    found = [rewritten(circuit, kept, setting, as_p)]
    if found[0] and any(change.pattern == LAYER for change in found[0].changes):
        found.append(rewritten(circuit, kept, setting, as_p, layers=False))
    return [result for result in found if result]


def rewritten(
    circuit: QuantumCircuit, kept: Kept, setting: Setting, as_p: bool = False, layers: bool = True
) -> Result | None:
    """Return an equal circuit, scheduled for depth; ``None`` if there is nothing to rewrite.

    Args:
        circuit: What to rewrite. Composites in which nothing is rewritten stay closed.
        kept: The gates to leave alone.
        setting: What to minimise, and for which machine.
        as_p: Write Z rotations as phase gates.
        layers: Build commuting Toffolis as one network where that seems better.
    """
    ops = ops_of(circuit.data, {qubit: i for i, qubit in enumerate(circuit.qubits)})
    program = read(ops, circuit.num_qubits, kept)
    opened = composites_of(step.op for step in program.steps if step.op)
    _simplify(program, setting.for_part(), layers)
    if not program.changes:
        return None
    changed = composites_of(s.op for change in program.changes for s in change.steps if s.op)
    if untouched := {c.op for c in opened if c.depth == 1} - {c.op for c in changed}:
        program = read(ops, circuit.num_qubits, kept, untouched)
        _simplify(program, setting.for_part(), layers)
    new = written(program, circuit, native_rzz=setting.native_rzz, as_p=as_p)
    return Result(new, program.changes) if program.changes else None


def _simplify(program: Program, setting: Setting, layers: bool) -> None:
    recompose(program)
    cancel(program)
    if any(len(step.wires) > 2 for step in program.steps) and drop_hadamards(program):
        cancel(program)
    fold(program)
    if program.changes:
        cancel(program)
    pair_tables(program, setting)
    absorb_parities(program)
    align_controls(program)
    if layers:
        build_layers(program, setting.objective)
    relax(program)
    if spell_out(program):
        cancel(program)
