"""Show a default's value in a signature, where the code has the name of a constant."""

from importlib import import_module
from typing import Any

import griffe

import zonation


class DefaultValues(griffe.Extension):
    def __init__(self) -> None:
        self.homes = {getattr(zonation, name).__module__ for name in zonation.__all__}

    def on_function_instance(self, *, func: griffe.Function, **_: Any) -> None:
        if func.module.path in self.homes:
            for parameter in func.parameters:
                if isinstance(parameter.default, griffe.ExprName) and parameter.default.name.isupper():
                    parameter.default = repr(getattr(import_module(func.module.path), parameter.default.name))
