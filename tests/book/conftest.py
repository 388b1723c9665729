import pytest


@pytest.fixture
def new_page(browser):
    """A function that opens a page of a given size. All its pages share one store of answers.

    The test fails if a page asks for an outside address, or if a script throws an error.
    """
    asked, errors = [], []
    with browser.new_context() as context:
        context.on("request", lambda request: asked.append(request.url))
        context.on("weberror", lambda event: errors.append(event.error.message))

        def open_page(**size):
            page = context.new_page()
            page.set_viewport_size(size)
            return page

        yield open_page
    assert [url for url in asked if not url.startswith(("file:", "data:"))] == []
    assert errors == []
