import numpy as np
import pytest
import twins
from support import assert_same_mean, error_of, messages_of

from mimicry_core import CoupledClines, PlanarClines

UNEQUAL = {"sigma": (0.2, 0.7), "alpha_B": (2.5, 3.0), "u0": (0.0, 0.05)}


def summary(lattice):
    """Each species' area and length of boundary, and their disagreement."""
    edges = (lattice != np.roll(lattice, 1, axis=1)).sum(axis=(1, 2))
    return [*lattice.sum(axis=(1, 2)), *edges, (lattice[0] != lattice[1]).sum()]


@pytest.mark.parametrize(("sites", "scale"), [(5, 0.6), (9, 1 / 3), (5, 1.0), (9, 0.5)])
def test_a_mosaic_evolves_as_in_the_twin(sites, scale):
    rng = np.random.default_rng(sites)
    start = rng.random((2, 9, 12)) < 0.45
    plane = PlanarClines(clines=CoupledClines(**UNEQUAL), neighbourhood=sites, density_scale=scale)
    slow = np.repeat([start.astype(int)], 1500, axis=0)
    for lattice in slow:
        twins.plane(twins.traits(**UNEQUAL), lattice, sites == 9, scale, 6.0, False, rng)
    fast = [plane.evolve(start, [2, 6], seed)[-1] for seed in range(600)]
    assert_same_mean([summary(lattice) for lattice in slow], [summary(lattice) for lattice in fast])


@pytest.mark.parametrize(("sites", "sigma"), [(5, 0.0), (9, 0.5)])
def test_a_front_moves_and_roughens_as_in_the_twin(sites, sigma):
    rng, measured = np.random.default_rng(0), []
    for _ in range(200):
        lattice, heights = np.zeros((2, 56, 8), int), []
        lattice[:, :20] = 1
        for step in [20.0] + [2.0] * 30:
            twins.plane(twins.traits(sigma), lattice, sites == 9, 3 / sites, step, True, rng)
            heights.append(lattice.sum(axis=1))
        speed = (heights[-1].mean() - heights[0].mean()) / 60
        measured.append([speed, np.sqrt(np.var(heights, axis=2).mean())])
    plane = PlanarClines(clines=CoupledClines(sigma=sigma), neighbourhood=sites)
    run = plane.simulate(80, 1000, width=8, length=100)
    allowed = 4 * np.hypot(error_of(measured), [run.speed_error, run.roughness_error])
    assert np.all(abs(np.mean(measured, axis=0) - [run.speed, run.roughness]) < allowed)


@pytest.mark.parametrize(("sites", "speed"), [(5, 0.033705078125), (9, 0.066289713542)])
def test_a_seed_gives_the_run_that_it_gave_in_the_first_release(sites, speed):
    """Released notebooks check seeded runs, and another run could fail them by chance."""
    plane = PlanarClines(clines=CoupledClines(sigma=0.5), neighbourhood=sites)
    assert plane.simulate(2000, 2, width=512).speed == pytest.approx(speed, rel=1e-9)


def test_slow_flips_keep_their_rate_after_far_faster_ones():
    """Lone A's die at rate 1/2. A block's corners then go at 5e-21, far below its rounding."""
    clines = CoupledClines(sigma=0, alpha_A=1, alpha_B=0, delta=np.log(1e10))
    tile = np.zeros((12, 12), bool)
    tile[:6, :6] = tile[8, 8] = True
    plane = PlanarClines(clines=clines, density_scale=1)
    film = plane.evolve(np.tile(tile, (40, 40)), [1e3, 1e19])
    assert not film[0, :, 8::12, 8::12].any()
    corners = film[1, :, ::12, ::12]
    expected = corners.size * (
        1 - np.exp(-0.05)
    )  # each sees 3 of its own, and 2 of 4 parents differ
    assert abs((~corners).sum() - expected) < 4 * np.sqrt(expected)


def test_empty_space_changes_nothing():
    plane = PlanarClines(clines=CoupledClines())
    assert plane.simulate(50, 4, length=64) == plane.simulate(50, 4, length=4096)


def test_fronts_that_reach_the_edge_are_reported_and_left_out():
    plane = PlanarClines(clines=CoupledClines(sigma=0))
    with pytest.warns(UserWarning, match="reached the edge") as caught:
        run = plane.simulate(100, 40, width=8, length=34)
    assert 0 < run.reached_edge < 40
    assert f"{run.reached_edge} of 40" in messages_of(caught)[0]
    assert run.speed < plane.simulate(100, 40, width=8).speed  # the fastest are the ones lost
    with pytest.raises(ValueError, match="4 of 4 fronts reached the edge"):
        plane.simulate(1000, 4, width=8, length=10)


def test_a_uniform_lattice_stays_so():
    assert PlanarClines(clines=CoupledClines()).evolve(np.ones((4, 4), bool), [1e9]).all()


def test_a_growing_patch_outgrows_its_first_lists():
    start = np.hypot(*np.ogrid[-100:100, -100:100]) < 6
    plane = PlanarClines(clines=CoupledClines(alpha_A=0, alpha_B=6))
    areas = plane.evolve(start, [0, 50, 2000]).mean(axis=(1, 2, 3))
    assert areas[0] == start.mean() < areas[1] < areas[2] == 1


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: PlanarClines(clines=0.5), "clines"),
        (lambda: PlanarClines(clines=CoupledClines(), neighbourhood=8), "neighbourhood"),
        (lambda: PlanarClines(clines=CoupledClines(), density_scale=0), "density_scale"),
        (lambda: PlanarClines(clines=CoupledClines()).simulate(width=2), "width"),
        (lambda: PlanarClines(clines=CoupledClines()).evolve(np.ones((4, 4)), [1]), "start"),
        (lambda: PlanarClines(clines=CoupledClines()).evolve(np.ones(9, bool), [1]), "start"),
        (lambda: PlanarClines(clines=CoupledClines()).evolve(np.eye(4) > 0, [2, 1]), "times"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()
