"""
The ``sage-ad`` command: argument parsing and printing, nothing else.
"""
