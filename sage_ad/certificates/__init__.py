"""
What a certificate is, and how it is shown: at a prompt, in a paper, and as data for the checker.
"""

from sage_ad.optional import require_sage

require_sage()
