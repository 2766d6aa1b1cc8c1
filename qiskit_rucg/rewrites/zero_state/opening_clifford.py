"""Growing the state that a circuit's opening Clifford gates make, as one would by hand."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain

from ...algebra.angles import sum_angles
from ...ir.circuit import Circuit
from ...ir.clifford_rz import CliffordRzList
from ...ir.depth import Cost, depth_of
from ...ir.gates import GateEntry, is_bound
from ...ir.report import Rewrite
from ...patterns.shapes import QubitPair
from ...synthesis.states.stabilizers import broadcast_tree, doubling_tree, rebuild_stabilizer_state
from ...target.graph import CouplingGraph
from ...target.machine import Machine
from ..job import Job


def grow_opening_clifford(circuit: Circuit, job: Job) -> Iterator[Circuit]:
    """Yield the circuit with its opening state grown along each graph that may get laid out."""
    if not job.keeps_state_only:
        return
    opening, rest = _split_opening(circuit.entries)
    links = _links(opening.entries)
    wires = tuple(sorted(set(chain(*links))))
    for spread in (
        _ways_to_spread(circuit.num_qubits, links, _links(rest), job.machine) if links else ()
    ):
        gates, phase = rebuild_stabilizer_state(opening.entries, circuit.num_qubits, spread)
        before, after = _cost(links), _cost(_links(gates))
        if after.gates <= before.gates or after.depth < before.depth:
            count = len(circuit.entries) - len(rest)
            record = Rewrite("stabilizer state", wires, count, True, "", "growing", before, after)
            phases = [circuit.phase, *opening.phases, phase]
            yield circuit.rewritten([*gates, *rest], sum_angles(phases), record)


def _split_opening(entries: Sequence[GateEntry]) -> tuple[CliffordRzList, list[GateEntry]]:
    """Return the Clifford gates that no other operation precedes, and the rest."""
    opening, rest, closed = CliffordRzList(), [], set[int]()
    for name, wires, params in entries:
        if name and len(wires) < 3 and closed.isdisjoint(wires) and is_bound(params):
            own = CliffordRzList()
            own.add(name, wires, params)
            if all(part != "rz" for part, _, _ in own.entries):
                opening.entries += own.entries
                opening.phases += own.phases
                continue
        closed.update(wires)
        rest.append((name, wires, params))
    return opening, rest


def _links(entries: Sequence[GateEntry]) -> list[QubitPair]:
    return [(wires[0], wires[1]) for name, wires, _ in entries if name and len(wires) == 2]


def _cost(links: Sequence[QubitPair]) -> Cost:
    return Cost(len(links), depth_of((link, 1) for link in links))


def _ways_to_spread(
    size: int, opening: Sequence[QubitPair], later: Sequence[QubitPair], machine: Machine
) -> Iterator[Callable[[list[int]], list[QubitPair]]]:
    """Yield ways to copy a qubit: on the couplers if they are known, else on those it may get."""
    if machine.neighbours is None or (device := machine.graph) is None:
        yield doubling_tree
        return
    if len(machine.places) == size:
        yield partial(_along, device, [machine.places[wire] for wire in range(size)])
        return
    if later:  # the later gates decide the layout
        yield partial(_along, CouplingGraph(size, later), range(size))
        yield partial(_along, CouplingGraph(size, [*opening, *later]), range(size))
    yield partial(_anywhere, device)


def _along(graph: CouplingGraph, places: Sequence[int], wires: list[int]) -> list[QubitPair]:
    at = {places[wire]: wire for wire in wires}
    return [(at[a], at[b]) for a, b in broadcast_tree(graph, at, len(wires))]


def _anywhere(device: CouplingGraph, wires: list[int]) -> list[QubitPair]:
    """Return the shape of the device's quickest tree, for the layout stage to find again."""
    if len(wires) > device.size:  # Qiskit will refuse the circuit
        return doubling_tree(wires)
    tree = broadcast_tree(device, range(device.size), len(wires))
    at = dict(zip([tree[0][0], *(place for _, place in tree)], wires, strict=True))
    return [(at[a], at[b]) for a, b in tree]
