"""
Noise, and the entanglement fidelity of recoveries from it.
"""
