"""The passes that keep a promise against stock Qiskit, by compiling their circuits both ways."""

from __future__ import annotations

import copy
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial

from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import PassManagerConfig, StagedPassManager, TransformationPass

from ...compiler.drafting import draft_circuit
from ...compiler.exact import without_rounding
from ...compiler.loops import has_endangered_loop
from ...compiler.report import DRAFT_KEY, Draft
from ...compiler.selector import Selector, select_against_stock, select_draft, select_route
from ...compiler.stages import Stages, StageState, stages_of
from ...compiler.stock import stock_pipeline
from ...compiler.trials import Trial, TrialRunner
from ...ir import reasons
from ...ir.circuit import Circuit
from ...ir.from_qiskit import from_qiskit
from ...ir.report import Rewrite
from ...ir.to_qiskit import to_qiskit
from ...qiskit_internals import preset_pipeline
from ...rewrites.families import EVERYTHING
from ...rewrites.job import Job
from ...target.cost import Objective
from ...target.machine import approximates, couplings_of, machine_for, neighbours_in, places_in
from ...target.rounding import Rounding
from .patterns import RUCGSynthesis

_LOOP_WARNING = (
    "This circuit leaves a loop by break or continue. Qiskit's router can leave swaps outstanding"
    " there, which gives wrong outcomes. init_method='rucg' has left the circuit as it is;"
    " qiskit_rucg.generate_pass_manager routes such loops correctly."
)


def _left_alone(circuit: Circuit) -> Circuit:
    return replace(
        circuit, report=[Rewrite("circuit", (), len(circuit.entries), False, reasons.APPROXIMATES)]
    )


class GuardedSynthesis(RUCGSynthesis):
    """``RUCGSynthesis``, kept only if the fully compiled circuit beats stock Qiskit's."""

    def __init__(self, objective: Objective, config: PassManagerConfig, level: int) -> None:
        super().__init__(objective)
        self.config, self.level = config, level
        self._job = replace(self._job, machine=machine_for(config, level))

    @cached_property
    def stock(self) -> StagedPassManager:
        return stock_pipeline(self.config, self.level)

    def __getstate__(self) -> dict[str, object]:  # Qiskit's own passes hold lambdas
        return {name: value for name, value in vars(self).items() if name != "stock"}

    @property
    def needs_routing(self) -> bool:
        return neighbours_in(couplings_of(self.config.target, self.config.coupling_map)) is not None

    def job_with(self, tolerance: float | None, keeps_state_only: bool) -> Job:
        """Return this pass's job, with the options that only ``generate_pass_manager`` has."""
        return replace(self._job, tolerance=tolerance, keeps_state_only=keeps_state_only)

    def _runner(self, circuit: Circuit, stages: Stages) -> TrialRunner:
        machine = self._job.machine.for_circuit(circuit)
        machine = replace(machine, places=places_in(self.config, self.level, machine, circuit))
        job = replace(self._job, machine=machine)
        return TrialRunner(stages, self.config, self.level, job, self.property_set)

    def _finalists(self, drafts: list[Circuit], runner: TrialRunner) -> list[Circuit]:
        """Choose among drafts without our optimization stage, which takes most of a trial."""
        config = copy.copy(self.config)
        config.optimization_method = None
        stages = stages_of(stock_pipeline(config, self.level))
        leader = select_draft(drafts, replace(runner, stages=stages))
        return [leader] if leader.entries is drafts[-1].entries else [leader, drafts[-1]]

    def _record(self, draft: Circuit) -> None:
        self.property_set[DRAFT_KEY] = Draft(to_qiskit(draft), draft.report, draft.error_bound)

    def _compile(self, circuit: Circuit) -> tuple[Circuit, DAGCircuit | None]:
        if has_endangered_loop(circuit) and self.needs_routing:
            warnings.warn(_LOOP_WARNING, stacklevel=1)
            return circuit, None
        if approximates(self.config):
            return _left_alone(circuit), None
        runner = self._runner(circuit, stages_of(self.stock))
        drafts = draft_circuit(circuit, runner.job, runner.effort)
        if len(drafts) > 2 and str(self.config.optimization_method).startswith("rucg"):
            drafts = self._finalists(drafts, runner)
        draft = select_draft(drafts, runner)
        self._record(draft)
        if draft.entries is circuit.entries:
            return draft, None
        start = runner.start(draft)
        self.property_set.update(start.properties)
        return draft, start.dag


class BestCompilation(GuardedSynthesis):
    """All stages from ``init`` to ``optimization``, for the draft that comes through them best."""

    def __init__(self, guard: GuardedSynthesis, stages: Stages, job: Job) -> None:
        RUCGSynthesis.__init__(self)
        self.config, self.level = guard.config, guard.level
        self._job, self._stages = job, stages

    def _compile(self, circuit: Circuit) -> tuple[Circuit, DAGCircuit | None]:
        stock, tolerance = self._runner(circuit, self._stages), self._job.tolerance
        if tolerance is None and not approximates(self.config):
            best = self._best(circuit, stock)
        elif tolerance is None and stock.job.machine.model.charges_rotations:
            best = stock.compile_draft(_left_alone(circuit))
        else:
            machine = replace(stock.job.machine, rounding=Rounding(), merges_blocks=False)
            job, stages = replace(stock.job, machine=machine), without_rounding(self._stages)
            best = self._best(circuit, replace(stock, job=job, stages=stages, is_exact=True))
            best = select_against_stock(best, circuit, self._stock_runners(stock), tolerance)
        result = best.result.adopted(self.property_set)
        self._record(best.draft)
        return replace(best.draft, error_bound=best.error_bound), result

    def _best(self, circuit: Circuit, runner: TrialRunner) -> Trial:
        runner.keeps_snapshots = runner.graph is not None
        draft = select_draft(draft_circuit(circuit, runner.job, runner.effort), runner)
        incumbent = runner.compile_draft(draft)
        best = select_route(incumbent, runner)
        record = Rewrite("routing", (), 0, True, "", best.method, incumbent.cost, best.cost)
        report = [*best.draft.report, *[record] * bool(best.method)]
        return best._replace(draft=replace(best.draft, report=report))

    def _stock_runners(self, stock: TrialRunner) -> Iterator[TrialRunner]:
        """The user's level; then, under a tolerance, the lower ones if no stage was changed."""
        yield stock
        if self._job.tolerance is not None and self._stages.is_stock:
            for level in range(self.level - 1, 0, -1):
                pipeline = stock_pipeline(self.config, level)
                stages = stages_of(pipeline, guards_loops=self.needs_routing)
                yield replace(stock, stages=stages, level=level)


class BestOptimization(TransformationPass):
    """Qiskit's optimization stage, on the circuit as it is or resynthesised, as ends better."""

    def __init__(self, objective: Objective, config: PassManagerConfig, level: int) -> None:
        super().__init__()
        config = copy.copy(config)
        config.init_method = config.optimization_method = None
        self._config, self._level = config, level
        self._job = Job(EVERYTHING, objective, machine_for(config, level))
        self._stages = stages_of(preset_pipeline(config, level))

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Return the optimised circuit."""
        runner = TrialRunner(
            self._stages, self._config, self._level, self._job, self.property_set, True
        )
        draft = from_qiskit(dag_to_circuit(dag), self._job.machine.fixed)
        stock = runner.finish(draft, StageState(dag, self.property_set), is_translated=True)
        selector = Selector(stock, self._job)
        if not (self._job.machine.model.charges_rotations or approximates(self._config)):
            selector.offer(partial(runner.resynthesize, stock, everywhere=True))
        return (selector.best or stock).result.adopted(self.property_set)
