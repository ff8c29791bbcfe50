"""
Noise, and the entanglement fidelity of recoveries from it.
"""

from sage_ad.optional import require_sage

require_sage()
