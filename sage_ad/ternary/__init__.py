"""
Ternary codes, whose trits stand for pairs of bits.
"""

from sage_ad.optional import require_sage

require_sage()
