"""Every slider and every box of the book, at phone width, against the notebook's own code."""

import contextlib
import io
import re
import urllib.request
from unittest import mock

import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image
from reading import PHONE, needs_site, visit
from support import NOTEBOOKS, cells_of, lesson_cells, tags_of

from mimicry_core import compendium
from mimicry_core.compendium._sliders import paint

pytestmark = needs_site
# Just inside and just outside each tolerance that a lesson uses, and some plain errors.
TOLERANCES = [0.006, 0.01, 0.02, 0.03, 0.05, 0.07, 0.25]
MISSES = [tolerance * side for tolerance in TOLERANCES for side in (0.987, 1.013)]
FACTORS = [1, *(1 + miss for miss in MISSES), *(1 - miss for miss in MISSES), 0, -1, 100]
ANSWER_ALL = """(form, answers) => answers.map(parts => {
    form.querySelectorAll('input').forEach((field, place) => field.value = parts[place]);
    form.requestSubmit();
    return form.querySelector('.answer-reply').textContent;
})"""


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_its_boxes_and_sliders_agree_with_the_notebook(new_page, path):
    page, cells = visit(new_page(**PHONE), path), lesson_cells(cells_of(path))
    quiet = dict.fromkeys(["explore", "show_figure", "show_animation"], mock.DEFAULT)
    names = {"__name__": __name__}
    with mock.patch.multiple(compendium, **quiet) as stand_ins:
        with mock.patch.object(compendium, "exercise", wraps=compendium.exercise) as exercise:
            exec("\n".join(cell.source for cell in cells if cell.cell_type == "code"), names)
        plt.close("all")

        exercises = [cell for cell in cells if "exercise" in tags_of(cell)]
        for cell, call in zip(exercises, exercise.call_args_list, strict=True):
            box = page.locator(f"#answer-{path.stem}-{cell.id}")
            assert box.count() == (0 if "inputs" in call.kwargs else 1)
            if box.count():
                check = names[re.search(r"check_\d+", cell.source)[0]]
                compare_box(box, check, call.args[0], call.kwargs["mistakes"].values())

        sliders = page.locator("form.slider").all()
        assert sliders
        for form, call in zip(sliders, stand_ins["explore"].call_args_list, strict=True):
            compare_slider(form, call.args[0], call.kwargs)


def compare_box(box, check, right, mistakes):
    exact = np.array(right, dtype=float, ndmin=1)
    answers = [[float(f"{part:.{figures}g}") for part in exact] for figures in (6, 2, 1)]
    answers.append((100 * exact).tolist())
    for answer in [right, *mistakes]:
        for place in range(np.size(answer)):
            for factor in FACTORS:
                answers.append(np.array(answer, dtype=float, ndmin=1).tolist())
                answers[-1][place] *= factor
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        for parts in answers:
            check(parts if np.ndim(right) else parts[0])
    replies = box.evaluate(ANSWER_ALL, [list(map(repr, parts)) for parts in answers])
    assert replies == printed.getvalue().splitlines()

    for field, part in zip(box.get_by_role("textbox").all(), answers[0], strict=True):
        field.fill(f"{part:.4f}".replace(".", ","))
    field.press("Enter")
    assert box.get_by_role("status").inner_text().startswith("Right.")


def compare_slider(form, draw, specs):
    """Move each control by keyboard. The picture is the notebook's for the values on show."""
    form.scroll_into_view_if_needed()
    assert form.bounding_box()["height"] < PHONE["height"] - 50  # the page has a header
    controls = form.locator(".slider-control").all()
    starts = [spec[1][0] if len(spec) == 2 else spec[3] for spec in specs.values()]
    assert list(values_on_show(controls, specs).values()) == starts
    assert_is_picture(form, paint(draw, values_on_show(controls, specs)))
    for control in controls:
        before = values_on_show(controls, specs)
        knob = control.locator("[type=range], :checked")
        is_at_top = knob.input_value() == knob.get_attribute("max")
        knob.press("ArrowLeft" if is_at_top else "ArrowRight")
        assert values_on_show(controls, specs) != before
        assert_is_picture(form, paint(draw, values_on_show(controls, specs)))


def values_on_show(controls, specs):
    values = {}
    for control, (name, spec) in zip(controls, specs.items(), strict=True):
        assert spec[0] in control.inner_text()
        if len(spec) == 2:
            values[name] = control.locator("label:has(:checked)").inner_text().strip()
        else:
            shown = control.locator(".slider-value").inner_text()
            values[name] = type(spec[3])(shown.replace(",", ""))
    return values


def assert_is_picture(form, png):
    """The same, but for the small changes of colour that a short palette makes."""
    picture = form.locator("img")
    address = picture.evaluate("picture => picture.decode().then(() => picture.src)")
    with urllib.request.urlopen(address) as file:
        shown = np.asarray(Image.open(file).convert("RGB"), dtype=int)
    assert abs(shown - np.asarray(Image.open(io.BytesIO(png)))).max() < 64
