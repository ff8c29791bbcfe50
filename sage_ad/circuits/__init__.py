"""
Gates, encoders and recoveries, for Qiskit and as OpenQASM.
"""

from sage_ad.optional import require_sage

require_sage()
