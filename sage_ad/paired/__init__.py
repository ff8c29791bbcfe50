"""
Paired codes: stabilizer codes for several decays, from the columns of a classical code.

The family's search strategy and claims are one module each in those layers.
"""

from sage_ad.optional import require_sage

require_sage()
