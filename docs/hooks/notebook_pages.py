"""Run the gallery's notebooks, and make a page of each. A cell that fails stops the build."""

import logging
import os
from base64 import b64decode
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from pathlib import PurePosixPath
from tempfile import TemporaryDirectory
from time import perf_counter

import nbformat
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode

FRESH_START = "import gc\ngc.set_threshold(100_000)\n%reset -f"  # rare collections are quicker, as in the commands
CELL_SECONDS = 600  # a first run compiles
log = logging.getLogger("mkdocs.hooks.notebook_pages")


class Client(NotebookClient):
    def output(self, outs: list, msg: dict, display_id: str | None, cell_index: int) -> NotebookNode | None:
        """A display with an id is a progress bar, which has nothing to say once it has ended."""
        return None if display_id else super().output(outs, msg, display_id, cell_index)


@contextmanager
def kernel() -> Iterator[Client]:
    """A Python process that works in a scratch folder."""
    with TemporaryDirectory() as folder:
        manager = AsyncKernelManager(
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),  # this Python, whichever others are installed
            connection_file=os.path.join(folder, "kernel.json"),
            transport="tcp" if os.name == "nt" else "ipc",
        )
        client = Client(nbformat.v4.new_notebook(), manager, timeout=CELL_SECONDS)
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # its idle threads would spin
        with client.setup_kernel(cwd=folder, env=environment, cleanup_kc=True):
            yield client


def run(notebooks: dict[str, NotebookNode]) -> None:
    """Fill in their outputs. They share one process, which saves importing the libraries for each."""
    with kernel() as client:
        for name, notebook in notebooks.items():
            began = perf_counter()
            client.nb.cells = [nbformat.v4.new_code_cell(FRESH_START), *notebook.cells]
            try:
                for place, cell in enumerate(client.nb.cells):
                    client.execute_cell(cell, place)
            except CellExecutionError as error:
                raise PluginError(f"{name} failed. {error}") from None
            log.info("Ran %s in %.1f s", name, perf_counter() - began)


def shown(output: NotebookNode, name: str, pictures: dict[str, bytes]) -> str:
    """An output as HTML. A picture goes into `pictures`, by its file's name."""
    if output.output_type == "stream":
        return f"<pre>{escape(output.text.rstrip())}</pre>"
    if "image/png" in output.data:
        picture = f"{name}-{len(pictures) + 1}.png"
        pictures[picture] = b64decode(output.data["image/png"])
        return f'<img src="{picture}" alt="The figure that the code above draws">'
    return output.data.get("text/html") or f"<pre>{escape(output.data['text/plain'])}</pre>"


def blocks(notebook: NotebookNode, name: str, pictures: dict[str, bytes]) -> Iterator[str]:
    yield "---\nhide: [toc]\n---"  # the code needs the room
    for place, cell in enumerate(notebook.cells):
        yield f"```python\n{cell.source}\n```" if cell.cell_type == "code" else cell.source
        if place == 0:
            yield f'<p><a class="md-button" href="{name}.ipynb" download>Download this notebook</a></p>'
        for output in cell.get("outputs", ()):
            if output.get("name") == "stderr":  # a warning names folders of the machine that built the site
                log.info("%s.ipynb: %s", name, output.text.strip())
            else:
                yield f'<div class="output" data-search-exclude>{shown(output, name, pictures)}</div>'


def on_files(files: Files, config: MkDocsConfig) -> Files:
    sources = [file for file in files if file.src_uri.endswith(".ipynb")]
    notebooks = {file.src_uri: nbformat.reads(file.content_string, as_version=4) for file in sources}
    if config.extra["run_notebooks"]:
        run(notebooks)
    for source, notebook in notebooks.items():
        path = PurePosixPath(source)
        pictures: dict[str, bytes] = {}
        text = "\n\n".join(blocks(notebook, path.stem, pictures))
        files.append(File.generated(config, str(path.with_suffix(".md")), content=text))
        for name, picture in pictures.items():
            files.append(File.generated(config, str(path.with_name(name)), content=picture))
    return files
