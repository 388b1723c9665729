# Tell a student what to run, when a cell of a lesson needs one that they have skipped.
#
# It must work even if no cell has run, so it is installed among IPython's start-up files, in the
# package's own environment. It adds a note under a NameError, and only in our notebooks.
# An answer that is not written as Python wants, such as 9.6% or 330^2, gets a note too.
# Such a file runs among the reader's variables. So it is all one function, and has no docstring.


def _watch_for_skipped_cells() -> None:
    import ast
    import json
    import os
    import re
    import symtable
    from contextlib import suppress
    from dataclasses import FrozenInstanceError
    from pathlib import Path
    from typing import Any

    from IPython.core.interactiveshell import InteractiveShell
    from IPython.display import Markdown, display

    shell = InteractiveShell.instance()
    advice = (
        "**This cell needs an earlier one that has not been run.** Click in this cell, and choose "
        "**Run ▸ Run All Above Selected Cell**. Then run this cell again. The cells that are "
        "folded to one grey line are code too, and that will run them."
    )

    how_to_write = (
        "**Python cannot read this cell.** If your answer is a number, write it like `0.25` or "
        "`12000`: with a point, and with no comma, space, unit or per cent sign."
    )
    how_to_raise = "**In Python, `^` is not a power.** Write `x**2` for x squared."
    how_to_multiply = "**To multiply, Python needs a `*`.** Write `2 * (x + 1)`, not `2(x + 1)`."
    how_to_vary = "**A model cannot be changed.** Make another, with the new value in its brackets."
    broken: set[str] = set()  # the exercises whose last run ended in an error

    def code_above(cell_id: str | None) -> list[str]:
        """The code above a cell, if the open notebook uses our helpers."""
        # VS Code gives the notebook's path in a variable, and JupyterLab in the environment.
        path = shell.user_ns.get("__vsc_ipynb_file__") or os.getenv("JPY_SESSION_NAME", "")
        above = []
        with suppress(OSError, ValueError, KeyError):
            for cell in json.loads(Path(path).read_bytes())["cells"]:
                if cell_id and cell.get("id") == cell_id:
                    break
                if cell["cell_type"] == "code":
                    above.append("".join(cell["source"]))
        return above if any("mimicry_core" in code for code in above) else []

    def defines(code: str, name: str) -> bool:
        try:
            return symtable.symtable(code, "cell", "exec").lookup(name).is_local()
        except (SyntaxError, KeyError):
            return False

    def checks_in(code: str) -> list[str]:
        return re.findall(r"(?m)^(check_\d+)\(", code)

    def lacks_its_check(code: str) -> bool:
        """This tells an exercise that is run too soon, even where the notebook cannot be read."""
        return any(check not in shell.user_ns for check in checks_in(code))

    def asks_for_a_number(code: str) -> bool:
        """Whether a cell is an exercise, and one with no function or loop to write."""
        return bool(checks_in(code)) and not re.search(r"(?m)^(def|for|while) ", code)

    def has_a_caret(code: str) -> bool:
        nodes = ast.walk(ast.parse(shell.transform_cell(code)))
        return any(isinstance(node, ast.BitXor) for node in nodes)

    def is_too_soon(error: Any, cell: Any) -> bool:
        if not (isinstance(error, NameError) and error.name):
            return False
        is_defined_above = any(defines(code, error.name) for code in code_above(cell.cell_id))
        return is_defined_above or lacks_its_check(cell.raw_cell)

    def slip_in(result: Any) -> str:
        """What is wrong with the way in which an answer is written."""
        code = result.info.raw_cell
        if result.error_before_exec:
            return how_to_write if asks_for_a_number(code) else ""
        if has_a_caret(code):
            return how_to_raise
        if isinstance(result.error_in_exec, FrozenInstanceError):
            return how_to_vary
        return how_to_multiply if "object is not callable" in str(result.error_in_exec) else ""

    def exercises_in(code: str) -> list[str]:
        """The names by which a student knows them."""
        sent = shell.kernel.get_parent().get("metadata", {}) if hasattr(shell, "kernel") else {}
        if "open-exercise" in sent.get("tags", []):
            return ["the open exercise"]
        return [check.replace("check_", "Exercise ") for check in checks_in(code)]

    def advise(result: Any) -> None:
        if not result:
            return
        exercises = exercises_in(result.info.raw_cell)
        broken.difference_update(exercises)
        if is_too_soon(result.error_in_exec, result.info):
            for name in sorted(broken):
                display(Markdown(f"**First mend {name}.** Its error stops every run at that cell."))
            display(Markdown(advice))
        elif exercises:
            if not result.success:
                broken.update(exercises)
            if slip := slip_in(result):
                display(Markdown(slip))

    shell.events.register("post_run_cell", advise)


_watch_for_skipped_cells()
del _watch_for_skipped_cells
