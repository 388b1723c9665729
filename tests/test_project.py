"""Packaging, layering and the documentation's examples."""

import ast
import graphlib
import re
import shutil
import subprocess
import sys
import tomllib

import nbformat
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from support import (
    NOTEBOOKS,
    ROOT,
    contents,
    mimicry,
    new_environment,
    project_copy,
    write_notebook,
)

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def test_environment_yml_is_in_step_with_pyproject():
    *packages, pip = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))["dependencies"]
    # Binder reads only the form python=X.Y.
    assert packages == ["python=3.12", *PROJECT["dependencies"], "pip"]
    assert pip == {"pip": ["--editable ."]}


def test_every_dependency_is_pinned_at_a_version_that_it_allows():
    pins = map(Requirement, (ROOT / "requirements.txt").read_text("utf-8").splitlines())
    versions = {pin.name: str(pin.specifier).removeprefix("==") for pin in pins}
    extras = [name for extra in PROJECT["optional-dependencies"].values() for name in extra]
    for wanted in map(Requirement, PROJECT["dependencies"] + extras):
        assert versions[canonicalize_name(wanted.name)] in wanted.specifier


def test_the_citation_names_the_four_sources():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    first_authors = [work["authors"][0]["family-names"] for work in citation["references"]]
    assert first_authors == ["Kawaguchi", "Butler", "Yamauchi", "Kumazawa"]
    assert citation["version"] == PROJECT["version"]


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
    assert "mimicry_core.populations.analysis._fates" in needs["mimicry_core.populations._model"]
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
    assert "; 1 claims: 0 confirmed, 1 conditional" in result.stdout
    assert (tmp_path / "figures/ours_partners.png").exists()
    assert all(cell.execution_count for cell in nbformat.read(path, 4).cells)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_a_wheel_and_a_git_url_install_the_same_working_compendium(tmp_path):
    def run(*command, cwd=tmp_path):
        result = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr

    clone = project_copy(tmp_path / "clone")
    run("git", "init", cwd=clone)
    run("git", "add", ".", cwd=clone)
    run("git", "-c", "user.name=t", "-c", "user.email=t@example.org", "commit", "-m.", cwd=clone)
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", clone)

    results = []
    for name, source in [("wheel", *tmp_path.glob("*.whl")), ("git", f"git+{clone.as_uri()}")]:
        scripts = new_environment(tmp_path / f"{name}-venv")
        run(scripts / "python", "-m", "pip", "install", "--no-deps", "--ignore-installed", source)
        run(scripts / "mimicry", "reproduce", "6", "--dir", name)
        results.append(contents(tmp_path / name))
    assert results[0] == results[1]
    assert len([path for path in results[0] if path.suffix == ".ipynb"]) == len(NOTEBOOKS)
    assert any(path.name == "kawaguchi_fig5.png" for path in results[0])
