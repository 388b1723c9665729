"""The notebooks' checks can fail: each break of a model is noticed, and no control is."""

import pytest
from breaks import BREAKS, CONTROLS, noticed_by

pytestmark = pytest.mark.slow
AGENTS = "# Check our agents"


def words_of_its_check(name):
    """Notebook 02 has slow checks, so we go straight to the one that should notice."""
    if name.startswith(("FrogsAndButterflies", "the frogs")):
        return AGENTS
    return "memory" if name.startswith("wary frogs") else ""


@pytest.mark.parametrize("name", BREAKS)
def test_a_check_notices(name):
    check = noticed_by(name, words_of_its_check(name))
    print(check[:150])
    assert check
    if name == "the neighbourhood of B is shifted by a site":
        assert check.startswith("claim kawaguchi-1 ")


@pytest.mark.parametrize("name", CONTROLS)
def test_with_nothing_broken_no_check_fails(name):
    assert noticed_by(name) == ""
