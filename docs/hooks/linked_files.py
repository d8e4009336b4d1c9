"""Put the repository's files that pages link to into the site, for a reader who has only the site."""

import posixpath
import re
import zipfile
from io import BytesIO
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.plugins import event_priority
from mkdocs.structure.files import File, Files

FOLDER = "repository"
ALWAYS = ("algorithms", "problems")
LANGUAGES = {".py": "python", ".toml": "toml", ".yml": "yaml"}
MADE_BY_TOOLS = {"__pycache__", "node_modules", "output"}
LOCAL_LINK = re.compile(r"\]\((?!\w+:)([^)#\s]+)")


class Repository:
    """Its paths are from the repository's root, with forward slashes."""

    def __init__(self, files: Files, config: MkDocsConfig) -> None:
        self.files = files
        self.config = config
        self.root = Path(config.docs_dir).parent
        self.places: dict[str, str] = {}

    def relinked(self, text: str, path: str, page: str) -> str:
        """The Markdown of `path`, with links that work from its `page` in the site."""

        def moved(link: re.Match[str]) -> str:
            target = posixpath.normpath(posixpath.join(posixpath.dirname(path), link[1]))
            if target.startswith("..") or not (self.root / target).exists():
                return link[0]  # MkDocs reports it, unless it is a page that a hook makes
            return "](" + posixpath.relpath(self.place_of(target), posixpath.dirname(page) or ".")

        return LOCAL_LINK.sub(moved, text)

    def place_of(self, path: str) -> str:
        """Where the site shows a file or a folder. The first call puts it there."""
        if path == "README.md":
            return "index.md"
        if path.startswith("docs/"):
            inside = path.removeprefix("docs/")
            return f"{inside}/README.md" if (self.root / path).is_dir() else inside.replace(".ipynb", ".md")
        if path not in self.places:
            self._add(path)
        return self.places[path]

    def _add(self, path: str) -> None:
        source = self.root / path
        copy = f"{FOLDER}/{path}"
        page = copy if source.suffix == ".md" else f"{copy}.md"
        self.places[path] = page
        if source.is_dir():
            self._put(page, self._listing(path))
        elif source.suffix == ".md":
            self._put(page, self.relinked(source.read_text("utf-8"), path, page))
        elif source.suffix in LANGUAGES:
            self._put(copy, source.read_bytes())
            self._put(page, code_page(path, source))
        else:
            self._put(copy, source.read_bytes())
            self.places[path] = copy

    def _listing(self, path: str) -> str:
        folder = self.root / path
        lines = [f"# `{path}/`", "", f"[Download the folder]({folder.name}.zip){{ .md-button }}", ""]
        lines += ["| File | What it is |", "|---|---|"]
        packed = BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            for source in contents(folder):
                inside = source.relative_to(folder).as_posix()
                archive.write(source, f"{folder.name}/{inside}")
                link = posixpath.relpath(self.place_of(f"{path}/{inside}"), posixpath.dirname(f"{FOLDER}/{path}"))
                lines.append(f"| [`{inside}`]({link}) | {summary(source)} |")
        self._put(f"{FOLDER}/{path}.zip", packed.getvalue())
        return "\n".join(lines)

    def _put(self, place: str, content: str | bytes) -> None:
        self.files.append(File.generated(self.config, place, content=content))


def contents(folder: Path) -> list[Path]:
    """Its own files first, and then those of its folders."""
    kept = sorted(one for one in folder.iterdir() if one.name not in MADE_BY_TOOLS and not one.name.startswith("."))
    return [one for one in kept if one.is_file()] + [inner for one in kept if one.is_dir() for inner in contents(one)]


def summary(source: Path) -> str:
    """The first line of a script's docstring, or of a problem file's comment."""
    if source.suffix not in LANGUAGES:
        return ""
    opening = re.match(r'(?:"""|# )(.*)', source.read_text("utf-8"))
    return opening[1].removesuffix('"""').replace("|", r"\|") if opening else ""


def code_page(path: str, source: Path) -> str:
    # Code would crowd the manual's own pages out of a search.
    head = f"---\ntitle: {path}\nsearch:\n  exclude: true\n---\n"
    button = f"[Download this file]({source.name}){{ .md-button download }}"
    code = f"`````{LANGUAGES[source.suffix]}\n{source.read_text('utf-8').rstrip()}\n`````"
    return "\n\n".join([head, f"# `{path}`", button, code])


@event_priority(-50)  # after the hooks that add pages
def on_files(files: Files, config: MkDocsConfig) -> Files:
    repository = Repository(files, config)
    for page in list(files.documentation_pages()):
        page.content_string = repository.relinked(page.content_string, f"docs/{page.src_uri}", page.src_uri)
    for folder in ALWAYS:
        repository.place_of(folder)
    return files
