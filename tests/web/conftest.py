import pytest
from edition import Student, build, serving
from support import CHROMIUM

PLACE = "courses/BIO 301"  # the edition must work under any path
ONLY_THIS_COMPUTER = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server") / PLACE
    result = build(folder)
    assert result.returncode == 0, result.stderr
    return folder


@pytest.fixture
def student(site):
    """A student in a new browser. The test fails if a page needs what the site lacks."""
    from playwright.sync_api import sync_playwright

    with serving(site.parents[1]) as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=[ONLY_THIS_COMPUTER])
        context = browser.new_context(viewport={"width": 1280, "height": 1000})
        context.set_default_timeout(240_000)
        asked, answered = [], []
        context.on("request", lambda request: asked.append(request.url))
        context.on("response", lambda reply: answered.append((reply.url, reply.status)))
        yield Student(context.new_page(), f"{server}/{PLACE}")
        browser.close()
    assert [url for url in asked if not url.startswith((f"{server}/", "blob:", "data:"))] == []
    assert [url for url, status in answered if status == 404 and "favicon" not in url] == []
