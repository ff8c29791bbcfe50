"""
Running a command. Only its own module is imported, so that a quick one starts quickly.
"""

import warnings
from argparse import Namespace
from importlib import import_module

from sage_ad.atomic import check_writable
from sage_ad.classical.witnesses import InvalidCodeError
from sage_ad.cli.streams import note
from sage_ad.progress import progress_of

_MODULES = {
    "verify": "verify_command",
    "search": "search_command",
    "fidelity": "fidelity_commands",
    "compare": "fidelity_commands",
    "certify": "certificate_commands",
    "circuit": "device_commands",
    "memory": "device_commands",
    "choose": "device_commands",
    "bound": "certificate_commands",
    "checker": "certificate_commands",
    "equivalent": "certificate_commands",
}


def run_command(options: Namespace) -> int:
    if getattr(options, "output", None) == "-":
        options.output = None
    if getattr(options, "output", None) is not None:
        check_writable(options.output)
    module = import_module(f"sage_ad.cli.{_MODULES.get(options.command, 'code_commands')}")
    try:
        shown = False if getattr(options, "quiet", False) else None
        with warnings.catch_warnings(), progress_of(options.command, shown, in_logs=True):
            warnings.showwarning = lambda message, *_, **__: note(message)
            return getattr(module, f"run_{options.command}")(options) or 0
    except InvalidCodeError as error:
        note(f"error: {error}")
        return 1
