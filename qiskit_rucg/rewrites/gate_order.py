"""The same gates in an order that shows more patterns: like beside like, and swaps at the end."""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict
from collections.abc import Sequence

import rustworkx as rx
from qiskit.circuit import Gate, QuantumCircuit

from ..analysis.ops import Op, ops_of
from ..analysis.readers.composites import open_composites
from ..analysis.readers.gates import read_all
from ..analysis.values.reading import axes_of
from ..ir.fixed import FixedGates
from ..qiskit_internals import STANDARD_GATES, appender

_SMALLEST_PATTERN = 4
_NO_KIND = {name for name, gate in STANDARD_GATES.items() if gate.num_qubits < 2}
_NO_KIND |= {"measure", "reset", "barrier", "delay"}


def _kind(op: Op) -> object:
    """Open controls do not make another kind of gate."""
    assert op.instruction is not None
    return op.instruction.name.partition("_o")[0], len(op.wires)


def _swaps(source: dict[int, int], model: Op) -> list[Op]:
    """Return two layers of swaps that bring to each wire what its source holds."""
    layers: tuple[list[Op], list[Op]] = [], []
    left = dict(source)
    while left:
        cycle = [next(iter(left))]
        while (wire := left.pop(cycle[-1])) != cycle[0]:
            cycle.append(wire)
        for layer, wires in zip(layers, (cycle[1:], cycle), strict=True):  # two reflections
            layer += (Op((wires[i], wires[-1 - i])) for i in range(len(wires) // 2))
    swaps = layers[0] + layers[1]
    for swap in swaps:
        swap.name, swap.instruction = model.name, model.instruction
    return swaps


def _unswapped(ops: Sequence[Op]) -> tuple[list[Op], bool]:
    """Move swaps past plain gates by renaming their wires; say whether any passed a wide one."""
    out: list[Op] = []
    source: dict[int, int] = {}
    passed, model = False, Op(())
    for op in ops:
        if op.name == "swap":
            (a, b), model = op.wires, op
            source[a], source[b] = source.get(b, b), source.get(a, a)
            continue
        if not source.keys().isdisjoint(op.wires):
            if op.name or (isinstance(op.operation, Gate) and op.operation.label is None):
                op.wires = op.span = tuple([source.get(wire, wire) for wire in op.wires])
                passed |= len(op.wires) > 1
            else:
                out += _swaps(source, model)
                source = {}
        out.append(op)
    return out + _swaps(source, model), passed


def _gathered(ops: Sequence[Op]) -> list[Op]:
    """Go on with gates of one kind for as long as commuting lets any of them run."""
    # A node for each gate, and one between every two runs of commuting gates on a wire.
    followers: list[list[int]] = [[] for _ in ops]
    waits = [0] * len(ops)
    runs: dict[int, tuple[str, int, list[int]]] = {}
    for index, op in enumerate(ops):
        axes = axes_of(op) if op.span == op.wires else "-" * len(op.span)
        for wire, axis in zip(op.span, axes, strict=True):
            old, joint, members = runs.get(wire, (axis, -1, []))
            if members and (axis != old or axis == "-"):
                joint = len(waits)
                followers.append([])
                waits.append(len(members))
                for member in members:
                    followers[member].append(joint)
                members = []
            if joint >= 0:
                followers[joint].append(index)
                waits[index] += 1
            members.append(index)
            runs[wire] = axis, joint, members
    kinds = [_kind(op) if len(op.wires) > 1 else None for op in ops]
    ready: defaultdict[object, list[int]] = defaultdict(list)
    earliest: list[int] = []

    def release(node: int) -> None:
        if node < len(ops):
            heapq.heappush(ready[kinds[node]], node)
            heapq.heappush(earliest, node)
        else:
            finish(node)

    def finish(node: int) -> None:
        for follower in followers[node]:
            waits[follower] -= 1
            if not waits[follower]:
                release(follower)

    for index in [index for index in range(len(ops)) if not waits[index]]:
        release(index)
    done: dict[int, Op] = {}
    while earliest:
        if (first := heapq.heappop(earliest)) not in done:
            while queue := ready[kinds[first]] or ready[None]:
                index = heapq.heappop(queue)
                done[index] = ops[index]
                finish(index)
    return list(done.values())


def _clusters(ops: Sequence[Op]) -> list[list[Op]]:
    """Return the sets of gates of one kind that are linked by following each other on a wire."""
    graph: rx.PyGraph = rx.PyGraph()
    last: dict[int, tuple[object, int]] = {}
    for op in ops:
        if len(op.wires) > 1:
            kind, node = _kind(op), graph.add_node(op)
            for wire in op.wires:
                if wire in last and last[wire][0] == kind:
                    graph.add_edge(last[wire][1], node, None)
                last[wire] = kind, node
    return [[graph[node] for node in nodes] for nodes in rx.connected_components(graph)]


def _interruptions(ops: Sequence[Op], clusters: dict[Op, int]) -> Counter[int]:
    """Count how often each cluster comes back to a wire after another gate had it."""
    found: Counter[int] = Counter()
    last: dict[int, int] = {}
    seen: set[tuple[int, int]] = set()
    for op in filter(clusters.__contains__, ops):
        for wire in op.wires:
            found[clusters[op]] += last.get(wire) != clusters[op] and (wire, clusters[op]) in seen
            last[wire] = clusters[op]
            seen.add((wire, clusters[op]))
    return found


def _is_clearer(old: Sequence[Op], new: Sequence[Op], unswapped: bool, least: float) -> bool:
    """Say whether some cluster that is worth a second search has lost most of its interruptions."""
    members = _clusters(new)
    large = [i for i, own in enumerate(members) if len(own) >= least]
    if unswapped or not large:
        return bool(large)
    clusters = {op: i for i, own in enumerate(members) for op in own}
    before, after = _interruptions(old, clusters), _interruptions(new, clusters)
    return any(2 * after[i] < before[i] for i in large)


def reordered(circuit: QuantumCircuit, kept: FixedGates, past_swaps: bool) -> QuantumCircuit | None:
    """Return an equal circuit in which patterns may have come together; else ``None``."""
    if len(circuit.count_ops().keys() - _NO_KIND) < 2:
        return None
    written = ops_of(circuit.data, {qubit: i for i, qubit in enumerate(circuit.qubits)})
    kinds = Counter(_kind(op) for op in written if len(op.wires) > 1 and not op.is_directive())
    # The depth is at least twice a wire's share of the gates: a smaller cluster is not half of it.
    least = max(_SMALLEST_PATTERN, kinds.total() / (circuit.num_qubits or 1))
    if len(kinds) < 2 or max(kinds.values()) < least:
        return None
    written, unswapped = _unswapped(written) if past_swaps else (written, False)
    read_all(open_composites(written, kept, lambda _: True), kept)
    ops = _gathered(written)
    if not _is_clearer(written, ops, unswapped, least):
        return None
    result = circuit.copy_empty_like()
    append, qubits = appender(result), result.qubits
    for op in ops:
        append(op.placed(qubits))
    return result
