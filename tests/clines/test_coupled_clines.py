import math
import pickle
import tracemalloc

import mpmath
import numpy as np
import pytest
import twins
from pytest import approx
from support import assert_same_mean, error_of

from mimicry_core import CoupledClines

PARTED = {"sigma": (0.02, 0.5), "u1": (1, 0.2)}


def random_settings(rng):
    ranges = {"sigma": (0.2, 1), "alpha_A": (1.5, 3), "alpha_B": (2, 3.5), "delta": (0.5, 2.5)}
    ranges |= {"u0": (0, 0.3), "u1": (0.5, 1.5)}
    return {name: tuple(rng.uniform(*ends, 2)) for name, ends in ranges.items()}


@pytest.mark.parametrize(
    ("settings", "speed"),
    [
        ({"sigma": 0}, 0.112854),
        ({"sigma": 0.25}, 0.107902),
        ({"sigma": 0.5}, 0.0747683),
        ({"sigma": 1}, 0.0217170),
        ({"sigma": 1, "u0": 1}, 0.0441838),
        ({"sigma": (0.25, 0.75)}, 0.0854651),
        ({"mortality": "linear", "alpha_A": 4.9, "alpha_B": 5}, math.log(7) / 20),
    ],
)
def test_known_speeds(settings, speed):
    assert CoupledClines(**settings).speed() == approx(speed, rel=5e-6)


def test_known_gaps():
    assert CoupledClines(sigma=0.5).gap_probability(0) == approx(0.453605, rel=2e-6)
    assert CoupledClines(sigma=0.5).gap_variance() == approx(0.852461, rel=2e-6)
    assert CoupledClines(sigma=0.1).gap_variance() == approx(32.3381, rel=2e-6)
    assert CoupledClines(sigma=(0.25, 0.75)).gap_mean() == approx(0.312435, rel=2e-6)


def test_closed_forms_equal_sums_over_the_law():
    rng, gaps = np.random.default_rng(0), np.arange(-300, 301)
    models = [CoupledClines(**random_settings(rng)) for _ in range(12)]
    tight = [model for model in models if model.gap_variance() < 50]
    assert len(tight) > 5
    for model in tight:
        law = model.gap_probability(gaps)
        assert law.sum() == approx(1)
        assert law @ gaps == approx(model.gap_mean())
        assert law @ (gaps - law @ gaps) ** 2 == approx(model.gap_variance())


def test_unequal_death_rates_part_the_boundaries():
    assert CoupledClines(sigma=(0.02, 0.5), u1=(1, 0.299293)).locked
    assert not CoupledClines(sigma=(0.02, 0.5), u1=(1, 0.299291)).locked
    model, mirror = CoupledClines(**PARTED), CoupledClines(sigma=(0.5, 0.02), u1=(0.2, 1))
    assert model.speeds() == approx((0.100933, 0.0674479), rel=5e-6)
    assert mirror.speeds() == model.speeds()[::-1]
    assert (model.gap_mean(), mirror.gap_mean()) == (math.inf, -math.inf)
    with pytest.raises(ValueError, match="part.*speeds"):
        model.speed()


def test_no_resemblance_is_a_limit():
    none, faint = CoupledClines(sigma=0), CoupledClines(sigma=1e-12)
    assert (none.locked, faint.locked) == (False, True)
    assert (none.gap_probability(0), none.gap_mean(), none.gap_variance()) == (0, 0, math.inf)
    assert faint.speed() == approx(none.speed(), rel=1e-11)
    assert CoupledClines(sigma=0, u0=(0, 3)).speed() == approx(none.speed())


@pytest.mark.parametrize(
    ("sigma", "delta", "alpha_A", "alpha_B"),
    [(1e-12, 2, 2, 2.5), (0.5, 1000, 2, 2.5), (0.5, 1000, 0.5, 1), (0.5, 1000, 2.9, 3.1),
     (0.1, 1000, 2.5, 2.6), (0.5, 1e-9, 2, 2.5)],
)  # fmt: skip
def test_extremes_match_the_papers_formulas_in_many_digits(sigma, delta, alpha_A, alpha_B):
    with mpmath.workdps(1200):
        A, B = (
            [1 / (1 + mpmath.exp(delta * (2 + j * mpmath.mpf(sigma) - alpha))) for j in range(4)]
            for alpha in (alpha_A, alpha_B)
        )
        first, tail = (A[2] + B[2]) / (A[1] + B[1]), (A[3] + B[3]) / (A[0] + B[0])
        p0 = 1 / (1 + 2 * first / (1 - tail))
        shares = [(1 - p0) / 2 - first * p0, first * p0, p0, (1 - p0) / 2]
        speed = sum(share * (b - a) for share, a, b in zip(shares, A, B, strict=True)) / 2
        variance = 2 * first * (1 + tail) / ((1 + 2 * first - tail) * (1 - tail) ** 2)
        expected = [float(p0), float(variance), float(speed)]
    model = CoupledClines(sigma=sigma, delta=delta, alpha_A=alpha_A, alpha_B=alpha_B)
    assert model.locked
    assert [model.gap_probability(0), model.gap_variance()] == approx(expected[:2], rel=1e-9, abs=0)
    assert model.speed() == approx(expected[2], rel=1e-9, abs=1e-16)
    assert math.isfinite(model.simulate(100).speed)


