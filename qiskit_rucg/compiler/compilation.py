"""One whole compilation: from the user's circuit to the best result of the optimization stage."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from ..ir import reasons
from ..ir.circuit import Circuit
from ..ir.report import SPARE_QUBITS, Rewrite, mark_as_unapplied
from ..ir.to_qiskit import to_qiskit
from ..rewrites.draft import Draft
from ..rewrites.job import Job
from ..target.cost import Objective
from ..target.machine import approximates
from ..target.rounding import Rounding
from ..verification.verify import verify
from .drafting import draft_circuit
from .search import find_router, try_drafts, try_resynthesis, try_routes
from .selector import Selector
from .stages import stages_of
from .stock import stock_pipeline
from .trials import Trial, TrialRunner, attempt


def compile_best(circuit: Circuit, stock: TrialRunner) -> Trial:
    """Return the best of stock Qiskit's result, our drafts and our routes.

    With no tolerance, the user's circuit is rounded as usual, and may itself be routed by us. With
    one, or with an ``approximation_degree``, all that is ours starts from exact circuits, and meets
    stock Qiskit's result only at the end.
    """
    tolerance, machine = stock.job.tolerance, stock.job.machine
    if tolerance is None and not approximates(stock.config):
        return _search(circuit, stock)
    if tolerance is None and machine.model.suits("rotation synthesis"):
        return stock.compile_draft(leave_to_qiskit(circuit))
    job = replace(stock.job, machine=replace(machine, rounding=Rounding()))
    exact = replace(stock, job=job, rounded=None, bounds_error=True)
    search = partial(_search, circuit, exact)
    # A basis that cannot take our one-qubit gates may still take those of Qiskit's own circuit.
    found = attempt(search) if machine.lacks_one_qubit_rules else search()
    ours = found if isinstance(found, Trial) else None
    best = _select_against_stock(ours, circuit, _stock_at_each_level(stock), tolerance)
    return best or search()  # with no result at all, this raises the cause


def select_draft(circuit: Circuit, runner: TrialRunner) -> Draft:
    """Return the draft that does best in Qiskit's own stages, for a caller to hand on."""
    drafts = draft_circuit(circuit, runner.job, runner.effort)
    selector = attempt(partial(try_drafts, drafts, runner)) if len(drafts) > 1 else None
    return selector.best.draft if isinstance(selector, Selector) and selector.best else drafts[-1]


def leave_to_qiskit(circuit: Circuit) -> Draft:
    """Return the circuit with a report that says why ``approximation_degree`` keeps us out."""
    record = Rewrite("circuit", (), len(circuit.entries), False, reasons.APPROXIMATES)
    return Draft(circuit, [record])


def _search(circuit: Circuit, runner: TrialRunner) -> Trial:
    """Return the best result for the objective.

    Feed-forward has a search of its own. Its drafts have so few gates that they would keep all
    others from a trial, although their measurements may cost more than those gates.
    """
    runner.keeps_snapshots = runner.graph is not None or runner.stages.searches_everywhere
    job = runner.job
    best, selector = _search_by_objective(circuit, runner)
    if not job.feed_forward:
        return best
    static = _search_by_objective(circuit, _rerun(circuit, runner, feed_forward=False))[0]
    faults = selector.weigh_faults
    if job.minimises_faults:
        return min(static, best, key=faults)
    is_noisier = job.objective == "balanced" and faults(best) > faults(static)
    return static if is_noisier else min(static, best, key=selector.standing_of)


def _search_by_objective(circuit: Circuit, runner: TrialRunner) -> tuple[Trial, Selector]:
    """Faults come from gates and from waits, so the fewest are sought by count and by product."""
    best, selector = _search_by_cost(circuit, runner)
    if not runner.job.minimises_faults:
        return best, selector
    other: Objective = "balanced" if runner.job.objective == "count" else "count"
    second = _search_by_cost(circuit, _rerun(circuit, runner, objective=other))[0]
    return min(best, second, key=selector.weigh_faults), selector


def _rerun(circuit: Circuit, runner: TrialRunner, **changes: Any) -> TrialRunner:
    """Return a runner for a changed job, which need not compile the user's circuit again."""
    second = replace(runner, job=replace(runner.job, **changes))
    second.trials.update({own: trial for own, trial in runner.trials.items() if own is circuit})
    return second


def _search_by_cost(circuit: Circuit, runner: TrialRunner) -> tuple[Trial, Selector]:
    drafts = draft_circuit(circuit, runner.job, runner.effort)
    router = find_router(runner)
    selector = try_drafts(drafts, runner, router)
    by_sabre = selector.best
    if router is not None:
        try_routes(selector, drafts, runner, router)
    if runner.stages.searches_everywhere:
        sources = {id(own.routed): own for own in (selector.best, selector.baseline) if own}
        try_resynthesis(selector, sources.values(), runner)
    best = selector.best
    assert best is not None and by_sabre is not None
    report = [*best.draft.report, *_record_device(best, by_sabre)]
    return best._replace(draft=replace(best.draft, report=report)), selector


def _record_device(best: Trial, by_sabre: Trial) -> Iterator[Rewrite]:
    """Yield the records of what was done on the device: qubits borrowed, and a route of ours."""
    if best.borrowed:
        size = best.draft.circuit.num_qubits
        places = best.as_circuit().layout.initial_index_layout()[size - best.borrowed : size]
        yield Rewrite(SPARE_QUBITS, (), 0, True, method="the device", ancillas=tuple(places))
    if best.method:
        yield Rewrite("routing", (), 0, True, "", best.method, by_sabre.cost, best.cost)


def _select_against_stock(
    ours: Trial | None, original: Circuit, runners: Iterable[TrialRunner], tolerance: float | None
) -> Trial | None:
    """Keep the promise for a result that was compiled with no rounding.

    Stock Qiskit rounds, and may gain by it. Its result counts if ``verify`` proves it to be within
    the tolerance; with ``None``, the user has asked for its approximations.

    Args:
        ours: The best result with no rounding; ``None`` if Qiskit could not compile any.
        original: The user's circuit.
        runners: Stock Qiskit, the highest level first.
        tolerance: The largest error.
    """

    def proved(trial: Trial, job: Job) -> Trial | None:
        if tolerance is None:
            return trial
        verdict = verify(
            to_qiskit(original),
            trial.as_circuit(),
            qubits_initially_zero=job.machine.starts_at_zero,
            tolerance=tolerance,
        )
        return trial._replace(error_bound=min(verdict.bounds[1], tolerance)) if verdict else None

    written = Draft(original, mark_as_unapplied(ours.draft.report if ours else ()))
    for runner in runners:
        stock = attempt(partial(runner.compile_draft, written))
        if not isinstance(stock, Trial) or (ours and Selector(stock, runner.job).accepts(ours)):
            continue  # ours keeps the promise, whatever the error of this one
        if (baseline := proved(stock, runner.job)) is not None:
            return baseline
    return ours


def _stock_at_each_level(stock: TrialRunner) -> Iterator[TrialRunner]:
    """Yield the user's level; then, under a tolerance, the lower ones if no stage was changed."""
    yield stock
    if stock.job.tolerance is not None and stock.stages.is_stock:
        for level in range(stock.level - 1, 0, -1):
            is_routed = stock.job.machine.neighbours is not None
            stages = stages_of(stock_pipeline(stock.config, level), guards_loops=is_routed)
            yield replace(stock, stages=stages, level=level)
