"""
What sets codes side by side: tables of sizes, comparisons, the choice for a device, and plots.
"""

from sage_ad.optional import require_sage

require_sage()
