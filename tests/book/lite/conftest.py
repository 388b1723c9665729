import pytest
from edition import Student, build, serving
from support import CHROMIUM, ONLY_THIS_COMPUTER

PLACE = "courses/BIO 301"  # the edition must work under any path


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server") / PLACE
    result = build(folder)
    assert result.returncode == 0, result.stderr
    return folder


@pytest.fixture
def context():
    """A new browser, with storage of its own, on the screen of a 1366 × 768 laptop."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=[ONLY_THIS_COMPUTER])
        context = browser.new_context(viewport={"width": 1366, "height": 650})
        context.set_default_timeout(240_000)
        yield context
        browser.close()


@pytest.fixture
def student(site, context):
    """The test fails if a page needs what the site lacks, or if a script of ours throws."""
    asked, answered, errors = [], [], []
    context.on("request", lambda request: asked.append(request.url))
    context.on("response", lambda reply: answered.append((reply.url, reply.status)))
    context.on("weberror", lambda event: errors.append(event.error.stack or ""))
    with serving(site.parents[1]) as server:
        yield Student(context.new_page(), f"{server}/{PLACE}")
    assert [url for url in asked if not url.startswith((f"{server}/", "blob:", "data:"))] == []
    assert [url for url, status in answered if status == 404 and "favicon" not in url] == []
    assert [stack for stack in errors if "/course/" in stack] == []
