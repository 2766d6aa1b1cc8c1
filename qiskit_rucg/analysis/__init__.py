"""What a circuit computes and what Qiskit would spend on it. Nothing here changes a circuit."""
