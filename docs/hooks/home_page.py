"""Make README.md the site's home page."""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

LOCAL_LINK = re.compile(r"\]\((?!\w+:|#)([^)\s]+)\)")


def seen_from_docs(link: re.Match[str]) -> str:
    target = link[1]
    if target.rstrip("/") == "docs":
        return "](index.md)"
    return f"]({target.removeprefix('docs/')})" if target.startswith("docs/") else f"](../{target})"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    readme = (Path(config.docs_dir).parent / "README.md").read_text("utf-8")
    files.append(File.generated(config, "index.md", content=LOCAL_LINK.sub(seen_from_docs, readme)))
    return files
