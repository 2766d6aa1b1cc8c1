"""Optimization-stage plugins. Qiskit imports this module on every ``transpile``."""

from __future__ import annotations

from typing import Literal

from qiskit.transpiler import PassManager, PassManagerConfig
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin


class BalancedOptimization(PassManagerStagePlugin):
    """``optimization_method="rucg"``: Qiskit's own stage, after resynthesis if that gains."""

    objective: Literal["balanced", "depth", "count"] = "balanced"

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        from ..passes.guarded import BestOptimization

        level = 2 if optimization_level is None else optimization_level
        return PassManager([BestOptimization(self.objective, pass_manager_config, level)])


class DepthOptimization(BalancedOptimization):
    """``optimization_method="rucg_depth"``."""

    objective = "depth"


class CountOptimization(BalancedOptimization):
    """``optimization_method="rucg_count"``."""

    objective = "count"
