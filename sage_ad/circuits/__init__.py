"""
Gates, encoders and recoveries, for Qiskit and as OpenQASM.
"""
