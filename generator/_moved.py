"""Keeps the modules that have moved into a subpackage importable where they were released."""

import sys
from importlib import import_module


def keep_importable(package: str, subpackage: str, modules: str) -> None:
    for name in modules.split():
        module = sys.modules[f"{package}.{name}"] = import_module(f"{package}.{subpackage}.{name}")
        setattr(sys.modules[package], name, module)
