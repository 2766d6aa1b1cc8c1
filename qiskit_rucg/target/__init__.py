"""What a circuit is compiled for: the machine, its couplings, and what circuits cost there."""
