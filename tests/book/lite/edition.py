"""Building the browser edition, serving it from this computer, and working in it."""

import contextlib
import functools
import http.server
import shutil
import subprocess
import sys
import threading

import nbformat
import pytest
from support import CHROMIUM, ROOT, project_copy

PYODIDE = ROOT / "build/pyodide"
needs_runtime = [
    pytest.mark.slow,
    pytest.mark.skipif(
        not (CHROMIUM and PYODIDE.exists()),
        reason="it needs Chromium on the PATH, and `make runtime` first",
    ),
]
PLACE = "courses/BIO 301"  # the edition must work under any path
PANEL = "jupyterapp.shell.currentWidget"


def build(site, runtime=PYODIDE, project=ROOT):
    command = [sys.executable, project / "book/build_web.py", site, runtime]
    return subprocess.run(command, capture_output=True, text=True)


def project_with_recordings(folder):
    """A copy of the project that need not draw its sliders again."""
    project = project_copy(folder)
    shutil.copytree(ROOT / "build/book", project / "build/book")
    return project


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@contextlib.contextmanager
def serving(folder, handler=QuietHandler):
    """The address of a plain web server for `folder`."""
    handler = functools.partial(handler, directory=folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def new_context(browser):
    """A browser with storage of its own, on the screen of a 1366 × 768 laptop."""
    context = browser.new_context(viewport={"width": 1366, "height": 650})
    context.set_default_timeout(240_000)
    return context


@contextlib.contextmanager
def studying(site, context, handler=QuietHandler):
    """The test fails if a page needs what the site lacks, or if a script of ours throws."""
    asked, answered, errors = [], [], []
    context.on("request", lambda request: asked.append(request.url))
    context.on("response", lambda reply: answered.append((reply.url, reply.status)))
    context.on("weberror", lambda event: errors.append(event.error.stack or ""))
    with serving(site.parents[1], handler) as server:
        yield Student(context.new_page(), f"{server}/{PLACE}")
    assert [url for url in asked if not url.startswith((f"{server}/", "blob:", "data:"))] == []
    assert [url for url, status in answered if status == 404 and "favicon" not in url] == []
    assert [stack for stack in errors if "/course/" in stack] == []


class Student:
    """One browser, with its own storage, and a notebook open in it."""

    def __init__(self, page, address):
        self.page, self.address = page, address

    def visit(self, path):
        """Follow the link on a notebook's page in the book, and do not wait for Python."""
        self.page.goto(f"{self.address}/notebooks/{path.stem}.html")
        self.page.get_by_role("link", name="Run in your browser").click()
        self.wait_for_cells()

    def open(self, path):
        self.visit(path)
        self.is_told("Ready.")

    def wait_for_cells(self):
        self.page.wait_for_url("**&cell=*")
        self.page.wait_for_function(f"window.jupyterapp && {PANEL}?.isRevealed", polling=200)
        self.page.locator(".jp-Notebook .jp-CodeCell .cm-content").first.wait_for()

    def is_told(self, words):
        """Wait until the bar says these words, and return all that it says."""
        message = self.page.locator("#course-message", has_text=words)
        return message.inner_text()

    def press(self, label):
        self.page.locator("#course-bar").get_by_role("button", name=label).click()

    def second_tab(self):
        return Student(self.page.context.new_page(), self.address)

    def stored(self, name):
        """The cells of a file in the browser's storage."""
        get = "name => jupyterapp.serviceManager.contents.get(name, {content: true})"
        return nbformat.from_dict(self.page.evaluate(get, name)["content"]).cells

    def wait_until_saved(self):
        self.page.wait_for_function(f"!{PANEL}.model.dirty", timeout=30_000)

    def command(self, name):
        self.page.evaluate("name => jupyterapp.commands.execute(name).then(() => null)", name)

    def cells(self):
        return nbformat.from_dict(self.page.evaluate(f"{PANEL}.model.toJSON()")).cells

    def index_of(self, text):
        cells = enumerate(self.cells())
        return next(i for i, cell in cells if cell.cell_type == "code" and text in cell.source)

    def go_to(self, text):
        """Select the first code cell that holds `text`, and return it on the page."""
        index = self.index_of(text)
        self.page.evaluate(f"{PANEL}.content.activeCellIndex = {index}")
        self.page.evaluate(f"{PANEL}.content.scrollToItem({index}, 'start')")
        return self.page.locator(".jp-Cell.jp-mod-active:visible")

    def type_into(self, text, code):
        """Replace the cell that holds `text` by `code`, from the keyboard."""
        self.go_to(text).locator(".cm-content").click()
        self.page.keyboard.press("ControlOrMeta+a")
        self.page.keyboard.insert_text(code)

    def run_cell(self, text):
        self.go_to(text)
        self.command("notebook:run-cell")
        return text_of(self.cells()[self.index_of(text)])

    def upload(self, path):
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_title("Upload Files").first.click()
        chooser.value.set_files(path)
        self.page.locator(".jp-DirListing-item", has_text=path.name).wait_for()

    def forget_downloads(self):
        """Empty the cache of downloaded files, as time would. Saved work is kept elsewhere."""
        self.page.context.new_cdp_session(self.page).send("Network.clearBrowserCache")

    def reload(self):
        self.wait_until_saved()
        self.page.reload()
        self.wait_for_cells()


def sources(cells):
    return [cell.source for cell in cells]


def text_of(cell):
    """What a cell shows, without the blanks that progress bars leave, and without stderr."""
    text = ""
    for output in cell.outputs:
        if output.get("name") == "stdout":
            text += output.text
        elif "data" in output:
            shown = output.data.get("text/markdown", output.data["text/plain"])
            text += f"\n{shown}\n"
        elif "evalue" in output:
            text += output.evalue
    return "".join(f"{line.rstrip()}\n" for line in text.splitlines() if line.strip())
