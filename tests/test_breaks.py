"""The breaks that the notebooks' checks once let pass. `make breaks` tries all the others too."""

import pytest
from breaks import SLIPS, noticed_by

HARD_TO_NOTICE = {
    "FrogsAndButterflies misreads": "movement self_crowding delta lambda1 lambda2 K1 c mu",
    "CoupledClines misreads": "u0 a",
    "MigrationTrough misreads": "u0 u1 half_width",
    "MullerianCompetition gives both species one": "alpha b0 bk m0 p1 p2",
    "CoupledClines gives both species one": "alpha_A alpha_B delta u0 a",
}
AGENTS = "# Check our agents"
NAMES = [f"{fault} {name}" for fault, names in HARD_TO_NOTICE.items() for name in names.split()]


def words_of_its_check(name):
    """Notebook 02 has slow checks, so we go straight to the one that should notice."""
    if name.startswith(("FrogsAndButterflies", "the frogs")):
        return AGENTS
    return "memory" if name.startswith("wary frogs") else ""


@pytest.mark.slow
@pytest.mark.parametrize("name", [*NAMES, *SLIPS])
def test_a_check_notices(name):
    check = noticed_by(name, words_of_its_check(name))
    assert check
    if name == "the neighbourhood of B is shifted by a site":
        assert check.startswith("claim kawaguchi-1 ")


@pytest.mark.slow
@pytest.mark.parametrize(("notebook", "words"), [("06", ""), ("02", AGENTS)])
def test_with_nothing_broken_no_check_fails(notebook, words):
    assert noticed_by(f"nothing is broken in {notebook}", words) == ""
