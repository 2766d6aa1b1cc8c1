"""The rewrites in their order, each with the circuits that it is run on.

A rewrite is a function from a ``Draft`` and a ``Job`` to equal drafts. To add one, add a line
to ``STEPS``.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from operator import le
from typing import Literal, NamedTuple

from ..analysis.values.screening import LogicProspect, screen_for_logic
from ..ir.circuit import Circuit
from ..ir.depth import Cost
from ..rewrites.draft import Draft
from ..rewrites.gate_order import gather_like_gates
from ..rewrites.job import Job
from ..rewrites.measured.closing_diagonals import build_up_to_diagonals
from ..rewrites.measured.early_measurement import measure_controls_early
from ..rewrites.measured.measured_ands import undo_ands_by_measurement
from ..rewrites.measured.unseen_gates import drop_unseen_gates
from ..rewrites.patterns.rewrite import resynthesize_patterns
from ..rewrites.pauli_frames import rebuild_on_couplings, rebuild_pauli_stretches
from ..rewrites.reversible_logic.rewrite import simplify_reversible_logic
from ..rewrites.spare_qubits import borrow_spare_qubits
from ..rewrites.states import rebuild_preparations
from ..rewrites.swaps import relabel_swaps
from ..rewrites.t_count.rewrite import layer_rotations, merge_rotations, t_cost_once_merged
from ..rewrites.zero_state.known_bits import drop_gates_on_known_bits
from ..rewrites.zero_state.opening_clifford import grow_opening_clifford
from ..target.cost import TCost
from ..target.rounding import Rounding
from ..target.stopping import is_negligible
from .drafts import Drafts


class RewriteStep(NamedTuple):
    """One line of the list.

    Attributes:
        name: By which later steps find its results.
        rewrite: Yields the alternatives. One with its input's own circuit only adds a report.
        inputs: Picks the circuits that it is run on, from those that there are so far.
        role: ``"estimated"`` results contend if their estimate shows a gain. ``"planned"`` ones
            always do, in their own order, since the rewrite has priced the whole circuit and its
            routing. ``"preparatory"`` ones are only inputs. A ``"simplifying"`` one contends, and
            is the start for all later steps.
    """

    name: str
    rewrite: Callable[[Draft, Job], Iterable[Draft]]
    inputs: Callable[[Drafts], Iterable[Draft]]
    role: Literal["estimated", "planned", "preparatory", "simplifying"] = "estimated"


def _resynthesize_exactly(source: Draft, job: Job) -> Iterator[Draft]:
    """Drop no small angle: an earlier rewrite may have made it, and stock Qiskit then has none."""
    machine = replace(job.machine, rounding=Rounding())
    return resynthesize_patterns(source, replace(job, machine=machine))


def _start(drafts: Drafts) -> list[Draft]:
    return [drafts.start]


def _after(*steps: str) -> Callable[[Drafts], list[Draft]]:
    return lambda drafts: _unfinished(drafts, _made_by(drafts, *steps))


def _made_by(drafts: Drafts, *steps: str) -> list[Draft]:
    return [draft for step in steps for draft in drafts.made_by(step)]


def _start_and(*steps: str) -> Callable[[Drafts], list[Draft]]:
    return lambda drafts: [drafts.start, *_made_by(drafts, *steps)]


def _best_if_measured(drafts: Drafts) -> list[Draft]:
    """Constructions end in phases and uncompute their ancillas, which may go unseen too."""
    found = [] if drafts.job.readout is None else drafts.cheapest(drafts.contenders())
    return [draft for draft in found if draft.circuit is not drafts.start.circuit]


def _with_ands(drafts: Drafts) -> list[Draft]:
    """The user's ANDs are plainest as written. Those of tables exist only once they are built."""
    if not drafts.job.feed_forward:
        return []
    found = _start_and("early", "patterns", "spare")(drafts) + drafts.cheapest(drafts.contenders())
    return list({draft.circuit: draft for draft in found}.values())


def _unfinished(drafts: Drafts, found: Iterable[Draft]) -> list[Draft]:
    """Leave out each circuit that a finished one matches in both count and depth."""
    costs = [drafts.estimate(other) for other in drafts.contenders() if other.is_finished]
    return [
        draft
        for draft in found
        if not any(all(map(le, own, drafts.estimate(draft))) for own in costs)
    ]


def _start_in_reach(drafts: Drafts) -> list[Draft]:
    return _unfinished(drafts, [drafts.start]) if _is_in_reach(drafts, drafts.start) else []


def _is_in_reach(drafts: Drafts, draft: Draft) -> bool:
    """Say whether a circuit is close enough to the patterns' result for small gains to matter."""
    size, rivals = draft.circuit.view(_count_multi_qubit), drafts.made_by("patterns")
    return all(
        size <= drafts.effort.reach * rival.circuit.view(_count_multi_qubit) for rival in rivals
    )


def _count_multi_qubit(circuit: Circuit) -> int:
    return sum([len(wires) > 1 for _, wires, _ in circuit.entries])


def _start_with_logic(drafts: Drafts) -> list[Draft]:
    """Patterns hide no parity from phase folding, so folding alone can wait for them."""
    if drafts.job.family.is_logic_alone:
        return [drafts.start]
    least = LogicProspect.PAIRS if drafts.made_by("patterns") else LogicProspect.FOLDING
    return [
        draft for draft in _start_in_reach(drafts) if draft.circuit.view(screen_for_logic) >= least
    ]


