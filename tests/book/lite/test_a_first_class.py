"""A first class with nothing installed: sliders, answers and a spreadsheet."""

import json
import subprocess

import pytest
from edition import needs_runtime, serving, text_of
from support import FIREFOX, NOTEBOOKS, ROOT, cells_of, lesson_cells, mimicry, tags_of

pytestmark = needs_runtime
STARTER, ANSWER = "check_3((by_the_rule", "check_3((9, 8))"


def test_from_the_link_to_handing_in(student, tmp_path):
    from playwright.sync_api import expect

    page, lesson = student.page, NOTEBOOKS[6]
    student.open(lesson)
    have_run = [cell for cell in student.cells() if cell.get("execution_count")]
    assert have_run == [cell for cell in lesson_cells(student.cells()) if cell.cell_type == "code"]
    assert not [out for cell in have_run for out in cell.outputs if out.get("name") == "stderr"]

    cell = student.go_to("draw,\n")
    picture = cell.locator("img.widget-image")
    cell.locator(".widget-vbox").evaluate("box => box.scrollIntoView()")
    expect(cell.locator(".noUi-handle").first).to_be_in_viewport(ratio=1)
    expect(picture).to_be_in_viewport(ratio=1)
    cell.locator(".noUi-handle").first.hover()
    before, track = picture.get_attribute("src"), cell.locator(".noUi-target").first.bounding_box()
    page.mouse.down()
    page.mouse.move(track["x"] + 0.9 * track["width"], track["y"])
    expect(picture).not_to_have_attribute("src", before, timeout=60_000)
    page.mouse.up()
    page.screenshot(path=tmp_path / "slider.png")

    student.type_into("simulate_exit(0, -12, 12).times", "half_width = 99")  # the open exercise
    student.run_cell("half_width = 99")
    page.get_by_text("for this cell only").wait_for()
    student.type_into("half_width = 99", "print('half of it:', half_width)")
    assert student.run_cell("half of it:") == "half of it: 10\n"

    student.type_into(STARTER, "check_3((3, 3))")
    assert student.run_cell("check_3((").startswith("Not yet.")
    student.type_into("check_3((", ANSWER)
    assert student.run_cell(ANSWER) == "Right.\n"
    student.reload()
    assert text_of(student.cells()[student.index_of(ANSWER)]) == "Right.\n"
    expect(page.locator(".jp-Cell.jp-mod-active", has_text=ANSWER)).to_be_in_viewport()
    expect(page.get_by_text("A still picture.")).to_have_count(1)
    student.is_told("Ready.")
    expect(page.locator("img.widget-image")).to_have_count(1)
    expect(page.get_by_text("Loading widget")).to_have_count(0)
    expect(page.locator(".jp-Cell.jp-mod-active", has_text=ANSWER)).to_be_in_viewport()
    page.screenshot(path=tmp_path / "reloaded.png")

    page.get_by_role("menuitem", name="File", exact=True).click()
    with page.expect_download() as download:
        page.locator(".lm-Menu").get_by_text("Download", exact=True).click(timeout=30_000)
    handed_in = tmp_path / "notebooks" / download.value.suggested_filename
    download.value.save_as(handed_in)
    result = mimicry("reproduce", 6, "--dir", tmp_path)
    assert result.returncode == 0, result.stderr
    replies = [text_of(cell) for cell in cells_of(handed_in) if "exercise" in tags_of(cell)]
    verdicts = [reply.partition(".")[0] for reply in replies]
    assert verdicts == ["No answer yet", "No answer yet", "Right", "No answer yet"]


def test_an_exercise_that_is_run_at_once_waits_for_the_lesson(student):
    from playwright.sync_api import expect

    page = student.page
    page.goto(f"{student.address}/notebooks/{NOTEBOOKS[1].stem}.html")
    page.get_by_role("link", name="open this exercise").first.click()
    student.wait_for_cells()
    expect(page.locator(".jp-Cell.jp-mod-active", has_text="def euler(")).to_be_in_viewport()
    page.locator(".jp-Notebook-ExecutionIndicator").wait_for()
    student.type_into("def euler(", "check_1(lambda state, dt, steps: state + dt * change(state))")
    assert "Starting Python" in student.is_told("")
    page.keyboard.press("Shift+Enter")
    verdict = page.get_by_text("Not yet. That is one step. Repeat it.", exact=True)
    verdict.wait_for()
    page.wait_for_timeout(1000)  # JupyterLab scrolls once the cell is done
    expect(verdict).to_be_in_viewport()


def test_every_page_links_to_each_exercise_and_offers_the_notebook_with_its_outputs(student):
    for path in NOTEBOOKS:
        student.page.goto(f"{student.address}/notebooks/{path.stem}.html")
        links = student.page.get_by_role("link", name="open this exercise").all()
        exercises = [c for c in cells_of(path) if {"exercise", "open-exercise"} & set(tags_of(c))]
        assert [link.get_attribute("href").partition("?")[2] for link in links] == [
            f"path={path.name}&cell={cell.id}" for cell in exercises
        ]
        with student.page.expect_download() as download:
            student.page.get_by_role("link", name="Download", exact=True).click()
        assert download.value.path().read_bytes() == path.read_bytes()


@pytest.mark.skipif(not FIREFOX, reason="Firefox is not on the PATH")
def test_a_lesson_in_firefox(site):
    with serving(site) as server:
        command = ["node", ROOT / "book/try_in_firefox.mjs", FIREFOX, server]
        result = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert result.returncode == 0, result.stderr
    seen = json.loads(result.stdout)
    assert "10% of the second" in seen["picture"]
    assert seen["box"].startswith("Right.") and "Right." in seen["cell"]
