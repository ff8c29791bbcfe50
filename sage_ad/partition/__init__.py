"""
Partition codes: their equations, colourings, counting and certificates, and the choice of the best.

The family's circuits, search strategy and claims are one module each in those layers.
"""

from sage_ad.optional import require_sage

require_sage()
