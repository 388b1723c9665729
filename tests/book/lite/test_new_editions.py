"""A new edition appears at the address where a student has saved work."""

import json
import os
import subprocess
import sys

import pytest
from edition import (
    PANEL,
    PYODIDE,
    Student,
    build,
    needs_runtime,
    project_with_recordings,
    serving,
    sources,
)
from support import NOTEBOOKS, cells_of, released

pytestmark = needs_runtime
WORKED, UNOPENED = NOTEBOOKS[6], NOTEBOOKS[7]
STARTER, ANSWER = "check_3((by_the_rule", "check_3((9, 8))"


@pytest.fixture
def student(context, tmp_path):
    """A student of the site that `put_up` has last put up."""
    with serving(tmp_path) as server:
        yield Student(context.new_page(), f"{server}/course")


def put_up(site, tmp_path, student):
    student.page.goto("about:blank")
    student.forget_downloads()
    (tmp_path / "course").unlink(missing_ok=True)
    (tmp_path / "course").symlink_to(site)


def take_the_fresh_lesson(student):
    """The answer comes along, and the earlier copy is kept whole."""
    mine = sources(student.cells())
    with student.page.expect_event("load"):
        student.press("Get a fresh lesson")
    student.wait_for_cells()
    assert ANSWER in sources(student.cells())
    assert sources(student.stored("06_trapped_clines (my copy 1).ipynb")) == mine


def test_a_new_edition_is_offered_and_replaces_nothing_unasked(student, site, tmp_path):
    put_up(site, tmp_path, student)
    student.visit(WORKED)
    student.type_into(STARTER, ANSWER)
    of_1_0 = cells_of(released("e1187e8", tmp_path / "1.0.0") / "notebooks" / WORKED.name)
    (with_the_helper,) = [cell.source for cell in of_1_0 if "is_right(check_4" in cell.source]
    student.type_into("check_4.is_right", with_the_helper)
    student.wait_until_saved()

    project = project_with_recordings(tmp_path / "project")
    for path in (WORKED, UNOPENED):
        notebook = json.loads(path.read_bytes())
        notebook["cells"][0]["source"].append(" Second edition.")
        (project / "notebooks" / path.name).write_text(json.dumps(notebook))
    result = build(tmp_path / "second", project=project)
    assert result.returncode == 0 and "Drawing" not in result.stdout
    put_up(tmp_path / "second", tmp_path, student)

    student.visit(UNOPENED)
    assert student.cells()[0].source.endswith("Second edition.")
    student.wait_until_saved()
    student.visit(WORKED)
    student.is_told("There is a newer edition")
    assert ANSWER in sources(student.cells()) and "Second" not in student.cells()[0].source
    take_the_fresh_lesson(student)
    assert student.cells()[0].source.endswith("Second edition.")
    assert student.index_of("if check_4.is_right(road):")  # the lesson has no such helper now


def test_work_saved_by_the_first_browser_edition_opens_whole(student, site, tmp_path):
    project = released("9355da5", tmp_path / "released")
    command = [sys.executable, project / "docs/build_web.py", tmp_path / "first", PYODIDE]
    subprocess.run(command, env=os.environ | {"PYTHONPATH": str(project)}, check=True)
    put_up(tmp_path / "first", tmp_path, student)
    student.page.goto(f"{student.address}/lite/lab/index.html?path={WORKED.name}")
    kernel = f"window.jupyterapp && {PANEL}?.sessionContext?.session?.kernel"
    student.page.wait_for_function(f"{kernel}?.status === 'idle'", polling=200)
    student.type_into(STARTER, ANSWER)
    student.go_to("# waits holds")
    student.command("notebook:run-all-above")
    student.wait_until_saved()
    saved = student.cells()
    assert "widget-view" in str(saved)

    put_up(site, tmp_path, student)
    student.visit(WORKED)
    student.is_told("earlier edition")
    assert sources(student.cells()) == sources(saved)
    place = student.index_of(ANSWER)
    assert student.cells()[place].outputs == saved[place].outputs != []
    assert student.page.get_by_text("Loading widget").count() == 0
    student.press("Run my copy")
    student.is_told("Ready.")
    assert student.run_cell(ANSWER) == "Right.\n"
    take_the_fresh_lesson(student)
