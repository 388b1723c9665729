"""A student's work is saved, whatever else is going on."""

from edition import PANEL, needs_runtime, sources
from tiny_lesson import ANSWER, LESSON, STARTER

pytestmark = needs_runtime


def test_what_is_typed_during_a_save_is_saved_too(with_no_python):
    student = with_no_python
    student.visit(LESSON)
    student.type_into(STARTER, "first")
    student.wait_until_saved()
    student.page.evaluate(
        f"""() => {PANEL}.context.saveState.connect((_, state) => {{
            const cell = {PANEL}.content.activeCell.model.sharedModel;
            if (state === 'started' && cell.source === 'first, second')
                setTimeout(() => cell.source += ', third');
        }})"""
    )
    student.page.keyboard.insert_text(", second")
    student.page.wait_for_timeout(1000)
    student.wait_until_saved()
    assert "first, second, third" in sources(student.stored(LESSON.name))


def test_the_end_of_an_earlier_save_does_not_pass_an_answer_off_as_saved(with_no_python):
    """Slow storage makes saves overlap. Here they wait at gates, which the test opens."""
    student = with_no_python
    student.visit(LESSON)
    student.page.evaluate(
        f"""() => {{
            const {{ contents }} = jupyterapp.serviceManager;
            const save = contents.save;
            window.gates = {{ earlier: Promise.withResolvers(), later: Promise.withResolvers() }};
            contents.save = async (path, file) => {{
                const hasAnswer = file.content.cells.some((cell) => cell.source === '{ANSWER}');
                window.isAnswerWaiting ||= hasAnswer;
                await (hasAnswer ? gates.later : gates.earlier).promise;
                return save(path, file);
            }};
            window.earlierSave = {PANEL}.context.save();
        }}"""
    )
    student.type_into(STARTER, ANSWER)
    student.page.wait_for_function("window.isAnswerWaiting")
    student.page.wait_for_timeout(1000)  # so that every save which the typing calls for has begun
    student.page.evaluate("gates.earlier.resolve(); earlierSave")
    assert ANSWER not in sources(student.stored(LESSON.name))
    assert student.page.evaluate(f"{PANEL}.model.dirty")

    student.page.evaluate(f"{PANEL}.close()")
    dialog = student.page.locator(".jp-Dialog", has_text="Save your work")
    dialog.get_by_role("button", name="Save", exact=True).click()
    student.page.evaluate("gates.later.resolve()")
    student.page.locator(".jp-Notebook").wait_for(state="detached")
    assert ANSWER in sources(student.stored(LESSON.name))


def test_a_lesson_may_be_closed_while_a_save_is_under_way(with_no_python):
    student = with_no_python
    errors = []
    student.page.on("pageerror", lambda error: errors.append(error.stack))
    student.visit(LESSON)
    student.type_into(STARTER, ANSWER)
    student.wait_until_saved()
    student.page.evaluate(
        f"""() => new Promise((done) => {{
            const [panel, contents] = [{PANEL}, jupyterapp.serviceManager.contents];
            const get = contents.get.bind(contents);
            contents.get = async (...asked) => {{  // a save begins by looking at the stored file
                contents.get = get;
                panel.dispose();
                await new Promise((resolve) => setTimeout(resolve, 1000));
                setTimeout(done, 2000);
                return get(...asked);
            }};
            document.dispatchEvent(new Event('visibilitychange'));  // this starts a save
        }})"""
    )
    assert [stack for stack in errors if "saving.js" in stack] == []
    assert ANSWER in sources(student.stored(LESSON.name))


def test_a_new_notebook_is_saved_and_not_run(with_a_tiny_lesson):
    """It is made while the lesson is starting, so two Pythons ask for files at once."""
    student = with_a_tiny_lesson
    student.visit(LESSON)
    create = "jupyterapp.commands.execute('notebook:create-new', {kernelName: 'python'})"
    student.page.evaluate(f"{create}.then(() => null)")
    student.is_told("This notebook is your own")
    student.type_into("", "print('mine')")
    student.wait_until_saved()
    assert sources(student.stored("Untitled.ipynb")) == ["print('mine')"]
    student.reload()
    student.is_told("This notebook is your own")
    assert student.cells()[0].outputs == []


def test_a_second_tab_takes_over_and_no_answer_is_lost(with_no_python):
    student = with_no_python
    other = student.second_tab()
    student.visit(LESSON)
    student.type_into(STARTER, ANSWER)
    other.visit(LESSON)
    student.is_told("opened in another tab")
    student.page.keyboard.type("a b c d")
    assert ANSWER in sources(other.cells())

    other.type_into(ANSWER, f"{ANSWER}  # from the second tab")
    student.press("Continue here")
    other.is_told("opened in another tab")
    student.wait_for_cells()
    assert f"{ANSWER}  # from the second tab" in sources(student.cells())


def test_tabs_that_cannot_hear_each_other_keep_both_texts(with_no_python):
    """As when a phone has frozen one of them."""
    student = with_no_python
    student.page.context.add_init_script(
        """const post = BroadcastChannel.prototype.postMessage;
        BroadcastChannel.prototype.postMessage = function (message) {
            if (!this.name.startsWith('mimicry')) post.call(this, message);
        }"""
    )
    other = student.second_tab()
    student.visit(LESSON)
    other.visit(LESSON)
    student.type_into(STARTER, ANSWER)
    student.wait_until_saved()
    other.type_into(STARTER, "my_guess = 3")
    assert "00_start_here (my copy 1).ipynb" in other.is_told("opened in another tab")
    other.page.keyboard.type("  ")
    assert other.page.locator(".jp-Dialog").count() == 0
    assert ANSWER in sources(other.stored(LESSON.name))
    assert "my_guess = 3" in sources(other.stored("00_start_here (my copy 1).ipynb"))
