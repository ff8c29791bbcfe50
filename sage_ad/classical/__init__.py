"""
Binary codes for the Z-channel, on which a 1 may decay to 0 and a 0 stays.
"""

from importlib import import_module

from sage_ad.optional import require_sage

require_sage()
import_module("sage_ad.classical.ternary_code")  # which registers the ternary images
