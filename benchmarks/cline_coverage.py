"""How often the intervals of `fit_cline` hold the truth, as a Markdown table.

Run it with `python -m benchmarks.cline_coverage`. The transect is 100 long, and its sites are
evenly spaced. Each survey's centre is drawn from 45 to 55, so that it favours no site.
"""

from functools import partial

import numpy as np
from scipy.special import expit

from mimicry_core import Transect, fit_cline
from mimicry_core.field._fit import band

SURVEYS = 400


def drifted(rng, p, fst):
    """Frequencies with the means p, and the variances fst p (1 - p)."""
    p = p.clip(1e-9, 1 - 1e-9)
    return rng.beta(p * (1 / fst - 1), (1 - p) * (1 / fst - 1)) if fst else p


def alleles(rng, x, p, fst=0):
    return Transect(distance=x, count=rng.binomial(50, drifted(rng, p, fst)), total=50)


def patterns(rng, x, p):
    return alleles(rng, x, 1 - (1 - drifted(rng, p, 0.05)) ** 2)


def homozygotes(rng, x, p):
    return Transect(distance=x, count=2 * rng.binomial(25, p), total=50)


def lengths(rng, x, p, between_sites=0):
    means = rng.normal(p, between_sites)
    return Transect(distance=x.repeat(5), trait=rng.normal(means.repeat(5), 0.13))


def ancestry(rng, x, p, fst=0):
    """Ten animals at a site, from Beta(4p, 4(1 - p))."""
    return Transect(distance=x.repeat(10), trait=drifted(rng, drifted(rng, p, fst).repeat(10), 0.2))


def mean_ancestry(rng, x, p):
    return Transect(distance=x, trait=ancestry(rng, x, p).trait.reshape(-1, 10).mean(1), total=10)


def holds(interval, truth):
    return interval[0] <= truth <= interval[1]


def measure(sample, sites, width, **options):
    """The fits, and the shares of centres, widths, bands and movements that hold the truth."""
    rng, x, fitted = np.random.default_rng(0), np.linspace(0, 100, sites), []
    for centre in rng.uniform(45, 55, SURVEYS):
        data = sample(rng, x, expit(4 * (x - centre) / width))
        try:
            fitted.append((fit_cline(data, **options), centre))
        except ValueError:
            continue  # a refusal gives no interval
    pairs = zip(fitted[::2], fitted[1::2], strict=False)
    hits = [
        [holds(fit.centre_interval, centre) for fit, centre in fitted],
        [holds(fit.width_interval, width) for fit, _ in fitted],
        [holds(band(fit, np.array([at + width / 4])), expit(1)) for fit, at in fitted[::2]],
        [holds(late.movement_since(early)[1], to - at) for (early, at), (late, to) in pairs],
    ]
    return [fit for fit, _ in fitted], [np.mean(each) for each in hits]


def over_the_binomial(fits, ends):
    """The median lengths of the two intervals, over those of binomial fits to the same counts."""
    plain = [fit_cline(fit.transect, ends=ends, binomial=True) for fit in fits]
    ours, theirs = (
        np.median(np.ptp([[fit.centre_interval, fit.width_interval] for fit in each], -1), 0)
        for each in (fits, plain)
    )
    return ours / theirs


def report(name, sample, sites, width, compare=False, **options):
    fits, shares = measure(sample, sites, width, **options)
    ends = options.get("ends")
    longer = "{:.2f}, {:.2f}".format(*over_the_binomial(fits, ends)) if compare else ""
    cells = [name, sites, width, "fixed" if ends else "free", len(fits)]
    print("|", end=" ")
    print(*cells, *(f"{share:.1%}" for share in shares), longer, sep=" | ", end=" |\n", flush=True)


def main():
    print("| Data | Sites | Width | Ends | Fits | Centre | Width | Band | Movement | Length |")
    print("|---" * 10 + "|")
    pure = (0, 1)
    for ends in (pure, None):
        for fst in (0, 0.02, 0.05):
            report(f"Fst {fst}", partial(alleles, fst=fst), 15, 30, compare=not fst, ends=ends)
    drifting = partial(alleles, fst=0.05)
    report("Fst 0.05", drifting, 15, 15, ends=pure)
    for sites, width in [(15, 15), (8, 30), (6, 50), (5, 50)]:
        report("Fst 0.05", drifting, sites, width)
    report("Fst 0.05", drifting, 3, 50, ends=pure)
    report("Fst 0", alleles, 8, 30, compare=True, ends=pure)
    report("Fst 0.05, binomial fit", drifting, 15, 30, ends=pure, binomial=True)
    report("Dominant, Fst 0.05", patterns, 15, 30, ends=pure, dominant=True)
    report("No heterozygotes", homozygotes, 15, 30, ends=pure)
    report("Normal trait", lengths, 12, 30)
    report("Normal trait, sites differ", partial(lengths, between_sites=0.1), 12, 30)
    report("Ancestry", ancestry, 12, 25)
    report("Ancestry, Fst 0.05", partial(ancestry, fst=0.05), 12, 25)
    report("Site means of ancestry", mean_ancestry, 12, 25)
    report("Site means of ancestry", mean_ancestry, 9, 15)


if __name__ == "__main__":
    main()
