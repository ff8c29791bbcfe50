"""
Write docs/api.md from the signatures and docstrings of the public names.
"""

import inspect
import re
from importlib import import_module
from pathlib import Path
from typing import Any

import sage_ad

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


def class_entry(name: str, kind: type, listed: dict[Any, str]) -> list[str]:
    """List the methods, but for those that an earlier class has listed."""
    is_built_by_users = not issubclass(kind, Exception)
    lines = [f"- {entry(name, kind) if is_built_by_users else f'`{name}`: a `ValueError`.'}"]
    methods = {
        method: value
        for method, value in inspect.getmembers(kind, inspect.isfunction)
        if not method.startswith("_") and value.__module__.startswith("sage_ad")
    }
    if shared := dict.fromkeys(listed[value] for value in methods.values() if value in listed):
        lines.append(f"  - Inherits methods listed under {' and '.join(f'`{n}`' for n in shared)}.")
    for method, value in methods.items():
        if listed.setdefault(value, name) == name:
            lines.append(f"  - {entry(method, value)}")
    return lines


def page() -> str:
    lines, layer = [INTRODUCTION.rstrip()], ""
    listed: dict[Any, str] = {}
    for name, module in sage_ad._MODULE_OF.items():
        value = getattr(sage_ad, name)
        if not module.startswith(f"{layer}."):
            layer = module.partition(".")[0]
            about = inspect.cleandoc(import_module(f"sage_ad.{layer}").__doc__ or "")
            lines += ["", f"## {layer.capitalize()}", "", about, ""]
        if inspect.isclass(value):
            lines += class_entry(name, value, listed)
        elif inspect.isfunction(value):
            lines.append(f"- {entry(name, value)}")
        else:  # a catalog
            lines += [f"- `{name}`:", *class_entry(name, type(value), listed)[1:]]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
