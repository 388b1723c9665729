import pytest
from edition import PLACE, build, new_context, studying
from tiny_lesson import NoPython, TinyLesson


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server") / PLACE
    result = build(folder)
    assert result.returncode == 0, result.stderr
    return folder


@pytest.fixture
def context(browser):
    with new_context(browser) as context:
        yield context


@pytest.fixture
def student(site, context):
    with studying(site, context) as student:
        yield student


@pytest.fixture
def with_a_tiny_lesson(site, context):
    with studying(site, context, TinyLesson) as student:
        yield student


@pytest.fixture
def with_no_python(site, context):
    with studying(site, context, NoPython) as student:
        yield student
