"""
Quantum codes from self-complementary 1-codes: structure, fidelity and circuits.
"""
