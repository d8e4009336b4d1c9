"""Keys and values as a problem file spells them."""

from typing import Any

import tomlkit
from tomlkit.items import Item


def toml_item(value: Any) -> Item:
    """On one line, with spaces inside braces and no point after a whole number."""
    if isinstance(value, dict):
        table = tomlkit.inline_table().add(tomlkit.ws(" "))
        for key, item in value.items():
            table.add(key, toml_item(item))
        return table.add(tomlkit.ws(" "))
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(toml_item, value))
        return array
    if isinstance(value, float):
        value = int(value) if value.is_integer() and abs(value) < 1e15 else float(value)
    return tomlkit.item(value)


def as_toml(value: Any) -> str:
    return toml_item(value).as_string()


def key_of(name: str) -> str:
    return tomlkit.key(name).as_string()


def as_problem_file(settings: dict[str, Any], heading: list[str], ending: list[str]) -> str:
    """Between two comments. Products, regimes and scenarios get a table each."""
    parts = ["\n".join(f"# {line}" for line in heading)]
    for name, content in settings.items():
        if isinstance(content, list):
            tables = [(f"[[{name}]]", entry) for entry in content]
        elif name in ("products", "regimes", "scenarios"):
            tables = [(f"[{name}.{key_of(own)}]", entry) for own, entry in content.items()]
        else:
            tables = [(f"[{name}]", content)]
        for header, keys in tables:
            parts.append("\n".join([header, *(f"{key_of(key)} = {as_toml(value)}" for key, value in keys.items())]))
    return "\n\n".join([*parts, "\n".join(f"# {line}" for line in ending)]) + "\n"
