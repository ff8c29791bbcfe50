"""
Where the classes and functions now are that released versions saved under another name.

A saved object names its class by module. Sage's ``register_unpickle_override`` helps only
once this package is imported, so each old module is stood in for instead.
"""

import sys
from importlib import import_module
from types import ModuleType

_MOVED = {
    "catalog.table": "reports.table",
    "classical._indexed": "classical.indexed",
    "classical._linear": "classical.syndrome_code",
    "classical.argument": "certificates.argument",
    "classical.bounds": "bounds.integer_programme",
    "classical.certificate": "certificates.certificate",
    "classical.colouring": "partition.colourings",
    "classical.linear": "classical.syndrome_code",
    "classical.partition": "partition.code",
    "classical.word_conversion": "classical.words",
    "files.errors": "files.text",
    "quantum.circuit": "circuits.circuit",
    "quantum.code": "quantum.self_complementary",
    "quantum.general": "quantum.quantum_code",
    "quantum.optimal": "fidelity.optimal",
}
_RENAMED = {
    "_LinearCode": "BinaryLinearCode",
    "_Gate": "Gate",
    "QuantumCode": "saved_before_at_zero",
}


class _OldModule(ModuleType):
    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):  # such as __file__, which tools ask of every module
            raise AttributeError(name)
        module = import_module("sage_ad." + _MOVED[self.__name__.removeprefix("sage_ad.")])
        return getattr(module, _RENAMED.get(name, name))


def register_old_modules() -> None:
    """Put a stand-in for each old module where ``import`` finds it."""
    for old in _MOVED:
        sys.modules[f"sage_ad.{old}"] = _OldModule(f"sage_ad.{old}")
