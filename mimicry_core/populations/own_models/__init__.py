"""The analysis of a reader's own model, of which we know only g. Our own models never load it.

`_general.py` is the way in. It calls the rest::

    _parameters, _rates    changing the model's values, and calling g however it is written
    _units, _rounding      the densities at which to look at g, and how low it can be trusted
    _equilibria            finding them, by _algebra or else by _search
    _edges                 their stability where species are absent, with _approach and _shares
    _jacobian, _paths      the Jacobian, and rates that a solver can follow
    _maps                  stability maps, with _formulas
"""
