"""
The dependencies that may be absent, and how to install each.
"""

import resource
import shlex
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

_EXTRA_OF = {
    "distributed": "cluster",
    "ortools": "exact",
    "qiskit": "circuits",
    "qiskit_aer": "circuits",
    "qiskit_ibm_runtime": "ibm",
    "qutip": "qutip",
    "rustworkx": "circuits",
    "stim": "circuits",
}


def is_checkout() -> bool:
    return (Path(__file__).parents[1] / "pyproject.toml").exists()


def _install_command(extra: str) -> str:
    # An editable installation must stay one, or it would lose touch with the checkout.
    editable = "-e " if is_checkout() else ""
    return f'{shlex.quote(sys.executable)} -m pip install {editable}".[{extra}]"'


def require_module(module: str) -> ModuleType:
    """Import ``module``, or say which extra brings it."""
    package = module.partition(".")[0]
    if find_spec(package) is None:
        raise ModuleNotFoundError(
            f"this needs {package}, which is not installed; in the sage_ad checkout, run: "
            + _install_command(_EXTRA_OF[package]),
            name=package,
        )
    return import_module(module)


def is_instance(value: object, module: str, name: str) -> bool:
    """Test for a class of a slow or optional library. Who holds one has imported it already."""
    library = sys.modules.get(module)
    return library is not None and isinstance(value, getattr(library, name))


def require_sage() -> None:
    """Start Sage, whose modules cannot be imported one by one in any order."""
    if find_spec("sage") is None or find_spec("sage.all") is None:
        raise ModuleNotFoundError(
            "sage_ad needs SageMath, which this Python does not have; in the sage_ad checkout, "
            f"run: {_install_command('passagemath')} (or, for a Sage that you have, "
            "run: make install-into-sage)",
            name="sage",
        )
    import_module("sage.all")
    import_module("sage_ad.pari_guard").guard_pari()
    # GAP reserves 4 GB when it starts, which under a batch system's cap leaves little or nothing.
    settings = import_module("sage.env")
    if (cap := memory_cap()) and not getattr(settings, "SAGE_GAP_MEMORY", None):
        vars(settings)["SAGE_GAP_MEMORY"] = f"{min(cap // 16, 2**32) >> 20}m"


def memory_cap() -> int | None:
    """Return the bytes of address space to which ``ulimit -v`` holds this process, if it does."""
    cap, _ = resource.getrlimit(resource.RLIMIT_AS)
    return None if cap == resource.RLIM_INFINITY else cap
