"""Species whose rates are far apart get the right verdicts, or a refusal that names the rates."""

import numpy as np
import pytest
from textbook import model_of

from mimicry_core import BatesianLearning, BatesianPredator, MullerianCompetition

pytestmark = pytest.mark.filterwarnings("ignore:algebra cannot find")


def apart(x, y, slow):
    return 1 - x, slow * (1 - y)


def rivals(x, y, slow):
    return 1 - x - 0.5 * y, slow * (1 - y - 0.3 * x)


def fed(x, y, slow):
    return 1 / x - 1 - y, slow * (1 / y - 1 - x)


def searched(x, y, slow):
    return 1 - x, slow * (np.exp(-y) - 0.5)


@pytest.mark.parametrize("rates", [apart, rivals])
def test_ten_powers_of_ten_leave_the_verdicts_and_the_fates_right(rates):
    model = model_of(rates, slow=1e-10)
    assert [e.stability for e in model.equilibria()] == ["unstable", "saddle", "saddle", "stable"]
    assert model.fates([(0.3, 0.2), (0, 0.2)]).tolist() == ["coexistence", "y only"]


@pytest.mark.parametrize("slow", [1e-12, 1e-20])
@pytest.mark.parametrize("rates", [apart, rivals, fed, searched])
def test_more_are_refused_by_every_question(rates, slow):
    model = model_of(rates, slow=slow)
    for question in (
        model.equilibria,
        lambda: model.fates((0.3, 0.2)),
        lambda: model.stability_map(slow=[1, slow]),
        lambda: model.stability_map(slow=[1] * 250 + [slow] + [1] * 250),
    ):
        with pytest.raises(ValueError, match=r"the rates [\d.]+e-\d\d, of 'y', and 1.* far apart"):
            question()


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (BatesianPredator(mu=1e-12), r"1e-12, of 'predator', and 1.2e\+03"),
        (BatesianLearning(r2=1e-12), "1e-12, of 'mimic', and 1 "),
        (MullerianCompetition(b0=(1, 1e-12), bk=0, m0=0), "1e-12, of 'species 2', and 1 "),
        (model_of(lambda x, y: (1 - x - y, x - 1e-12)), "1e-12, of 'y', and 1 "),
        (model_of(lambda x, y: (1 - x, 1e-12 * (1 - y / 1e-9))), "1e-12, of 'y', and 1 "),
    ],
)
def test_the_refusal_names_the_rates(model, words):
    for question in model.equilibria, model.stability_map:
        with pytest.raises(ValueError, match=words):
            question()


def test_rounding_at_a_threshold_is_no_slow_species():
    model = model_of(lambda x, y, births: (1 - x, births - 0.3 - y / 1000), births=1)
    words = model.stability_map(births=[0.2, 0.1 + 0.2, 0.4])["x only"]
    assert words.tolist() == ["stable", "marginal", "saddle"]
