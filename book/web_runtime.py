"""Lay out the Python that runs in the browser: part of Pyodide, our library, and what that needs.

Pyodide loads a package when a cell imports it, if its lock lists it. So no cell installs anything.

Usage: python book/web_runtime.py FOLDER [PYODIDE] keeps a copy of that part, for the tests.
"""

import hashlib
import http.client
import importlib.metadata
import io
import json
import sys
import urllib.request
import zipfile
from pathlib import Path
from typing import Any

Json = dict[str, Any]

VERSION = "0.27.7"
RELEASE = f"https://cdn.jsdelivr.net/pyodide/v{VERSION}/full/"
LOCK = "pyodide-lock.json"
INTERPRETER = ["pyodide.js", "pyodide.asm.js", "pyodide.asm.wasm", "python_stdlib.zip"]
FOR_THE_KERNEL = ["ipython", "jedi", "micropip", "sqlite3", "ssl"]
COMPILED = ["matplotlib", "numpy", "pillow", "scipy"]
# Pure Python, with what each imports. These are packed from our own environment, so they have the
# pinned versions, and ipywidgets matches its other half in the page.
PURE = {
    "mimicry-core": [*COMPILED, "chardet", "ipywidgets", "openpyxl", "sympy", "tqdm"],
    "chardet": [],
    "comm": [],
    "et-xmlfile": [],
    "ipywidgets": ["comm", "ipython"],
    "mpmath": [],
    "openpyxl": ["et-xmlfile"],
    "sympy": ["mpmath"],
    "tqdm": [],
}


class BadRuntime(Exception):
    """The folder or address does not give the Pyodide that we need."""


def lay_out(source: str, folder: Path) -> None:
    """Fill `folder` with the runtime from `source`, and add our own packages."""
    lock, packages = download(source, folder)
    packages |= {name: pack(name, folder) for name in PURE}
    (folder / LOCK).write_text(json.dumps(lock | {"packages": packages}), "utf-8")


def download(source: str, folder: Path) -> tuple[Json, Json]:
    """Copy what we need of a Pyodide's folder or address. Return its lock, and the entries used."""
    lock = read_lock(source)
    packages = with_dependencies(FOR_THE_KERNEL + COMPILED, lock["packages"], source)
    folder.mkdir(parents=True, exist_ok=True)
    for name in INTERPRETER:
        (folder / name).write_bytes(fetch(source, name))
    for package in packages.values():
        name = Path(package["file_name"]).name
        content = fetch(source, name)
        if hashlib.sha256(content).hexdigest() != package["sha256"]:
            raise BadRuntime(f"{name} from {source} is damaged: it does not match Pyodide's lock")
        (folder / name).write_bytes(content)
    return lock, packages


def fetch(source: str, name: str) -> bytes:
    try:
        if source.startswith(("http://", "https://")):
            with urllib.request.urlopen(f"{source.rstrip('/')}/{name}", timeout=60) as reply:
                return reply.read()
        return Path(source, name).expanduser().read_bytes()
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise BadRuntime(f"could not get {name} from {source}: {error}") from error


def read_lock(source: str) -> Json:
    try:
        lock = json.loads(fetch(source, LOCK))
        version = lock["info"]["version"]
    except (ValueError, KeyError, TypeError) as error:
        raise BadRuntime(f"{LOCK} from {source} is not a lock of Pyodide's") from error
    if version != VERSION:
        raise BadRuntime(f"{source} has Pyodide {version}, and we need {VERSION}")
    return lock


def with_dependencies(names: list[str], listed: Json, source: str) -> Json:
    """The lock's entries for these packages, and for all that they need."""
    found, waiting = {}, list(names)
    while waiting:
        name = waiting.pop().lower().replace("_", "-")
        if name not in listed:
            raise BadRuntime(f"the Pyodide at {source} lacks the package {name}")
        if name not in found:
            found[name] = listed[name]
            waiting += listed[name]["depends"]
    return found


def pack(name: str, folder: Path) -> Json:
    """Pack an installed package as a wheel in `folder`, and return its entry for the lock."""
    module, installed = name.replace("-", "_"), importlib.metadata.distribution(name)
    home = Path(importlib.import_module(module).__path__[0])
    paths = [*home.rglob("*.py"), *home.rglob("*.bin")]  # chardet keeps its tables as .bin
    files = {path.relative_to(home.parent): path for path in paths}
    for file in installed.files or []:
        if file.name == "METADATA" or file.name.upper().startswith(("LICENSE", "LICENCE")):
            files[Path(file)] = Path(file.locate())
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as wheel:
        for inside, path in sorted(files.items()):
            if "tests" not in inside.parts:
                entry = zipfile.ZipInfo(inside.as_posix())  # undated, so that the hash is steady
                wheel.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
    digest = hashlib.sha256(content.getvalue()).hexdigest()
    # The hash is in the name, so that a browser never takes an old edition's file from its cache.
    file_name = f"{module}-{installed.version}-0{digest[:8]}-py3-none-any.whl"
    (folder / file_name).write_bytes(content.getvalue())
    return {
        "name": name,
        "version": installed.version,
        "file_name": file_name,
        "sha256": digest,
        "imports": [module],
        "depends": PURE[name],
        "install_dir": "site",
        "package_type": "package",
    }


def keep_a_copy(folder: str, source: str = RELEASE) -> None:
    try:
        read_lock(folder)
    except BadRuntime:  # there is no copy yet, or it is of another version
        lock, _ = download(source, Path(folder))
        Path(folder, LOCK).write_text(json.dumps(lock), "utf-8")  # last, so it marks a whole copy


if __name__ == "__main__":
    try:
        keep_a_copy(*sys.argv[1:])
    except BadRuntime as error:
        sys.exit(f"{error}.\nSet PYODIDE to a folder or an address that holds Pyodide {VERSION}.")
