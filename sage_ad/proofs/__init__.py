"""
The paper's statements, as claims that the machine checks step by step.
"""

from sage_ad.optional import require_sage

require_sage()
