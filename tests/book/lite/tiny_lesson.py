"""A lesson that needs no library, for the tests of our scripts. Python then starts far sooner."""

import json

from edition import QuietHandler
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from support import NOTEBOOKS

LESSON = NOTEBOOKS[0]  # it is served in this one's place
STARTER, ANSWER = "check_1(share_eaten)", "check_1(1200 / 12500)"
CHECK = """def check_1(answer):
    print("Right." if answer == toll / 12500 else "Not yet.")"""
CELLS = [
    new_markdown_cell("# A tiny lesson"),
    new_code_cell("import math"),
    new_code_cell("toll = 1200"),
    new_code_cell(CHECK),
    new_code_cell(f"share_eaten = None\n{STARTER}", metadata={"tags": ["exercise"]}),
    new_markdown_cell("## The claims, checked"),
]
ABOUT = {"edition": "tiny", "kernelspec": {"name": "python", "display_name": "Python"}}


class TinyLesson(QuietHandler):
    def do_GET(self):
        content = self.stand_in(self.path.partition("?")[0])
        if content is None:
            return super().do_GET()
        self.send_response(200)
        self.send_header("Content-Type", self.guess_type(self.translate_path(self.path)))
        self.end_headers()
        self.wfile.write(content.encode())

    def stand_in(self, path):
        if path.endswith(f"/files/{LESSON.name}"):
            return json.dumps(new_notebook(cells=CELLS, metadata=ABOUT))
        if path.endswith("/course/edition.js"):
            with open(self.translate_path(path), encoding="utf-8") as script:
                return script.read().replace("import mimicry_core", "pass")
        return None


class NoPython(TinyLesson):
    """Python never finishes starting. Saving does not wait for it."""

    def stand_in(self, path):
        if path.endswith("/pyodide.js"):
            return "globalThis.loadPyodide = () => new Promise(() => {});"
        return super().stand_in(path)
