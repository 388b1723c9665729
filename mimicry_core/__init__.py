"""The models under the notebooks of *The mathematics of mimicry*.

To read the models, you need only the first two folders. Begin with `clines/_gap.py`, or with any
of the three population models::

    clines/                    Boundaries between two warning patterns
        _mortality.py              who dies, and so how fast a boundary steps
        _gap.py                    the Markov chain of the gap between two boundaries
        _coupled.py                CoupledClines: two mimics on a line (Kawaguchi & Sasaki)
        _trough.py                 MigrationTrough: a boundary that is trapped
        _plane.py                  PlanarClines: the same mimics in the plane
        _stones.py                 SteppingStones: a row of demes, with many animals in each
        _walks.py, _flips.py       the compiled simulators of the line and the plane

    populations/               Numbers of animals, as they change in time
        _batesian_predator.py      BatesianPredator (Butler)
        _batesian_learning.py      BatesianLearning (Yamauchi)
        _mullerian_competition.py  MullerianCompetition (Kumazawa and colleagues)
        _agents.py, _meadow.py     FrogsAndButterflies: Butler's animals, one by one
        _model.py                  PopulationModel: what can be asked of any model
        the other files            equilibria, stability, paths and fates
        own_models/                the same answers for a model of your own. Ours never load it.

    field/                     Transect and fit_cline: a cline fitted to real counts
        tables/                    read_transect: from a file to a transect
    compendium/                What notebooks import: figures, claims, sliders and exercises
    commands/                  What the command `mimicry` runs

The few files beside this one check arguments, refuse endless work, and share it among the cores.
"""

from mimicry_core.clines._coupled import CoupledClines
from mimicry_core.clines._plane import PlanarClines
from mimicry_core.clines._stones import SteppingStones
from mimicry_core.clines._trough import MigrationTrough
from mimicry_core.field._fit import fit_cline
from mimicry_core.field._transect import Transect
from mimicry_core.field.tables._reading import read_transect
from mimicry_core.populations._agents import FrogsAndButterflies
from mimicry_core.populations._batesian_learning import BatesianLearning
from mimicry_core.populations._batesian_predator import BatesianPredator
from mimicry_core.populations._model import PopulationModel
from mimicry_core.populations._mullerian_competition import MullerianCompetition

__version__ = "1.1.0"

__all__ = [
    "BatesianLearning",
    "BatesianPredator",
    "CoupledClines",
    "FrogsAndButterflies",
    "MigrationTrough",
    "MullerianCompetition",
    "PlanarClines",
    "PopulationModel",
    "SteppingStones",
    "Transect",
    "fit_cline",
    "read_transect",
]
