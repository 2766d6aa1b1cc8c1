"""Operations and regions of a circuit to patterns. Nothing here emits a gate."""
