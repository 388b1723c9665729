"""A first class with nothing installed: sliders, answers, a spreadsheet and a new edition."""

import json
import shutil

import openpyxl
from edition import build, needs_runtime, text_of
from support import NOTEBOOKS, cells_of, mimicry, project_copy, tags_of

pytestmark = needs_runtime
STARTER, ANSWER = "check_3((by_the_rule", "check_3((9, 8))"


def test_from_the_link_to_handing_in(student, tmp_path):
    from playwright.sync_api import expect

    page, lesson = student.page, NOTEBOOKS[6]
    student.open(lesson)
    student.run_as_far_as("draw,\n")
    cell = student.go_to("draw,\n")
    picture = cell.locator("img.widget-image")
    cell.locator(".noUi-handle").first.hover()
    before, track = picture.get_attribute("src"), cell.locator(".noUi-target").first.bounding_box()
    page.mouse.down()
    page.mouse.move(track["x"] + 0.9 * track["width"], track["y"])
    expect(picture).not_to_have_attribute("src", before, timeout=60_000)
    page.mouse.up()
    page.screenshot(path=tmp_path / "slider.png")

    student.type_into(STARTER, "check_3((3, 3))")
    assert student.run_cell("check_3((").startswith("Not yet.")
    student.type_into("check_3((", ANSWER)
    assert student.run_cell(ANSWER) == "Right.\n"
    student.reload()
    assert text_of(student.cells()[student.index_of(ANSWER)]) == "Right.\n"
    student.go_to(ANSWER)
    page.screenshot(path=tmp_path / "reloaded.png")

    page.get_by_role("menuitem", name="File", exact=True).click()
    with page.expect_download() as download:
        page.locator(".lm-Menu").get_by_text("Download", exact=True).click(timeout=30_000)
    handed_in = tmp_path / "notebooks" / download.value.suggested_filename
    download.value.save_as(handed_in)
    result = mimicry("reproduce", 6, "--dir", tmp_path)
    assert result.returncode == 0, result.stderr
    replies = [text_of(cell) for cell in cells_of(handed_in) if "exercise" in tags_of(cell)]
    assert replies == ["No answer yet.\n", "No answer yet.\n", "Right.\n"]


def test_the_book_offers_each_notebook_with_its_outputs(student):
    for path in NOTEBOOKS:
        student.page.goto(f"{student.address}/notebooks/{path.stem}.html")
        with student.page.expect_download() as download:
            student.page.get_by_role("link", name="Download", exact=True).click()
        assert download.value.path().read_bytes() == path.read_bytes()


def test_notebook_09_fits_an_uploaded_spreadsheet(student, tmp_path):
    reds = [1, 2, 4, 15, 35, 46, 48, 49]  # symmetric, so the centre is at 35 km
    rows = [("km", "red", "all"), *((10 * site, red, 50) for site, red in enumerate(reds))]
    (tmp_path / "mine.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "mine.xlsx")

    student.open(NOTEBOOKS[9])
    student.run_as_far_as("if data_file:")
    for name in ("mine.xlsx", "mine.csv"):
        student.upload(tmp_path / name)
        values = f"data_file = {name!r}; distance, count, total, by = 'km', 'red', 'all', ''"
        student.type_into("data_file =", values)
        student.run_cell("data_file =")
        printed = " ".join(student.run_cell("if data_file:").split())
        assert "Your surveys" in printed and "all 8 35.0" in printed
    student.page.screenshot(path=tmp_path / "fitted.png")


def test_a_new_edition_replaces_only_what_a_student_has_not_saved(student, site, tmp_path):
    worked, unopened = NOTEBOOKS[6], NOTEBOOKS[7]
    student.open(worked)
    student.type_into(STARTER, ANSWER)
    student.reload()

    project, earlier = project_copy(tmp_path / "project"), shutil.move(site, tmp_path / "earlier")
    for path in (worked, unopened):
        notebook = json.loads(path.read_bytes())
        notebook["cells"][0]["source"].append(" Second edition.")
        (project / "notebooks" / path.name).write_text(json.dumps(notebook))
    try:
        assert build(site, project=project).returncode == 0
        student.forget_downloads()
        student.open(unopened)
        assert student.cells()[0].source.endswith("Second edition.")
        student.open(worked)
        assert ANSWER in [cell.source for cell in student.cells()]

        # As the guide says, renaming one's own copy uncovers the new one.
        rename = "name => jupyterapp.serviceManager.contents.rename(name, 'mine.ipynb')"
        student.page.evaluate(rename, worked.name)
        student.open(worked)
        assert student.cells()[0].source.endswith("Second edition.")
        student.page.locator(".jp-DirListing-item", has_text="mine.ipynb").wait_for()
    finally:
        shutil.rmtree(site, ignore_errors=True)
        shutil.move(earlier, site)
