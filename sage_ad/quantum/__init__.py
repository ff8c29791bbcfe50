"""
The kinds of quantum code, with their constructions, conditions and enumerators.
"""
