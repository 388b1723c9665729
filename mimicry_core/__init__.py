"""The models under the notebooks of *The mathematics of mimicry*."""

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
