"""What a user's algorithm is made of, in a form that can be compared, in this process or in another."""

import sys
import sysconfig
from argparse import Namespace
from functools import partial
from hashlib import sha256
from types import CodeType, FunctionType, MethodType, SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

Description = dict[str, str | None]  # a digest for each part by its name; None for one that changes as a search goes
DEPTH = 8
_LOOKED_INTO = ("pymoo.", "deap.", "zonation.adapters.")  # their objects hold settings
_INSTALLED = tuple(sysconfig.get_path(kind) for kind in ("purelib", "platlib"))


def described(algorithm: Any) -> Description:
    """Its code, arguments, defaults and attributes, and the variables that its functions read."""
    found: Description = {}
    _describe(algorithm, "", found, {}, DEPTH)
    return found


def without_state(before: Description, now: Description) -> Description:
    """A part that a search has changed, such as a log or a counter, is no setting."""
    return {name: before.get(name) if before.get(name) == now.get(name) else None for name in before | now}


def differences(saved: Description, now: Description) -> list[str]:
    state = tuple(f"{name}." for name, digest in saved.items() if digest is None)
    names = (name for name in saved | now if not f"{name}.".startswith(state))
    return [name.lstrip(".") or "its code" for name in names if saved.get(name) != now.get(name)]


def _describe(part: Any, name: str, found: Description, holders: dict[int, Any], depth: int) -> None:
    if id(part) in holders or not depth:
        return
    own, inner = _taken_apart(part)
    found[name] = sha256(own.encode(errors="backslashreplace")).hexdigest()[:16]
    for key, value in inner.items():
        _describe(value, f"{name}.{key}", found, holders | {id(part): part}, depth - 1)


def _taken_apart(part: Any) -> tuple[str, dict[Any, Any]]:
    """A text for the part itself, and the parts that it holds."""
    kind = type(part)
    if isinstance(part, partial):
        inner = dict(enumerate(part.args)) | part.keywords
        return "partial", inner | {"function": part.func}
    if isinstance(part, MethodType):
        return "method", {"function": part.__func__, "self": part.__self__}
    if isinstance(part, FunctionType) and _is_users(part.__module__):
        return _code(part.__code__), _variables(part)
    if isinstance(part, type) and _is_users(part.__module__):
        members = {
            key: value for base in part.__mro__[::-1] if _is_users(base.__module__) for key, value in vars(base).items()
        }
        return part.__name__, {key: one for key, one in members.items() if key[:2] != "__" or callable(one)}
    if isinstance(part, dict):
        return "dict", {key if isinstance(key, str) else _text(key): value for key, value in part.items()}
    if isinstance(part, list | tuple) and not all(isinstance(item, int | float | str) for item in part):
        return f"{len(part)} items", dict(enumerate(part))
    if hasattr(part, "__dict__") and _is_users(kind.__module__):
        return kind.__name__, vars(part) | {"class": kind}
    holds_settings = kind.__module__.startswith(_LOOKED_INTO) or isinstance(part, Namespace | SimpleNamespace)
    if holds_settings and hasattr(part, "__dict__") and not isinstance(part, np.ndarray):
        return kind.__name__, vars(part)
    return _text(part), {}


def _text(part: Any) -> str:
    if isinstance(part, pd.DataFrame | pd.Series):
        return str(pd.util.hash_pandas_object(part.astype(str)).sum())
    if isinstance(part, np.ndarray):
        return str(part.shape) + ("" if part.dtype == object else sha256(part.tobytes()).hexdigest())
    if isinstance(part, CodeType):
        return _code(part)
    if isinstance(part, set | frozenset):
        return str(sorted(map(_text, part)))
    if isinstance(part, list | tuple):
        return str([_text(item) for item in part])
    if isinstance(part, int | float | complex | str | bytes | range | np.generic | None):
        return repr(part)
    if hasattr(part, "__fspath__"):
        return str(part)
    return str(getattr(part, "__name__", type(part).__name__))


def _code(code: CodeType) -> str:
    return str((code.co_code, code.co_names, _text(code.co_consts)))


def _variables(function: FunctionType) -> dict[str, Any]:
    code = function.__code__
    defaults = function.__defaults__ or ()
    found = {name: function.__globals__[name] for name in _names(code) if name in function.__globals__}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        try:
            found[name] = cell.cell_contents
        except ValueError:  # not yet assigned
            continue
    found |= dict(zip(code.co_varnames[: code.co_argcount][::-1], defaults[::-1], strict=False))
    return found | (function.__kwdefaults__ or {})


def _names(code: CodeType) -> list[str]:
    inner = (name for one in code.co_consts if isinstance(one, CodeType) for name in _names(one))
    return [*code.co_names, *inner]


def _is_users(module: str | None) -> bool:
    """Rather than part of Python or of an installed library, which don't change between a stop and its resuming."""
    root = str(module).partition(".")[0]
    if root in sys.stdlib_module_names or root in ("zonation", "pymoo", "deap"):
        return False
    return not str(getattr(sys.modules.get(str(module)), "__file__", "")).startswith(_INSTALLED)
