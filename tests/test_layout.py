"""Which parts of the package may import which, and that its map is true."""

import ast
import graphlib
import re
import subprocess
import sys

import pytest
from support import ROOT

import mimicry_core

PACKAGE = ROOT / "mimicry_core"
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path
    for path in PACKAGE.rglob("_[a-z]*.py")
}
# Each folder may import itself, the helpers at the top of the package, and these.
MAY_IMPORT = {
    "": [],
    "clines": [],
    "populations": [],
    "populations.own_models": ["populations"],
    "field": [],
    "field.tables": ["field"],
    "compendium": ["populations", "field"],
    "commands": ["compendium", "field", "field.tables"],
}
# The one door to a reader's own model. It is opened only when there is such a model.
DOOR = "mimicry_core.populations._model", "populations.own_models"


def imports_in(module):
    """The modules that one of ours imports, at its top or within a function."""
    for node in ast.walk(ast.parse(MODULES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                whole = f"{node.module}.{alias.name}"
                yield whole if whole in MODULES else node.module


def folder_of(module):
    return ".".join(module.split(".")[1:-1])


def test_imports_run_one_way():
    assert set(map(folder_of, MODULES)) == set(MAY_IMPORT)
    against_the_rule = set()
    for module in MODULES:
        allowed = {"", folder_of(module), *MAY_IMPORT[folder_of(module)]}
        needed = {folder_of(name) for name in imports_in(module) if name in MODULES}
        against_the_rule |= {(module, folder) for folder in needed - allowed}
    assert against_the_rule == {DOOR}


@pytest.mark.parametrize("folder", ["populations", "clines", "field"])
def test_the_models_and_the_fit_neither_draw_nor_need_jupyter(folder):
    modules = [module for module in MODULES if folder_of(module).startswith(folder)]
    needed = {name.partition(".")[0] for module in modules for name in imports_in(module)}
    assert "numpy" in needed
    assert [name for name in needed if re.match("matplotlib|IPython|ipy|jupyter", name)] == []


def test_no_files_import_each_other_even_through_a_third():
    needs = {module: set(imports_in(module)) for module in MODULES}
    assert "mimicry_core.populations._fates" in needs["mimicry_core.populations._model"]
    graphlib.TopologicalSorter(needs).prepare()  # a circle raises CycleError


OUR_MODELS_AT_WORK = """
import sys, mimicry_core as core, mimicry_core.compendium
core.CoupledClines().speed()
models = core.BatesianPredator(c=1e-4), core.BatesianLearning(), core.MullerianCompetition()
for model, parameter in zip(models, ["delta", "alpha", "alpha"]):
    start = [50] * len(model.species)
    model.growth(start), model.jacobian(start), model.trajectory(start, [1])
    model.fates(start), model.stability_map(**{parameter: [1, 2]})
print([name for name in ("matplotlib", "sympy", "numba", "IPython") if name in sys.modules])
for model in models:
    model.in_symbols().growth([1] * len(model.species))
print([name for name in sys.modules if "own_models" in name])
"""


def test_our_models_load_neither_a_readers_analysis_nor_a_heavy_library_that_they_do_not_need():
    printed = subprocess.check_output([sys.executable, "-c", OUR_MODELS_AT_WORK], text=True)
    assert printed.split() == ["[]", "[]"]


def test_the_map_names_every_model_and_only_files_that_there_are():
    words = set(re.findall(r"\w+(?:\.py)?", mimicry_core.__doc__))
    assert set(mimicry_core.__all__) <= words
    files = {path.name for path in MODULES.values()}
    assert {word for word in words if word.endswith(".py")} <= files
