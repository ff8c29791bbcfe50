"""
The stored and the published codes, and the choice of the largest at each length.
"""

from sage_ad.optional import require_sage

require_sage()
