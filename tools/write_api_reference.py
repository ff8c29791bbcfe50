"""
Write docs/api.md from the signatures and docstrings of the public names.
"""

import inspect
import re
from importlib import import_module
from pathlib import Path
from typing import Any

import sage_ad
from sage_ad.quantum.knill_laflamme import Violation
from sage_ad.quantum.translated import CodewordStabilizedCode
from sage_ad.ternary.image import BinaryImage

PAGE = Path(__file__).resolve().parents[1] / "docs" / "api.md"
INTRODUCTION = """# API reference

`from sage_ad import *` gives these names. At a Sage prompt, `name?` shows the full docstring,
with examples. Codes also have the methods of Sage's `AbstractCode`: `length`, `encode`,
`unencode`, `decode_to_code`, `decode_to_message` and iteration.

This page is written by `tools/write_api_reference.py`.
"""


def entry(name: str, value: Any) -> str:
    """Return the call, without types, and the first paragraph of the docstring."""
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(value).parameters.values()
        if parameter.name != "self" and not parameter.name.startswith("_")
    ]
    summary = " ".join(inspect.cleandoc(value.__doc__).split("\n\n")[0].split())
    summary = re.sub(r":\w+:`(?:~[\w.]+\.)?([\w.]+)`", r"``\1``", summary)
    summary = re.sub(r"(?<!`)`([^`]+)`(?!`)", r"$\1$", summary).replace("``", "`")
    return f"`{name}{inspect.Signature(parameters)}`: {summary}"


def is_ours(kind: type) -> bool:
    return kind.__module__.startswith("sage_ad")


def owner_of(kind: type, method: str) -> type:
    """Return the most general class with this method. A mere part of one class counts as that."""
    owner = next(base for base in reversed(kind.__mro__) if is_ours(base) and method in vars(base))
    while owner.__name__ not in sage_ad.__all__ and len(owner.__subclasses__()) == 1:
        (owner,) = owner.__subclasses__()
    return owner if issubclass(kind, owner) else kind


def methods_by_owner(kind: type) -> dict[type, list[str]]:
    owners: dict[type, list[str]] = {}
    for method, value in inspect.getmembers(kind, inspect.isfunction):
        if not method.startswith("_") and value.__module__.startswith("sage_ad"):
            documented = getattr(owner := owner_of(kind, method), method)
            text = entry(method, documented if documented.__doc__ else value)
            owners.setdefault(owner, []).append(f"  - {text}")
    return owners


def class_entry(heading: str, kind: type, listed: set[type]) -> list[str]:
    """List the class's own methods, after those of any base that has not been listed."""
    owners, lines = methods_by_owner(kind), []
    bases = [base for base in reversed(kind.__mro__) if base in owners and base is not kind]
    for base in bases:
        if base not in listed and base.__name__ not in sage_ad.__all__:
            lines += [f"- `{base.__name__}`, a base class:", *owners[base]]
    listed.update(bases)
    lines.append(f"- {heading}")
    if bases:
        lines.append(f"  - Has the methods of {', '.join(f'`{b.__name__}`' for b in bases)}.")
    return lines + owners.get(kind, [])


def page() -> str:
    lines, layer = [INTRODUCTION.rstrip()], ""
    listed: set[type] = set()
    for name in sage_ad.__all__:
        getattr(sage_ad, name)  # so that each class knows all its subclasses
    for name, module in sage_ad._MODULE_OF.items():
        value = getattr(sage_ad, name)
        if not module.startswith(f"{layer}."):
            layer = module.partition(".")[0]
            about = inspect.cleandoc(import_module(f"sage_ad.{layer}").__doc__ or "")
            lines += ["", f"## {layer.capitalize()}", "", about, ""]
        if inspect.isclass(value):
            is_error = issubclass(value, Exception)
            heading = f"`{name}`: a `ValueError`." if is_error else entry(name, value)
            lines += class_entry(heading, value, listed)
        elif inspect.isfunction(value):
            lines.append(f"- {entry(name, value)}")
        else:  # a catalog
            lines += class_entry(f"`{name}`:", type(value), listed)
    lines += ["", "## Returned by the above", ""]
    for kind in (BinaryImage, CodewordStabilizedCode, Violation):
        lines += class_entry(f"`{kind.__name__}`:", kind, listed)
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
