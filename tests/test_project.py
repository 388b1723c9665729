"""Packaging, layering and the documentation's examples."""

import ast
import graphlib
import os
import re
import subprocess
import sys
import tomllib

import nbformat
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from support import ROOT, mimicry, write_notebook

from mimicry_core import __version__

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def test_environment_yml_is_in_step_with_pyproject():
    *packages, pip = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))["dependencies"]
    # Conda has its own builds, so it needs none of the lines that are only for an Intel Mac.
    ours = [line.partition(";")[0] for line in PROJECT["dependencies"] if "== 'x86_64'" not in line]
    # Binder reads only the form python=X.Y.
    assert packages == ["python=3.12", *ours, "nbval", "pip"]
    assert pip == {"pip": ["--editable ."]}


def test_every_dependency_is_pinned_at_a_version_that_it_allows():
    def for_this_computer(lines):
        return [r for r in map(Requirement, lines) if r.marker is None or r.marker.evaluate()]

    pins = for_this_computer((ROOT / "requirements.txt").read_text("utf-8").splitlines())
    versions = {pin.name: str(pin.specifier).removeprefix("==") for pin in pins}
    versions["mimicry-core"] = __version__
    extras = [name for extra in PROJECT["optional-dependencies"].values() for name in extra]
    for wanted in for_this_computer(PROJECT["dependencies"] + extras):
        assert versions[canonicalize_name(wanted.name)] in wanted.specifier


def test_the_changelog_begins_with_this_version():
    changelog = (ROOT / "CHANGELOG.md").read_text("utf-8")
    assert re.findall(r"(?m)^## (.*)", changelog)[0] == __version__


@pytest.mark.parametrize("name", ["tests.yml", "pages.yml"])
def test_a_workflow_fits_the_schema_and_calls_our_own_commands(name):
    path = ROOT / ".github/workflows" / name
    schema = ["--builtin-schema", "vendor.github-workflows"]
    subprocess.run([sys.executable, "-m", "check_jsonschema", *schema, path], check=True)
    called = set(re.findall(r"run: make (\S+)", path.read_text("utf-8")))
    targets = set(re.findall(r"(?m)^([\w-]+):", (ROOT / "Makefile").read_text("utf-8")))
    assert called and called <= targets


@pytest.mark.parametrize(("no_skips", "status"), [("", 0), ("1", 1)])
def test_a_skipped_test_fails_only_where_none_may_be(tmp_path, no_skips, status):
    (tmp_path / "conftest.py").write_bytes((ROOT / "conftest.py").read_bytes())
    (tmp_path / "test_one.py").write_text("import pytest\ndef test(): pytest.skip('no table')")
    settings = {"NO_SKIPS": no_skips, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTEST_ADDOPTS": ""}
    command = [sys.executable, "-m", "pytest"]
    assert subprocess.run(command, cwd=tmp_path, env=os.environ | settings).returncode == status


def test_the_citation_names_the_four_sources():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    first_authors = [work["authors"][0]["family-names"] for work in citation["references"]]
    assert first_authors == ["Kawaguchi", "Butler", "Yamauchi", "Kumazawa"]


def test_the_heavy_libraries_load_only_when_needed():
    code = """
import sys, mimicry_core as core, mimicry_core.compendium
core.CoupledClines().speed(), core.BatesianLearning().fates([[1, 1]])
print(sorted({"matplotlib", "sympy", "numba", "IPython"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


@pytest.mark.parametrize("layer", ["populations", "clines", "field"])
def test_the_layers_stay_apart(layer):
    others = {"populations", "clines", "field", "compendium", "commands"} - {layer}
    banned = (
        "matplotlib",
        "IPython",
        "ipy",
        "jupyter",
        *(f"mimicry_core.{name}" for name in others),
    )
    assert [name for name in imports_of(layer) if name.startswith(banned)] == []


def test_what_notebooks_import_does_not_import_the_commands():
    assert "mimicry_core.compendium._claims.claim" in imports_of("compendium")
    assert [name for name in imports_of("compendium") if "commands" in name] == []


def test_no_files_import_each_other_even_through_a_third():
    files = (ROOT / "mimicry_core").rglob("_[a-z]*.py")
    modules = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in files}
    needs = {
        module: {name if name in modules else name.rpartition(".")[0] for name in imports_in(path)}
        for module, path in modules.items()
    }
    assert "mimicry_core.populations._fates" in needs["mimicry_core.populations._model"]
    graphlib.TopologicalSorter(needs).prepare()  # a circle raises CycleError


def imports_of(layer):
    files = (ROOT / "mimicry_core" / layer).rglob("*.py")
    return [name for path in files for name in imports_in(path)]


def imports_in(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from (prefix + alias.name for alias in node.names)


def examples(page):
    return re.findall(r"(?s)```python\n(.*?)```", (ROOT / page).read_text("utf-8"))


@pytest.mark.parametrize("page", ["README.md", "docs/library.md"])
def test_the_examples_run(page):
    assert examples(page)
    subprocess.run([sys.executable, "-c", "\n".join(examples(page))], check=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "number", ["50", "10"]
)  # the released guide said 10, which is now ours too
def test_the_worked_example_makes_a_notebook_that_runs(tmp_path, number):
    cells = examples("docs/extending.md")
    path = write_notebook(tmp_path / f"notebooks/{number}_partners.ipynb", *cells)
    result = mimicry("reproduce", number, cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert "; 1 claim: 0 confirmed, 1 conditional" in result.stdout
    assert (tmp_path / "figures/ours_partners.png").exists()
    assert all(cell.execution_count for cell in nbformat.read(path, 4).cells)
