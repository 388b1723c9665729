"""Build the book with a JupyterLite edition inside it, as one static folder.

Usage: python book/build_web.py FOLDER [PYODIDE]

PYODIDE is the folder or the address of the runtime. FOLDER changes only once all has been built.
"""

import json
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import nbformat
import web_runtime
from build_site import NOTEBOOKS, gather, typeset

EXTENSIONS = ["@jupyterlite/pyodide-kernel-extension", "@jupyter-widgets/jupyterlab-manager"]
CONFIGURATION = {
    "appName": "The mathematics of mimicry",
    "exposeAppInBrowser": True,  # for the tests
    "litePluginSettings": {
        "@jupyterlite/pyodide-kernel-extension:kernel": {"disablePyPIFallback": True}
    },
}
SETTINGS = {
    # JupyterLab waits two minutes, and a reload within them would lose the last answer.
    "@jupyterlab/docmanager-extension:plugin": {"autosaveInterval": 2},
    # JupyterLite's own File menu has no Download.
    "@jupyterlab/mainmenu-extension:plugin": {
        "menus": [
            {"id": "jp-mainmenu-file", "items": [{"command": "docmanager:download", "rank": 6}]}
        ]
    },
}
BUTTONS = """
<p>
<a class="btn btn-sm btn-outline-primary" href="../lite/lab/index.html?path={name}">\
Run in your browser</a>
<a class="btn btn-sm btn-outline-primary" href="{name}" download>Download</a>
</p>
"""


def add_buttons(path: Path) -> None:
    """Put the two links under a notebook's title."""
    notebook = nbformat.read(path, 4)
    title, opening = notebook.cells[0].source.split("\n", 1)
    notebook.cells[0].source = "\n".join([title, BUTTONS.format(name=path.name), opening])
    nbformat.write(notebook, path)


def without_outputs(path: Path) -> nbformat.NotebookNode:
    """So that every tick that a student sees in the browser was earned there."""
    notebook = nbformat.read(path, 4)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    return notebook


def build_jupyterlite(work: Path, runtime: str, built: Path) -> None:
    """JupyterLite finds each of its inputs in `work`, under a name that it fixes."""
    web_runtime.lay_out(runtime, work / "static/pyodide")
    (work / "files").mkdir()
    for path in NOTEBOOKS:
        nbformat.write(without_outputs(path), work / "files" / path.name)
    installed = Path(sysconfig.get_path("data"), "share/jupyter/labextensions")
    options = {
        "apps": ["lab"],
        "no_sourcemaps": True,
        "no_unused_shared_packages": True,
        "ignore_sys_prefix": True,  # leave out whatever other extensions are installed
        "federated_extensions": [str(installed / name) for name in EXTENSIONS],
        "output_dir": str(built),
    }
    inputs = {
        "jupyter_lite_config.json": {"LiteBuildConfig": options},
        "jupyter-lite.json": {"jupyter-config-data": CONFIGURATION},
        "overrides.json": SETTINGS,
    }
    for name, content in inputs.items():
        (work / name).write_text(json.dumps(content), "utf-8")
    command = [sys.executable, "-m", "jupyterlite_core", "build"]
    result = subprocess.run(command, cwd=work, capture_output=True, text=True)
    if result.returncode:
        sys.exit(f"JupyterLite could not be built:\n{result.stdout}{result.stderr}")


def build(site: str, runtime: str = web_runtime.RELEASE) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        source, built = Path(scratch, "source"), Path(scratch, "html")
        build_jupyterlite(Path(scratch, "work"), runtime, built / "lite")
        gather(source)
        for path in NOTEBOOKS:
            add_buttons(source / "notebooks" / path.name)
        typeset(source, built)
        for path in NOTEBOOKS:
            shutil.copy(path, built / "notebooks")
        (built / ".nojekyll").touch()  # or GitHub Pages drops the folders that begin with _
        shutil.rmtree(Path(site, "lite"), ignore_errors=True)
        shutil.copytree(built, site, dirs_exist_ok=True)


if __name__ == "__main__":
    try:
        build(*sys.argv[1:])
    except web_runtime.BadRuntime as error:
        sys.exit(
            f"The browser edition was not built, and {sys.argv[1]} is as it was: {error}.\n"
            f"PYODIDE must be a folder or an address that holds Pyodide {web_runtime.VERSION}."
        )
    print(f"To try it: python3 -m http.server --bind 127.0.0.1 --directory {sys.argv[1]}")
