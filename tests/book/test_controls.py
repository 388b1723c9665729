"""Sliders and answer boxes, with a slow network and with whatever people type."""

import json

import markup
from reading import LAPTOP, PHONE, SITE, needs_site, visit
from support import NOTEBOOKS
from verdicts import table_of_verdicts

from mimicry_core.compendium import exercise

pytestmark = needs_site
READINGS = {
    "0,8": [0.8],
    " .8 ": [0.8],
    "0,096": [0.096],
    "1/4": [0.25],
    "-1,5 / 3": [-0.5],
    "−2": [-2],
    "12 000": [12000],
    "12\u202f000,5": [12000.5],
    "12’000": [12000],
    "12,000": [12000, 12],
    "1,234,567.5": [1234567.5],
    "1.234,5": [1234.5],
    "2.880": [2.88],
    "25 %": [0.25],
    "25 per cent": [0.25],
    "about 0.5.": [0.5],
    "2,5e-3": [0.0025],
    "2 × 10^3": [2000],
    "２．５": [2.5],
    "21 km": [21],
    "1km a year": [1],
    **dict.fromkeys(["two", "1 1/2", "1/0", "1/2/3", "1,2,3", "1 2", "12k", "0x10", "10²"], []),
    **dict.fromkeys(["1½", "NaN", "Infinity", "1e999", "2+2", "2 or 3", "-", "%", "/"], []),
}


def test_numbers_are_read_as_people_mean_them_or_not_at_all(new_page):
    page = visit(new_page(**PHONE), "index")
    assert {text: page.evaluate("text => readingsOf(text)", text) for text in READINGS} == READINGS


def reply_to(box, *texts):
    for field, text in zip(box.get_by_role("textbox").all(), texts, strict=True):
        field.fill(text)
    box.get_by_role("button", name="Check").click()
    return box.get_by_role("status").inner_text()


def test_an_answer_is_remembered_and_no_other_tab_loses_it(new_page):
    from playwright.sync_api import expect

    first, second = (visit(new_page(**PHONE), NOTEBOOKS[6]) for _ in range(2))
    box = first.locator(".answer").nth(1)
    assert reply_to(box, "2880", "") == "No answer yet. Fill in every box."
    assert reply_to(box, "2,880", "11 520") == "Right. (Read as 2880 and 11520.)"
    expect(second.get_by_label("time to 24")).to_have_value("11 520")
    second.get_by_label("exactly").fill("not sure yet")
    first.reload()
    expect(box.get_by_role("status")).to_contain_text("Right.")
    expect(first.get_by_label("exactly")).to_have_value("not sure yet")
    first.get_by_label("time to 24").press("9")
    expect(box.get_by_role("status")).to_be_empty()  # that verdict was for another answer


def test_what_is_typed_stays_text(new_page):
    page = visit(new_page(**PHONE), NOTEBOOKS[0])
    box, typed = page.locator(".answer"), "<b>0.096</b>"
    assert reply_to(box, typed).startswith(f"“{typed}” is not a number")
    page.reload()
    assert typed in box.inner_text() and box.locator("b").count() == 0


def test_a_box_works_where_nothing_can_be_stored(new_page):
    page = visit(new_page(**PHONE), NOTEBOOKS[0])
    page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('full') } }")
    box = page.locator(".answer")
    assert reply_to(box, "0.096") == "Right. This browser will not remember your answer."


def test_a_box_for_a_word(new_page, tmp_path):
    mistakes = {"One is positive.": "stable"}
    table = table_of_verdicts(exercise("Saddle", hint="See the <signs>.", mistakes=mistakes))
    box = markup.answer_box(table, ["Kind"], "one")
    scripts = [(SITE / "_static" / name).as_uri() for name in ("numbers.js", "answers.js")]
    tags = "".join(f'<script src="{address}"></script>' for address in scripts)
    (tmp_path / "page.html").write_text(f'<meta charset="utf-8">{box}{tags}', "utf-8")
    page = new_page(**PHONE)
    page.goto((tmp_path / "page.html").as_uri())
    replies = [reply_to(page, text) for text in (" saddle ", '"SADDLE"', "stable", "3")]
    assert replies == ["Right.", "Right.", "Not yet. One is positive.", "Not yet. See the <signs>."]


def test_pictures_are_fetched_only_when_wanted(new_page):
    page, fetched = new_page(**LAPTOP), set()
    page.on("request", lambda request: request.url.endswith(".webp") and fetched.add(request.url))
    form = visit(page, NOTEBOOKS[6]).locator(".slider")
    assert len(fetched) <= 1
    with page.expect_request("**/*.webp"):
        form.scroll_into_view_if_needed()
    page.wait_for_timeout(500)
    stops = json.loads(form.get_attribute("data-slider"))["stops"]
    assert len(fetched) == 1 + sum(len(each) - 1 for each in stops)


def test_a_picture_that_is_late_or_lost_is_never_stood_in_for(new_page):
    from playwright.sync_api import expect

    page, waiting = new_page(**LAPTOP), {}
    page.route("**/*.webp", lambda route: waiting.update({route.request.url: route}))
    page.goto((SITE / "index.html").as_uri(), wait_until="domcontentloaded")
    knob, picture = page.get_by_role("slider"), page.locator(".slider img")
    addresses = []
    for _ in range(3):
        knob.press("ArrowRight")
        addresses.append(picture.evaluate("picture => picture.src"))
    page.wait_for_timeout(500)
    waiting[addresses[0]].continue_()
    page.wait_for_timeout(500)
    assert picture.evaluate("p => [p.src, p.naturalWidth]") == [addresses[2], 0]

    waiting[addresses[2]].abort()
    expect(page.get_by_role("alert")).to_contain_text("did not arrive")
    page.unroute_all(behavior="ignoreErrors")
    knob.press("ArrowLeft")
    knob.press("ArrowRight")
    assert picture.evaluate("p => p.decode().then(() => p.src)") == addresses[2]
