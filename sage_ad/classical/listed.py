"""
The names that have moved to :mod:`sage_ad.classical.code`, where saved objects still find them.
"""

from sage_ad.classical.code import AsymmetricCode, BinaryCodeLike, as_binary_code

__all__ = ["AsymmetricCode", "BinaryCodeLike", "as_binary_code"]
