"""The order of the rewrites."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import TranspilerError

from ...algebra.angles import EIGHTH, multiple_of
from ...analysis.ops import Composite, Op, ops_of
from ...analysis.values.program import LogicChange, LogicGate, LogicProgram
from ...analysis.values.reading import composites_of, read_program
from ...ir.fixed import FixedGates
from ...synthesis.candidate import Setting
from ...target.cost import TWO_QUBIT
from ...verification.verify import Verification, verify
from .cancelling import cancel_inverse_pairs
from .folding import fold_phases
from .layers import LAYER, build_layers
from .spellings import drop_hadamards, recompose_toffolis
from .tables import pair_tables
from .targets import CARRY, absorb_parities, align_controls
from .toffolis import expand_bodies, relax_toffoli_pairs, triples
from .trees import TREE, rebalance_and_ladders
from .writing import written

_EXACT = 1e-8


class Result(NamedTuple):
    """A rewritten circuit.

    Attributes:
        circuit: It equals the original, global phase included.
        changes: What was done.
        is_pure: It is nothing but logic: no table, no wide gate and no fine rotation is left.
        verification: The comparison with the original, if that was asked for.
    """

    circuit: QuantumCircuit
    changes: Sequence[LogicChange]
    is_pure: bool
    verification: Verification | None


class Task(NamedTuple):
    """What the rewrites may rely on.

    Attributes:
        kept: The gates to leave alone.
        setting: What to minimise, and for which machine.
        as_p: Write Z rotations as phase gates.
        eager: Merge rotations even if that saves no two-qubit gate.
        starts_at_zero: Every ``AncillaQubit`` starts clean. Other qubits are data even so.
    """

    kept: FixedGates
    setting: Setting
    as_p: bool = False
    eager: bool = False
    starts_at_zero: bool = False


def versions(circuit: QuantumCircuit, task: Task, check: bool = False) -> list[Result]:
    """Return the rewritten circuit, scheduled for depth; nothing if there is nothing to rewrite.

    Some rewrites trade count against depth, or suit a device badly. For each such kind that was
    made, a version without it follows. ``check`` verifies each version, and raises if it is wrong.
    """
    ops = ops_of(circuit.data, {qubit: i for i, qubit in enumerate(circuit.qubits)})
    ancillas = circuit.ancillas if task.starts_at_zero else []
    clean = [circuit.find_bit(qubit).index for qubit in ancillas]
    programs = _programs(ops, circuit.num_qubits, task, clean)
    results = []
    for program in (program for program in programs if program.changes):
        new = written(program, circuit, native_rzz=task.setting.native_rzz, as_p=task.as_p)
        # No rewrite is exact by itself, so the whole circuit is compared.
        outcome = verify(circuit, new, clean_qubits=clean, atol=_EXACT) if check else None
        if outcome is not None and outcome.status == "different":
            raise TranspilerError(f"the rewrites on values are wrong by {outcome.error:.2g}")
        results.append(Result(new, program.changes, all(map(_is_logic, program.steps)), outcome))
    return results


def _programs(ops: Sequence[Op], size: int, task: Task, clean: list[int]) -> Iterator[LogicProgram]:
    """Yield the simplified program, and then the same without each trade that it made."""
    setting = task.setting.for_part()

    @cache
    def start(closed: frozenset[Op]) -> tuple[LogicProgram, bool, list[Composite]]:
        program = read_program(ops, size, task.kept, closed)
        opened = composites_of(step.op for step in program.steps if step.op)
        return program, _simplify(program, setting), opened

    def finished(without: str) -> LogicProgram:
        """Composites in which nothing is rewritten stay closed."""
        shared, saves, opened = start(frozenset())
        program = _built(shared, setting, clean, without)
        if not (saves or task.eager or len(program.changes) > len(shared.changes)):
            return LogicProgram(size)
        if opened and program.changes:
            changed = composites_of(s.op for own in program.changes for s in own.steps if s.op)
            if untouched := {c.op for c in opened if c.depth == 1} - {c.op for c in changed}:
                return _built(start(frozenset(untouched))[0], setting, clean, without)
        return program

    yield (first := finished(""))
    # What is traded is two-qubit gates, which do not count where T gates are merged next.
    if setting.model is TWO_QUBIT or task.eager:
        made = {change.pattern for change in first.changes}
        yield from (finished(trade) for trade in (LAYER, TREE, CARRY) if trade in made)


def _is_logic(step: LogicGate) -> bool:
    if step.angles:
        return multiple_of(step.angles[-1], EIGHTH) is not None
    if step.body is not None or len(step.wires) < 2 or (step.op and step.op.is_directive()):
        return True
    return len(step.wires) == 2 and step.kind != "other"


def _links(program: LogicProgram) -> int:
    return sum(len(step.wires) == 2 for step in program.steps)


def _simplify(program: LogicProgram, setting: Setting) -> bool:
    """Make the rewrites that trade nothing; say whether any did more than merge one-qubit gates."""
    recompose_toffolis(program)
    cancel_inverse_pairs(program)
    if any(len(step.wires) > 2 for step in program.steps) and drop_hadamards(program):
        cancel_inverse_pairs(program)
    cancelled, links = len(program.changes), _links(program)
    fold_phases(program)
    if program.changes[cancelled:]:
        cancel_inverse_pairs(program)
    saves, folded = cancelled or _links(program) < links, len(program.changes)
    pair_tables(program, setting)
    return bool(saves or program.changes[folded:])


def _built(
    simplified: LogicProgram, setting: Setting, clean: list[int], without: str
) -> LogicProgram:
    """Return a copy of the program with its Toffolis built."""
    program = simplified.copy()
    if triples(program):
        if without != TREE:
            rebalance_and_ladders(program, clean)
        absorb_parities(program)
        if without != CARRY:
            align_controls(program)
        if without != LAYER:
            build_layers(program, setting.objective)
        relax_toffoli_pairs(program)
    if expand_bodies(program):
        cancel_inverse_pairs(program)
    return program
