"""The preset pass manager, with all that the package has."""

from __future__ import annotations

import copy
from dataclasses import replace
from functools import partial
from typing import Any

from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import StagedPassManager, generate_preset_pass_manager

from ..compiler.routes import Contest
from ..compiler.selector import Trial
from ..compiler.stages import ContestManager, Stages
from ..compiler.trials import Entry, Rules
from ..ir.report import Rewrite
from ..qiskit_internals import preset_pipeline
from ..rewrites.job import Draft, Job
from ..target.cost import Objective, checked_objective
from ..target.measure import measure_cost
from .passes.guarded import GuardedSynthesis

_METHODS = {"balanced": "rucg", "depth": "rucg_depth", "count": "rucg_count"}


def generate_pass_manager(
    optimization_level: int = 2,
    backend: Any = None,
    *,
    objective: Objective = "balanced",
    **options: Any,
) -> StagedPassManager:
    """Return Qiskit's preset pass manager, with every gain that this package has.

    Takes what ``generate_preset_pass_manager`` takes. By ``objective``, the result is never worse
    than that preset's with the same options, nor than with ``init_method="rucg"``.
    """
    ours = options | {"init_method": _METHODS[checked_objective(objective)]}
    manager = generate_preset_pass_manager(optimization_level, backend, **ours)
    guard = manager.init.to_flow_controller().tasks[0]
    config, level = copy.copy(guard._config), guard._level
    if not config.basis_gates:
        return manager
    named = options.get("init_method")
    config.init_method = None if named in _METHODS.values() else named
    manager.init = (preset_pipeline(config, level) if named else guard.stock).init
    rules = Rules(config, level, objective, measure_cost)
    return ContestManager(manager, partial(BestCompilation, rules))


class BestCompilation(GuardedSynthesis):
    """All stages from ``init`` to ``optimization``, for the draft that comes through them best."""

    def __init__(self, rules: Rules, stages: Stages) -> None:
        super().__init__(rules.objective, rules.config, rules.level)
        self._rules, self._stages = rules, stages

    def _winner(self, drafts: list[Draft], job: Job) -> Draft:
        contest = Contest(self._stages, self._rules)

        def entry(draft: Draft) -> Entry:
            return contest.enter(draft, self._start(draft))

        winner = Trial(self._config, job, lambda d: entry(d).cost).winner(drafts)
        holder = contest.entries.get(winner) or entry(winner)
        best = contest.best(holder, job.machine.places, job.machine.bounded_rzz)
        self._result, method = best.result.adopted(self.property_set), best.method
        record = Rewrite("routing", (), 0, True, "", method, holder.cost, best.cost)
        return replace(best.source, records=[*best.source.records, *[record] * bool(method)])

    def _as_dag(self, draft: Draft) -> DAGCircuit:
        return self._result

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        super().run(dag)
        return self._result
