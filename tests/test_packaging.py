"""The version, the pins, the workflows and the citation."""

import os
import re
import subprocess
import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from support import ROOT

from mimicry_core import __version__
from mimicry_core.commands._cli import main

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


def test_the_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert re.fullmatch(r"mimicry \d+\.\d+\.\d+\n", capsys.readouterr().out)
