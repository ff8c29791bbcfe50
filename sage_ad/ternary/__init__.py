"""
Ternary codes, whose trits stand for pairs of bits.
"""
