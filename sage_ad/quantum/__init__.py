"""
The kinds of quantum code, with their constructions, conditions and enumerators.
"""

from sage_ad.optional import require_sage

require_sage()
