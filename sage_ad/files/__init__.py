"""
Code files: reading them as people have them, and writing them for other systems.

File contents are only ever parsed, never evaluated or unpickled.
"""

from sage_ad.optional import require_sage

require_sage()
