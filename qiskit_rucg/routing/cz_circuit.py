"""A circuit as CZ gates, swaps and fences, whichever entangler and frames it was written in."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from typing import Literal

import numpy as np
from qiskit.circuit import CircuitInstruction, QuantumCircuit

from ..algebra import su2
from ..algebra.angles import (
    Angle,
    SymbolicAngle,
    drop_zero_terms,
    sum_angles,
    to_angle,
    to_parameter,
)
from ..algebra.limits import ZERO
from ..algebra.su2 import ID, H, Matrix
from ..ir.gate_list import GateList
from ..patterns.shapes import QubitPair
from ..qiskit_internals import STANDARD_GATES, Instruction, appender
from ..target.cost import Cost
from .one_qubit_runs import OneQubitFactor, OneQubitRun, multiply_run, z_rotation

_S, _SDG = su2.phases(0, math.pi / 2), su2.phases(0, -math.pi / 2)
_ECR_PHASE = su2.phases(-math.pi / 4, -math.pi / 4)
ENTANGLERS: dict[str, tuple[tuple[Matrix, Matrix], tuple[Matrix, Matrix]]] = {
    "cz": ((ID, ID), (ID, ID)),
    "cx": ((ID, H), (ID, H)),
    "ecr": ((_S, su2.chain(H, _S)), (su2.chain(su2.X, _ECR_PHASE), H)),
}
"""For each gate that is one CZ, the matrices on its two wires before that CZ and after it."""

_UNBOUND = ("rz", "rx", "ry", "p", "u1", "u", "u3")


class CzNode:
    """One operation, and the run that comes just before it on each of its wires.

    Attributes:
        kind: A swap has no runs, which travel through it. A fence is left as it is.
        wires: Its qubits; a fence with a classical part also has the wire after the last qubit.
        instruction: What a fence holds; ``None`` at the end of a wire.
        angle: That of a ``"zz"`` rotation, which is written as one ``rzz``.
    """

    __slots__ = ("angle", "instruction", "kind", "runs", "wires")

    def __init__(
        self,
        kind: Literal["cz", "zz", "swap", "fence"],
        wires: tuple[int, ...],
        runs: Sequence[OneQubitRun] = (),
        instruction: Instruction | None = None,
        angle: Angle = 0.0,
    ) -> None:
        self.kind, self.wires, self.runs = kind, wires, list(runs)
        self.instruction, self.angle = instruction, angle

    @property
    def cost(self) -> int:
        """Its two-qubit gates, in a basis with CZ."""
        if self.kind == "fence":
            return int(len(self.runs) == 2 and not is_directive(self))
        return 3 if self.kind == "swap" else 1

    def preceded(self, wire: int, factors: Sequence[OneQubitFactor]) -> CzNode:
        """Return the node with more gates at the start of one run."""
        runs, slot = self.runs.copy(), self.wires.index(wire)
        runs[slot] = multiply_run([*factors, *runs[slot].factors()])
        return CzNode(self.kind, self.wires, runs, self.instruction, self.angle)


def cost_of_nodes(nodes: Iterable[CzNode]) -> Cost:
    """Return the two-qubit count and depth, in a basis with CZ."""
    clocks: defaultdict[int, int] = defaultdict(int)
    gates = 0
    for node in nodes:
        cost, wires = node.cost, node.wires
        gates += cost
        if len(wires) == 2:
            a, b = wires
            clocks[a] = clocks[b] = cost + max(clocks[a], clocks[b])
        else:
            clocks.update(dict.fromkeys(wires, cost + max([clocks[wire] for wire in wires])))
    return Cost(gates, max(clocks.values(), default=0))


def is_directive(node: CzNode) -> bool:
    """Say whether a node is a barrier or the like, whose qubits need not be coupled."""
    return node.instruction is not None and node.instruction.is_directive()


class CzCircuit:
    """A circuit's nodes in a valid order. Labelled gates and ``kept`` ones are fences.

    Attributes:
        size: The number of qubits.
        nodes: The nodes; the last on each wire is a fence with no instruction.
        spellings: For each pair that met in an entangler, its name and the order of its wires.
    """

    def __init__(self, circuit: QuantumCircuit, kept: Collection[str] = ()) -> None:
        self.size, self._shell = circuit.num_qubits, circuit.copy_empty_like()
        self.spellings: dict[frozenset[int], tuple[str, QubitPair]] = {}
        self._kept, self._phases = kept, list[Angle]()
        self._pending: list[list[OneQubitFactor]] = [[] for _ in range(self.size)]
        self._history: list[list[CzNode]] = [[] for _ in range(self.size + 1)]
        self._nodes: dict[CzNode, None] = {}
        self._read(circuit, range(self.size))
        for wire in range(self.size):
            self._add(CzNode("fence", (wire,), self._take([wire])))
        self.nodes = list(self._nodes)

    def _take(self, wires: Iterable[int]) -> list[OneQubitRun]:
        runs = []
        for wire in wires:
            runs.append(multiply_run(self._pending[wire]))
            self._pending[wire] = []
        return runs

    def _add(self, node: CzNode) -> None:
        self._nodes[node] = None
        for wire in node.wires:
            self._history[wire].append(node)

    def _read(self, circuit: QuantumCircuit, places: Sequence[int]) -> None:
        index = dict(zip(circuit.qubits, places, strict=True))
        for step in circuit.data:
            name, qubits = step.name, step.qubits
            is_plain = step.is_standard_gate() and step.label is None
            if is_plain and len(qubits) == 1:
                if not step.is_parameterized():
                    self._pending[index[qubits[0]]].append(_matrix(name, *step.params))
                    continue
                if name in _UNBOUND:
                    self._pending[index[qubits[0]]] += self._unbound(name, step.params)
                    continue
            wires = tuple([index[qubit] for qubit in qubits])
            is_block = name == "unitary" and step.label is None and step.matrix is not None
            if is_block and len(wires) == 1:
                self._pending[wires[0]].append(su2.from_array(step.matrix))
            elif is_plain and name in ENTANGLERS:
                self._entangle(name, *wires)
            elif not (is_plain or is_block) or len(wires) != 2 or name in self._kept:
                is_classical = step.clbits or step.is_control_flow() or name == "store" or not wires
                span = (*wires, self.size) if is_classical else wires
                self._add(CzNode("fence", span, self._take(wires), step))
            elif name == "swap":
                self._swap(*wires)
            else:
                self._phases.append(to_angle(step.operation.definition.global_phase))
                self._read(step.operation.definition, wires)

    def _unbound(self, name: str, params: Sequence[object]) -> list[OneQubitFactor]:
        angles = [to_angle(param) for param in params]
        turns = [z_rotation(angle) for angle in angles]
        if name in ("rz", "p", "u1"):
            self._phases += [] if name == "rz" else [angles[0] / 2]
            return turns
        about_x = [H, turns[0], H]
        if name in ("rx", "ry"):
            return about_x if name == "rx" else [_SDG, *about_x, _S]
        self._phases.append((angles[1] + angles[2]) / 2)
        return [turns[2], _SDG, *about_x, _S, turns[1]]

    def _swap(self, a: int, b: int) -> None:
        self._add(CzNode("swap", (a, b)))
        self._pending[a], self._pending[b] = self._pending[b], self._pending[a]

    def _entangle(self, name: str, a: int, b: int) -> None:
        self.spellings[frozenset((a, b))] = name, (a, b)
        before, after = ENTANGLERS[name]
        self._pending[a].append(before[0])
        self._pending[b].append(before[1])
        self._add(CzNode("cz", (a, b), self._take((a, b))))
        last = self._history[a][-3:]
        if last == self._history[b][-3:] and [node.kind for node in last] == ["cz"] * 3:
            first, *rest = ([node.runs[node.wires.index(w)] for w in (a, b)] for node in last)
            if (turns := _as_swap(*rest[0], *rest[1])) is not None:
                for node in last:
                    del self._nodes[node]
                for wire, run, turn in zip((a, b), first, turns, strict=True):
                    del self._history[wire][-3:]
                    self._pending[wire] = [*run.factors(), turn]
                self._swap(a, b)
        self._pending[a].append(after[0])
        self._pending[b].append(after[1])

    def circuit(
        self, nodes: Iterable[CzNode], as_p: bool = False, shell: QuantumCircuit | None = None
    ) -> QuantumCircuit:
        """Return nodes as a circuit like the one that was read, or else on the qubits of ``shell``.

        A pair's gates are spelt as they were, in the same direction; on other qubits they are CX.
        """
        spellings = self.spellings if shell is None else {}
        circuit = (self._shell if shell is None else shell).copy_empty_like()
        qubits, out = circuit.qubits, GateList(circuit.num_qubits)
        phases = list(self._phases)
        for node in nodes:
            for wire, run in zip(node.wires, node.runs, strict=False):
                for factor in run.factors():
                    out.rz(factor, wire) if isinstance(factor, SymbolicAngle) else out.one(
                        factor, wire
                    )
            if node.kind == "zz":
                out.gate("rzz", node.wires, (node.angle,))
            elif node.kind != "fence":
                spelling = spellings.get(frozenset(node.wires), ("cx", node.wires))
                _write_link(out, node.kind, *spelling)
            elif node.instruction is not None:
                phases.append(out.write(circuit, qubits, as_p))
                out = GateList(circuit.num_qubits)
                own = [qubits[wire] for wire in node.wires[: len(node.runs)]]
                appender(circuit)(node.instruction.replace(qubits=own))
        phases.append(out.write(circuit, qubits, as_p))
        # The old phase stays whole: it may be long, or hold a parameter that no gate does.
        circuit.global_phase = self._shell.global_phase + to_parameter(
            drop_zero_terms(sum_angles(phases))
        )
        return circuit


def _write_link(out: GateList, kind: str, name: str, wires: tuple[int, ...]) -> None:
    (a, b), (before, after) = wires, ENTANGLERS[name]
    for hadamards in [(b,), wires, wires] if kind == "swap" else [()]:
        for wire in hadamards:
            out.one(H, wire)
        out.layer({a: su2.dagger(before[0]), b: su2.dagger(before[1])})
        out.gate(name, wires)
        out.layer({a: su2.dagger(after[0]), b: su2.dagger(after[1])})
    if kind == "swap":
        out.one(H, b)


@lru_cache(maxsize=4096)
def _matrix(name: str, *params: float) -> Matrix:
    step = CircuitInstruction.from_standard(STANDARD_GATES[name], (), [float(p) for p in params])
    return su2.from_array(step.matrix)


@lru_cache(maxsize=1024)
def _as_swap(*runs: OneQubitRun) -> tuple[Matrix, Matrix] | None:
    """Return what precedes the swap on each wire, if three CZ with these runs between are one."""
    product = cz = np.diag([1, 1, 1, -1])
    for pair in (runs[:2], runs[2:]):
        factors = [run.factors() for run in pair]
        if any(len(own) > 1 or run.keeps_z for own, run in zip(factors, pair, strict=True)):
            return None
        product = cz @ np.kron(*np.reshape(np.array(factors), (2, 2, 2))) @ product
    outer = product.reshape(2, 2, 2, 2).transpose(1, 2, 0, 3).reshape(4, 4)
    row, column = np.unravel_index(abs(outer).argmax(), (4, 4))
    first = outer[:, column] * math.sqrt(2) / np.linalg.norm(outer[:, column])
    second = outer[row] / first[row]
    if abs(np.outer(first, second) - outer).max() > ZERO:
        return None
    return su2.from_array(first.reshape(2, 2)), su2.from_array(second.reshape(2, 2))
