"""
The formats that a text is tried in. A new one is a function, and a line in ``READERS``.

A reader takes the text and the user's request. It returns the code, or ``None`` if the text is
not in its format. If the text is in its format and has a fault, it raises ``text.error``.
"""

from collections.abc import Callable
from dataclasses import replace

from sage_ad.files.json_yaml import code_in_json, code_in_yaml
from sage_ad.files.other_readings import unreadable
from sage_ad.files.own_formats import is_list_of_ours, native_code
from sage_ad.files.plain_text import code_in_plain_text
from sage_ad.files.solver_answers import code_in_solver_answer
from sage_ad.files.stabilizer_matrices import code_in_codetables_page, code_in_matrix_market
from sage_ad.files.state_codes import code_in_printed_rows
from sage_ad.files.text import (
    GROUP_FORMATS,
    KET_FORMATS,
    ROW_FORMATS,
    AnyCode,
    CodeFileError,
    DoubtError,
    Request,
    Text,
)

# In the order in which they are tried, each with the values of --input-format that it serves.
READERS: dict[Callable[[Text, Request], AnyCode | None], tuple[str, ...]] = {
    code_in_printed_rows: ("states",),
    code_in_json: GROUP_FORMATS,
    code_in_matrix_market: ROW_FORMATS,
    code_in_codetables_page: ROW_FORMATS,
    code_in_yaml: GROUP_FORMATS,
    code_in_solver_answer: ("auto", "words", "vertices"),
}


def code_in_text(text: Text, request: Request) -> AnyCode:
    """Try the package's own formats, then the ``READERS``, and last of all plain text."""
    is_as_written = request.input_format in KET_FORMATS and not request.add_complements
    if is_as_written and (code := native_code(text)) is not None:
        return code
    if request.input_format == "auto" and is_list_of_ours(text):
        request = replace(request, input_format="words")
    try:
        for reader, served in READERS.items():
            if request.input_format in served and (code := reader(text, request)) is not None:
                return code
        return code_in_plain_text(text, request)
    except DoubtError:
        raise
    except CodeFileError as error:
        raise unreadable(text, error) from None
