"""A payload as one compressed block: the length of its JSON, that JSON, and then its arrays."""

import base64
import gzip
import json
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any, get_args

import numpy as np
from pydantic.alias_generators import to_camel

from zonation.report.payload import Payload
from zonation.report.summary import as_json

QUICK_FROM = 10**7  # bytes, from which the page is a little larger and seconds sooner
Path = tuple[str | int, ...]
Arrays = dict[Path, np.ndarray]


def as_block(payload: Payload) -> str:
    """Users' text travels only inside this, where it can't be taken for markup."""
    arrays: Arrays = {}
    tree = _plain(payload, (), arrays)
    body = bytearray()
    places = []
    for path, array in arrays.items():
        places.append((path, array.dtype.name, len(body), array.size))
        body += array.tobytes() + bytes(-array.nbytes % 8)
    header = json.dumps({"tree": tree, "arrays": places}).encode()
    header += b" " * (-len(header) % 8)
    level = 5 if len(body) < QUICK_FROM else 1
    return base64.b64encode(gzip.compress(len(header).to_bytes(8, "little") + header + body, level, mtime=0)).decode()


@cache
def _layout(kind: type) -> list[tuple[str, str, str | None]]:
    """Each field's name, its name in the script and, for an array, its type."""
    found = []
    for field in fields(kind):
        notes = [note for one in (field.type, *get_args(field.type)) for note in getattr(one, "__metadata__", ())]
        found.append((field.name, to_camel(field.name), notes[0] if notes else None))
    return found


def _plain(value: Any, path: Path, arrays: Arrays) -> Any:
    if isinstance(value, list) and value and is_dataclass(value[0]):
        return [_plain(item, (*path, place), arrays) for place, item in enumerate(value)]
    if not is_dataclass(value):
        return as_json(value)
    tree = {}
    for name, key, array_type in _layout(type(value)):  # type: ignore[arg-type]
        item = getattr(value, name)
        if array_type and item is not None:
            narrowest = np.min_scalar_type(int(item.max(initial=0))) if array_type == "uint" else array_type
            arrays[(*path, key)] = item.astype(narrowest, copy=False)
        else:
            tree[key] = _plain(item, (*path, key), arrays)
    return tree
