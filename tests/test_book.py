"""The book that `make site` built, in a real browser on a small laptop's screen."""

import pytest
from support import CHROMIUM, NOTEBOOKS, ROOT, cells_of, tags_of

PAGES = ROOT / "site/notebooks"
pytestmark = [
    pytest.mark.slow,
    pytest.mark.xdist_group("book"),
    pytest.mark.skipif(
        not (CHROMIUM and PAGES.exists()),
        reason="it needs Chromium on the PATH, and `make site` first",
    ),
]
TOO_WIDE = """blocks => blocks
    .filter(block => block.scrollWidth > block.clientWidth + 1)
    .map(block => block.textContent.slice(0, 80))"""


@pytest.fixture(scope="module")
def page():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        yield browser.new_page(viewport={"width": 1280, "height": 720})
        browser.close()


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_code_is_folded_or_fits_and_formulas_are_typeset(page, path):
    page.goto((PAGES / f"{path.stem}.html").as_uri())
    page.wait_for_function("window.MathJax?.startup?.promise")
    page.evaluate("MathJax.startup.promise.then(() => true)")
    assert page.locator("mjx-container").count() == page.locator(".math").count() > 0
    assert page.locator("mjx-merror").count() == 0
    assert page.locator("div.math").evaluate_all(TOO_WIDE) == []

    code = [cell for cell in cells_of(path) if cell.cell_type == "code"]
    shown = [cell for cell in code if "hide-input" not in tags_of(cell)]
    assert page.locator(".cell_input pre:visible").count() == len(shown)
    page.locator("details").evaluate_all("all => all.forEach(fold => fold.open = true)")
    blocks = page.locator("article .highlight pre")
    assert blocks.first.evaluate("block => getComputedStyle(block).whiteSpace") == "pre"
    assert blocks.evaluate_all(TOO_WIDE) == []
