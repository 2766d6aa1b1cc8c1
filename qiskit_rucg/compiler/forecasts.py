"""Which drafts are worth a trial. A wrong forecast can cost a gain, but never the promise."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import rustworkx as rx

from ..analysis.estimates import estimate_cost
from ..ir.circuit import Circuit, elide_relabelling_swaps
from ..ir.depth import Cost
from ..target.machine import Machine
from .effort import Effort
from .trials import Trial

_MISFIT = 2
"""Routing at least doubles a circuit that does not fit the device."""

_NOISE = 1.02
"""A forecast must be this much better than the best result: Sabre's luck is worth as much."""


def forecast_cost(
    draft: Circuit, tried: Sequence[Trial], machine: Machine, effort: Effort
) -> Cost | None:
    """Return a hopeful cost for a draft once compiled; ``None`` if only a trial can tell.

    Args:
        draft: The circuit.
        tried: The trials so far; that of the user's circuit first.
        machine: What they are compiled for.
        effort: How many gates may be compiled on trust.
    """
    if not tried[0].needed_swaps and (reach := _reach_if_misfit(draft, machine)) is not None:
        gates, depth = estimate_cost(draft, machine)
        return Cost(_MISFIT * gates, _MISFIT * max(depth, reach))
    if machine.model.charges_rotations:
        return None
    for trial in tried[1:]:  # two rewrites often arrive at the same circuit
        if estimate_cost(trial.draft, machine) == estimate_cost(draft, machine):
            return trial.cost
    if sum(trial.cost.gates for trial in tried[1:]) > effort.gates_on_trust:
        return _by_analogy(draft, tried, machine)
    return None


def _reach_if_misfit(draft: Circuit, machine: Machine) -> int | None:
    """If some qubit has more partners than the device allows, return how far apart qubits lie."""
    if machine.degree is None or machine.graph is None:
        return None
    partners: dict[int, set[int]] = defaultdict(set)
    for name, wires, _ in (elide_relabelling_swaps(draft) if draft.permutes else draft).entries:
        if name and len(wires) == 2:
            partners[wires[0]].add(wires[1])
            partners[wires[1]].add(wires[0])
    if all(len(others) <= machine.degree for others in partners.values()):
        return None
    links: rx.PyGraph = rx.PyGraph()
    links.extend_from_edge_list([(a, b) for a, others in partners.items() for b in others])
    ball = machine.graph.ball(max(map(len, rx.connected_components(links))))
    return min(machine.graph.distances[ball[0]][ball[-1]], len(ball))


def _by_analogy(draft: Circuit, tried: Sequence[Trial], machine: Machine) -> Cost:
    """Scale the draft's estimate as that of the luckiest trial was scaled by compiling."""
    known = [(trial.cost, estimate_cost(trial.draft, machine)) for trial in tried]
    scales = [min(real[i] / max(guess[i], 1) for real, guess in known) for i in (0, 1)]
    gates, depth = estimate_cost(draft, machine)
    return Cost(round(_NOISE * scales[0] * gates), round(_NOISE * scales[1] * depth))
