"""Slow, literal twins of the fast simulators.

They follow the paper's verbal rules on every site of a lattice, and take nothing from
`mimicry_core`: pick an individual, let it die with the right probability, and let a neighbour fill
its site. Lattices hold 1 for morph A and 0 for morph B. The last twin is that of the demes.
"""

import math

import numpy as np
from numba import njit


def traits(sigma=0.5, alpha_A=2.0, alpha_B=2.5, delta=None, u0=0.0, u1=1.0):
    """One column for each species."""
    values = [sigma, alpha_A, alpha_B, math.log(7) if delta is None else delta, u0, u1]
    return np.array([np.broadcast_to(value, 2) for value in values], dtype=float)


@njit(cache=True)
def _death(traits, species, morph, own, other, scale):
    sigma, alpha_A, alpha_B, delta, u0, u1 = traits[:, species]
    density = scale * (own + sigma * other)
    return u0 + u1 / (1 + math.exp(delta * (density - (alpha_A if morph else alpha_B))))


@njit(cache=True)
def line(traits, sites, duration, rng):
    """How far each boundary moves from the middle of a row of sites."""
    lattice = np.zeros((2, sites), np.int64)
    lattice[:, : sites // 2] = 1
    ceiling = (traits[4] + traits[5]).max()
    for _ in range(rng.poisson(2 * (sites - 2) * ceiling * duration)):
        species, x = int(2 * rng.random()), 1 + int((sites - 2) * rng.random())
        morph, own, other = lattice[species, x], 0, 0
        for site in (x - 1, x, x + 1):
            own += lattice[species, site] == morph
            other += lattice[1 - species, site] == morph
        if rng.random() * ceiling < _death(traits, species, morph, own, other, 1.0):
            lattice[species, x] = lattice[species, x - 1 if rng.random() < 0.5 else x + 1]
    return lattice.sum(axis=1) - sites // 2


@njit(cache=True)
def trough_exit(traits, a, half_width, end, rng):
    """When the last A, starting from site 0, first reaches -end or end, and which."""
    places = np.arange(-end - 2, end + 3)
    migration = np.exp(a * np.minimum(np.abs(places), half_width) ** 2)
    lattice, time = (places <= 0).astype(np.int64), 0.0
    ceiling = traits[4, 0] + traits[5, 0]
    while abs(lattice.sum() - end - 3) < end:
        time += rng.standard_exponential() / ((len(places) - 2) * ceiling)
        x = 1 + int((len(places) - 2) * rng.random())
        own = (lattice[x - 1 : x + 2] == lattice[x]).sum()
        if rng.random() * ceiling < _death(traits, 0, lattice[x], own, 0, 1.0):
            from_left = rng.random() < migration[x - 1] / (migration[x - 1] + migration[x + 1])
            lattice[x] = lattice[x - 1 if from_left else x + 1]
    return time, lattice.sum() - end - 3


@njit(cache=True)
def plane(traits, lattice, block, scale, duration, walls, rng):
    """Evolve a (2, rows, columns) torus in place. `walls` fixes the first and last rows."""
    _, rows, columns = lattice.shape
    around = [
        (i, j) for i in (-1, 0, 1) for j in (-1, 0, 1) if (i or j) and (block or not (i and j))
    ]
    ceiling = (traits[4] + traits[5]).max()
    for _ in range(rng.poisson(lattice.size * ceiling * duration)):
        species = int(2 * rng.random())
        row, column = int(rows * rng.random()), int(columns * rng.random())
        if walls and row in (0, rows - 1):
            continue
        morph = lattice[species, row, column]
        own, other = 1, int(lattice[1 - species, row, column] == morph)
        for i, j in around:
            own += lattice[species, (row + i) % rows, (column + j) % columns] == morph
            other += lattice[1 - species, (row + i) % rows, (column + j) % columns] == morph
        if rng.random() * ceiling < _death(traits, species, morph, own, other, scale):
            i, j = around[int(len(around) * rng.random())]
            lattice[species, row, column] = lattice[
                species, (row + i) % rows, (column + j) % columns
            ]


def stepping_stones(stones, start, generations, rng):
    """One run of the demes, butterfly by butterfly. Returns the last frequencies.

    Each gene of the next generation is traced back: to the deme that its parent came from, and to
    a parent there that has met a bird and lived. No formula for fitness is used.
    """
    demes = range(len(start))
    N, e, c = (
        np.broadcast_to(values, len(start))
        for values in (stones.size, stones.emigration, stones.settlement)
    )
    movers = np.zeros((len(start), len(start)))  # from the row's deme to the column's
    for x in demes:
        for y in (x - 1, x + 1):
            if y in demes:
                movers[x, y] = N[x] * e[x] * c[y] * stones.migration / 2
        movers[x, x] = N[x] - movers[x].sum()

    def looks_like_A(alleles):
        return sum(alleles) == 2 or (sum(alleles) == 1 and rng.random() < stones.dominance)

    def young(p):
        return [rng.random() < p, rng.random() < p]

    def survivor(p):
        """A bird spares a butterfly if the last one that it tasted looked the same."""
        while True:
            alleles = young(p)
            is_A = looks_like_A(alleles)
            familiar = looks_like_A(young(p)) == is_A
            if familiar or rng.random() > (stones.s_A if is_A else stones.s_B):
                return alleles

    p = list(start)
    for _ in range(generations):
        after = []
        for y in demes:
            homes = rng.choice(demes, 2 * N[y].astype(int), p=movers[:, y] / movers[:, y].sum())
            after.append(np.mean([survivor(p[x])[rng.integers(2)] for x in homes]))
        p = after
    return p