def _logic_with_patterns(drafts: Drafts) -> list[Draft]:
    """Pairing gates makes no pattern, so this needs some to have been found before."""
    found = _after("logic")(drafts) if drafts.made_by("patterns") else []
    return [draft for draft in found if drafts.is_contender(draft) and _is_in_reach(drafts, draft)]


def _patterns_with_logic(drafts: Drafts) -> Iterator[Draft]:
    """A parity network repeats parities by design, which is no reason to fold its phases.

    So the user's circuit must have shown some logic. If that was only pairs of gates, one
    construction by itself must still show such pairs. A draft that is much the same as the user's
    circuit has nothing new to show, if that was searched.
    """
    for draft in _after("patterns")(drafts) if drafts.job.family.values else ():
        if not (written := drafts.start.circuit.view(screen_for_logic)):
            return
        least = written if len(draft.applied) == 1 else LogicProspect.FOLDING
        if draft.circuit.view(screen_for_logic) >= least and not (
            _start_with_logic(drafts) and _is_much_the_same(drafts, draft)
        ):
            yield draft


def _is_much_the_same(drafts: Drafts, draft: Draft) -> bool:
    return is_negligible(drafts.estimate(draft), drafts.estimate(drafts.start))


def _spare_with_logic(drafts: Drafts) -> list[Draft]:
    """Ancillas do not change whether the user's own gates pair."""
    return drafts.made_by("spare") if drafts.made_by("logic") else []


def _best_and_start(drafts: Drafts) -> list[Draft]:
    """The best draft may have hidden the opening Clifford gates in a network."""
    best = drafts.cheapest(drafts.contenders()) if drafts.job.keeps_state_only else []
    return list(dict.fromkeys([*best, drafts.start]))


def _best_for_layout(drafts: Drafts) -> list[Draft]:
    """The best draft that already leaves swaps to the layout; else the best of all."""
    if not drafts.job.machine.may_permute:
        return []
    permuting = [entry.draft for entry in drafts.entries if entry.draft.circuit.permutes]
    return drafts.cheapest(permuting or drafts.contenders() or [drafts.start])


def _every_draft(drafts: Drafts) -> list[Draft]:
    """Merging can turn any draft into the best, as it saves more in some than in others."""
    others = (entry.draft for entry in drafts.entries if entry.step != "order")
    return [drafts.original, *others]


def _fewest_t_and_best(drafts: Drafts) -> list[Draft]:
    """Layering takes long and mostly lowers depth, so it gets two drafts only."""
    if not drafts.job.merges_t_gates:
        return []
    is_exact = t_cost_once_merged(drafts.original.circuit, drafts.job).exact
    found = [
        draft for draft in _every_draft(drafts) if _is_exact(drafts.estimate(draft)) or not is_exact
    ]
    return list(dict.fromkeys(drafts.cheapest(found, "count") + drafts.cheapest(found)))


def _is_exact(cost: Cost) -> bool:
    return isinstance(cost, TCost) and cost.exact


STEPS = (
    RewriteStep("known bits", drop_gates_on_known_bits, _start, "simplifying"),
    RewriteStep("unseen", drop_unseen_gates, _start, "simplifying"),
    RewriteStep("patterns", resynthesize_patterns, _start, "planned"),
    RewriteStep("states", rebuild_preparations, _start),
    RewriteStep("states, patterns", _resynthesize_exactly, _after("states")),
    RewriteStep("pauli", rebuild_pauli_stretches, _start_in_reach),
    RewriteStep("pauli on couplings", rebuild_on_couplings, _start_in_reach, "planned"),
    RewriteStep("pauli, patterns", _resynthesize_exactly, _after("pauli"), "planned"),
    RewriteStep("logic", simplify_reversible_logic, _start_with_logic),
    RewriteStep("logic, patterns", _resynthesize_exactly, _logic_with_patterns),
    RewriteStep("patterns, logic", simplify_reversible_logic, _patterns_with_logic),
    RewriteStep("order", gather_like_gates, _start_in_reach, "preparatory"),
    RewriteStep("order, patterns", resynthesize_patterns, _after("order")),
    RewriteStep("spare", borrow_spare_qubits, _start),
    RewriteStep("spare, logic", simplify_reversible_logic, _spare_with_logic),
    RewriteStep("early", measure_controls_early, _start),
    RewriteStep("closing", build_up_to_diagonals, _start_and("early")),
    RewriteStep("measured, patterns", _resynthesize_exactly, _after("early", "closing")),
    RewriteStep("measured, logic", simplify_reversible_logic, _after("early", "closing")),
    RewriteStep("opening", grow_opening_clifford, _best_and_start, "planned"),
    RewriteStep("best, unseen", drop_unseen_gates, _best_if_measured),
    RewriteStep("ands", undo_ands_by_measurement, _with_ands),
    RewriteStep("ands, logic", simplify_reversible_logic, _after("ands")),
    RewriteStep("swaps", relabel_swaps, _best_for_layout),
    RewriteStep("merged", merge_rotations, _every_draft),
    RewriteStep("layered", layer_rotations, _fewest_t_and_best),
)
