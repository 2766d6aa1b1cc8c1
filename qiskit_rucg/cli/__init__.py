"""The ``qiskit-rucg`` command."""
