"""The pass that follows the values on the wires, and looks for no pattern."""

from __future__ import annotations

from ...rewrites import families
from .patterns import _Resynthesis


class LogicSynthesis(_Resynthesis):
    """Pair Toffolis, wide flips and multiplexers with their inverses, and merge equal phases."""

    _family = families.LOGIC
