"""
Code files: reading them as people have them, and writing them for other systems.

``reading.py`` hands a text to ``formats.py``, whose ``READERS`` name the formats that are read.
What is in none of them goes to ``plain_text.py``. There ``tokens.py`` splits it, ``headings.py``
parts names from data, a ``*_grammar.py`` parses the data, and a ``*_codes.py`` makes the code.
The ``WRITERS`` of ``writing.py`` name the formats that are written.

File contents are only ever parsed, never evaluated or unpickled.
"""

from sage_ad.optional import require_sage

require_sage()
