"""
Searches for large codes: heuristic, under symmetry groups, and exact.
"""

from sage_ad.optional import require_sage

require_sage()
