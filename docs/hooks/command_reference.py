"""Make the reference of the commands and their flags, from the Typer app."""

import inspect
from html import escape
from typing import Any

from typer.main import get_command

from zonation.cli.app import app

MARK = "<!-- every command -->"


def is_argument(parameter: Any) -> bool:
    return parameter.param_type_name == "argument"


def as_typed(parameter: Any) -> str:
    """Such as "--out DIR"."""
    value = parameter.metavar or parameter.name.upper()
    if is_argument(parameter):
        return value if parameter.nargs == 1 else f"{value}..."
    flags = ", ".join([*parameter.opts, *parameter.secondary_opts])
    return flags if parameter.is_flag else f"{flags} {value}"


def default_of(parameter: Any) -> str:
    if parameter.required:
        return "required"
    return "" if parameter.default is None or parameter.default is False else f"`{parameter.default}`"


def cell(text: str) -> str:
    return escape(text, quote=False).replace("|", "&#124;")


def section(name: str, command: Any) -> str:
    parameters = [one for one in command.params if not one.hidden]
    needed = [as_typed(one) if one.required else f"[{as_typed(one)}]" for one in parameters if is_argument(one)]
    needed += [as_typed(one) for one in parameters if one.required and not is_argument(one)]
    if any(not one.required and not is_argument(one) for one in parameters):
        needed.append("[FLAGS]")
    lines = [f"## `{name}`", "", inspect.cleandoc(command.help), "", "```text", " ".join(["zonation", name, *needed])]
    lines += ["```", "", "| Argument or flag | Default | Meaning |", "|---|---|---|"]
    lines += [f"| `{as_typed(one)}` | {default_of(one)} | {cell(one.help or '')} |" for one in parameters]
    return "\n".join(lines)


def reference() -> str:
    commands: dict[str, Any] = get_command(app).commands  # type: ignore[attr-defined]
    overview = ["| Command | What it does |", "|---|---|"]
    overview += [f"| [`{name}`](#{name}) | {cell(one.help.splitlines()[0])} |" for name, one in commands.items()]
    return "\n\n".join(["\n".join(overview), *(section(name, one) for name, one in commands.items())])


def on_page_markdown(markdown: str, **_: Any) -> str:
    return markdown.replace(MARK, reference()) if MARK in markdown else markdown
