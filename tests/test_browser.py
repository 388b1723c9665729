"""A slider in real JupyterLab, in a real browser."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import time

import pytest
from support import CHROMIUM, ROOT

NOTEBOOK = "07_unequal_partners.ipynb"
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not (CHROMIUM or os.getenv("CI")), reason="Chromium is not on the PATH"),
]


@pytest.fixture
def lab(tmp_path):
    """The address of a JupyterLab on this computer, with a copy of the notebook."""
    shutil.copy(ROOT / "notebooks" / NOTEBOOK, tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port, token = spare.getsockname()[1], secrets.token_hex()
    folders = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"]
    command = [
        sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1",
        f"--port={port}", "--ServerApp.port_retries=0", f"--IdentityProvider.token={token}",
        "--LabApp.expose_app_in_browser=True", "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]  # fmt: skip
    environment = os.environ | {name: str(tmp_path / name) for name in folders}
    with subprocess.Popen(command, cwd=tmp_path, env=environment) as server:
        try:
            for _ in range(600):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}/lab/tree/{NOTEBOOK}?token={token}"
        finally:
            server.terminate()


def test_moving_a_slider_changes_the_picture(lab, tmp_path):
    from playwright.sync_api import expect, sync_playwright

    assert CHROMIUM, "CI must install Chromium"
    kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        page = browser.new_page(viewport={"width": 1300, "height": 1500})
        page.set_default_timeout(240_000)
        page.goto(lab)
        page.wait_for_function(f"{kernel}?.status === 'idle'")
        page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")
        page.evaluate(
            """() => {
                const notebook = window.jupyterapp.shell.currentWidget.content;
                const index = notebook.widgets.findIndex(
                    cell => cell.model.sharedModel.source.includes('explore('));
                return notebook.scrollToItem(index, 'start');
            }"""
        )
        picture, handle = page.locator("img.widget-image"), page.locator(".noUi-handle").first
        handle.hover()
        before, pixels = picture.get_attribute("src"), picture.screenshot()
        handle.drag_to(page.locator(".noUi-target").first, target_position={"x": 2, "y": 2})
        expect(picture).not_to_have_attribute("src", before, timeout=60_000)
        assert picture.screenshot() != pixels
        assert page.locator(".jp-RenderedText[data-mime-type$=stderr]").count() == 0
        page.screenshot(path=tmp_path / "lab.png")
        browser.close()
