"""
The error for a file that cannot be read as a code.
"""


class CodeFileError(ValueError):
    r"""
    A file does not hold a code in any known form. The message has place, cause and remedy.

    EXAMPLES::

        sage: from io import StringIO
        sage: from sage_ad import read_code
        sage: read_code(StringIO("0000\n0O11"))
        Traceback (most recent call last):
        ...
        sage_ad.files.errors.CodeFileError: line 2, column 2: stray symbol 'O' in '0O11';
        correct it, or start the line with # if it is a comment. What can be read: words (0011), ...
    """
