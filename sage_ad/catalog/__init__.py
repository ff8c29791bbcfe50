"""
The best known codes as data, and the tables and plots that compare codes.
"""

from sage_ad.optional import require_sage

require_sage()
