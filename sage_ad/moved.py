"""
Where the classes and functions now are that released versions saved under another name.

A saved object names its class by module. Sage's ``register_unpickle_override`` helps only
once this package is imported, so each old module is stood in for instead.
"""

import copyreg
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType

_MOVED = {
    "bosonic.code": "quantum.bosonic_code",
    "bosonic.construction": "quantum.bosonic_construction",
    "bosonic.losses": "quantum.bosonic_losses",
    "bounds.certificate": "proofs.bound_certificate",
    "bounds.dimension": "proofs.bound_on_dimension",
    "bounds.integer_programme": "proofs.bound_integer_programme",
    "bounds.semidefinite": "proofs.bound_semidefinite",
    "catalog.best": "search.best_known",
    "catalog.reference": "quantum.reference_codes",
    "catalog.table": "reports.table",
    "classical._indexed": "classical.indexed",
    "classical._linear": "classical.syndrome_code",
    "classical.argument": "certificates.argument",
    "classical.bounds": "proofs.bound_integer_programme",
    "classical.certificate": "certificates.certificate",
    "classical.colouring": "classical.partition_colourings",
    "classical.linear": "classical.syndrome_code",
    "classical.listed": "classical.code",
    "classical.partition": "classical.partition_code",
    "classical.word_conversion": "classical.words",
    "detection.post_selection": "fidelity.post_selection",
    "fidelity.qubits": "fidelity.qubit_channels",
    "files.errors": "files.text",
    "invariant.code": "quantum.invariant_code",
    "memory.backends": "circuits.device_backends",
    "memory.compiling": "circuits.memory_compiling",
    "memory.device": "circuits.device",
    "memory.experiment": "circuits.memory",
    "memory.hardware": "circuits.experiment",
    "memory.simulation": "circuits.memory_simulation",
    "memory.steps": "circuits.memory_steps",
    "paired.code": "quantum.paired_code",
    "paired.columns": "quantum.paired_columns",
    "paired.witnesses": "quantum.paired_witnesses",
    "partition.code": "classical.partition_code",
    "partition.colourings": "classical.partition_colourings",
    "partition.equations": "classical.partition_equations",
    "partition.trellis": "classical.partition_trellis",
    "quantum.circuit": "circuits.circuit",
    "quantum.code": "quantum.self_complementary",
    "quantum.general": "quantum.quantum_code",
    "quantum.optimal": "fidelity.optimal",
    "quantum.structure": "quantum.complementary_states",
    "quantum.translated": "quantum.codeword_stabilized",
    "series.leading": "fidelity.series_leading_term",
    "ternary.certificates": "classical.ternary_certificates",
    "ternary.channel": "classical.ternary_channel",
    "ternary.code": "classical.ternary_code",
    "ternary.image": "classical.ternary_image",
    "ternary.word_sets": "classical.ternary_word_sets",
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
        if name == "_bare":  # made an instance of a user's own subclass, without attributes
            return copyreg.__newobj__  # type: ignore[attr-defined]
        module = import_module("sage_ad." + _MOVED[self.__name__.removeprefix("sage_ad.")])
        return getattr(module, _RENAMED.get(name, name))


def register_old_modules() -> None:
    """Put a stand-in for each old module where ``import`` finds it."""
    for folder in {old.partition(".")[0] for old in _MOVED}:
        if not (Path(__file__).parent / folder / "__init__.py").exists():
            sys.modules[f"sage_ad.{folder}"] = ModuleType(f"sage_ad.{folder}")
            sys.modules[f"sage_ad.{folder}"].__path__ = []
    for old in _MOVED:
        sys.modules[f"sage_ad.{old}"] = _OldModule(f"sage_ad.{old}")
