"""The public names. ``__init__.py`` reads this list, and so do type checkers."""

# Sorting would give each name an import statement of its own.
# ruff: noqa: I001
from .explanation.explain import Explanation as Explanation, explain as explain
from .ir.depth import Cost as Cost
from .ir.report import Rewrite as Rewrite
from .library.cascade import CascadeGate as CascadeGate
from .library.parametric import (
    MultiplexedRotationGate as MultiplexedRotationGate,
    ParametricDiagonalGate as ParametricDiagonalGate,
)
from .library.rucg import RUCGGate as RUCGGate
from .library.select import SelectGate as SelectGate
from .library.templates import (
    DiagonalTemplate as DiagonalTemplate,
    MultiplexedRotationTemplate as MultiplexedRotationTemplate,
    StateTemplate as StateTemplate,
)
from .synthesis.cascades.synth import (
    synth_block_cascade as synth_block_cascade,
    synth_block_cascade_load as synth_block_cascade_load,
    synth_block_cascade_select as synth_block_cascade_select,
    synth_cascade_grid as synth_cascade_grid,
    synth_cascade_line as synth_cascade_line,
    synth_cascade_log as synth_cascade_log,
    synth_cx_ladder as synth_cx_ladder,
)
from .synthesis.controlled.synth import (
    synth_mcsu2 as synth_mcsu2,
    synth_mcu_chain as synth_mcu_chain,
    synth_mcu_gray as synth_mcu_gray,
    synth_mcu_linear_depth as synth_mcu_linear_depth,
    synth_mcu_tree as synth_mcu_tree,
)
from .synthesis.diagonals.synth import (
    synth_diagonal as synth_diagonal,
    synth_diagonal_gray as synth_diagonal_gray,
    synth_sparse_diagonal as synth_sparse_diagonal,
    synth_sparse_diagonal_gray as synth_sparse_diagonal_gray,
    synth_sparse_diagonal_rounds as synth_sparse_diagonal_rounds,
)
from .synthesis.multiplexers.synth import (
    synth_multiplexed_rotation as synth_multiplexed_rotation,
    synth_multiplexer as synth_multiplexer,
    synth_state as synth_state,
)
from .synthesis.pauli_networks.synth import synth_pauli_network as synth_pauli_network
from .synthesis.rucg.groups import (
    AdderGroup as AdderGroup,
    HamiltonianGroup as HamiltonianGroup,
    PhaseGroup as PhaseGroup,
    RotationGroup as RotationGroup,
    TargetGroup as TargetGroup,
)
from .synthesis.rucg.synth import (
    frequency_vector as frequency_vector,
    synth_rucg_depth as synth_rucg_depth,
    synth_rucg_size as synth_rucg_size,
    synth_shared_target as synth_shared_target,
)
from .transpiler.passes.patterns import (
    CascadeSynthesis as CascadeSynthesis,
    CliffordTSynthesis as CliffordTSynthesis,
    DiagonalSynthesis as DiagonalSynthesis,
    LogicSynthesis as LogicSynthesis,
    MultiControlledSynthesis as MultiControlledSynthesis,
    MultiplexerSynthesis as MultiplexerSynthesis,
    RUCGSynthesis as RUCGSynthesis,
    StatePreparationSynthesis as StatePreparationSynthesis,
)
from .transpiler.passes.routed import RoutedSynthesis as RoutedSynthesis
from .transpiler.preset import generate_pass_manager as generate_pass_manager
from .verification.verdict import Verification as Verification
from .verification.verify import verify as verify
