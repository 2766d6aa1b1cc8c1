"""What things cost, and which of them to take."""