@pytest.mark.parametrize("settings", [{"sigma": 0}, {"sigma": 0.5}, {"sigma": 1, "u0": 1}, PARTED])
def test_formula_simulator_and_twin_agree(settings):
    rng, model, duration = np.random.default_rng(1), CoupledClines(**settings), 200
    twin = np.array([twins.line(twins.traits(**settings), 160, duration, rng) for _ in range(500)])
    fast = model.simulate(duration, 4000, seed=1, record=2).paths[:, -1]
    assert_same_mean(twin, fast)
    assert_same_mean(np.diff(twin) ** 2, np.diff(fast) ** 2)
    assert_same_mean((twin - fast.mean(axis=0)) ** 2, (fast - fast.mean(axis=0)) ** 2)
    if settings is not PARTED:  # boundaries that part need far longer to reach their speeds
        assert np.all(abs(twin.mean(axis=0) - model.speed() * duration) < 4 * error_of(twin))
    run = model.simulate(1e5, 16, seed=1)
    assert np.all(abs(np.subtract(run.speeds, model.speeds())) < 4 * np.array(run.speed_errors))


@pytest.mark.parametrize("replicates", [1, 3, 16])
def test_the_standard_error_is_honest(replicates):
    rng, scores = np.random.default_rng(replicates), []
    for seed in range(400):
        model = CoupledClines(**random_settings(rng))
        run = model.simulate(2e5 / replicates, replicates, seed)
        scores.append((run.speed - np.mean(model.speeds())) / run.speed_error)
    assert abs(np.mean(scores)) < 4 / math.sqrt(400)
    assert abs(np.std(scores) - 1) < 4 / math.sqrt(800)


def test_one_seed_gives_one_result_whether_or_not_paths_are_recorded():
    model = CoupledClines()
    plain, recorded = model.simulate(1000, 4, 7), model.simulate(1000, 4, 7, record=37)
    assert (plain.speed, plain.speed_error) == (recorded.speed, recorded.speed_error)
    assert plain.speed != model.simulate(1000, 4, 8).speed
    assert recorded.paths.shape == (4, 37, 2)
    assert recorded.paths[:, -1].mean() / 1000 == approx(plain.speed)


def test_memory_does_not_grow_with_duration():
    CoupledClines().simulate(10)
    tracemalloc.start()
    CoupledClines().simulate(1e7, 2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6  # ten million events would need eighty times as much


def test_a_used_model_can_be_pickled():
    model = CoupledClines(sigma=[0.2, 0.3])
    assert model.speed() == pickle.loads(pickle.dumps(model)).speed()


@pytest.mark.parametrize(
    ("settings", "error", "words"),
    [
        ({"sigma": 1.5}, ValueError, r"sigma .*\[0, 1\]"),
        ({"sigma": math.nan}, ValueError, "sigma"),
        ({"sigma": "0.5"}, TypeError, r"sigma .*\[0, 1\]"),
        ({"sigma": True}, TypeError, "sigma"),
        ({"sigma": (0.1, 0.2, 0.3)}, ValueError, "sigma .*pair"),
        ({"delta": -1}, ValueError, "delta"),
        ({"u0": math.inf}, ValueError, "u0"),
        ({"u1": 0}, ValueError, "u0 and u1"),
        ({"mortality": "cubic"}, ValueError, "mortality .*'linear'"),
        ({"mortality": "linear", "a": 1}, ValueError, "a must be above"),
    ],
)
def test_bad_parameters_are_named(settings, error, words):
    with pytest.raises(error, match=words):
        CoupledClines(**settings)


@pytest.mark.parametrize(
    "settings",
    [{"duration": 0}, {"replicates": 0}, {"replicates": 2.5}, {"seed": -1}, {"record": -1}],
)
def test_bad_runs_are_named(settings):
    with pytest.raises((ValueError, TypeError), match=next(iter(settings))):
        CoupledClines().simulate(**settings)
