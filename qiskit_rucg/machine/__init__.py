"""What a circuit is compiled for, and what circuits cost there."""
