"""Hazard, demand, fragility, loss and annual risk."""

from seismic.risk.annual_loss import AnnualLoss, annual_loss
from seismic.risk.damage import DamageModel, damage_model, power_law_fragility
from seismic.risk.damage_fit import fit_damage
from seismic.risk.demand import Demands
from seismic.risk.demand_files import read_demands
from seismic.risk.fragility import Fragility
from seismic.risk.frequencies import stripe_frequencies
from seismic.risk.groups import Consequences, PerformanceGroup
from seismic.risk.hazard import HazardCurve, power_law_hazard, tabulated_hazard
from seismic.risk.hazard_files import read_hazard
from seismic.risk.integral import AnnualRates, annual_rates
from seismic.risk.loss import LossDistribution, simulate_loss
from seismic.risk.nrml import fragility_nrml, vulnerability_nrml
from seismic.risk.pelicun import fragility_pelicun
from seismic.risk.stripes import StripeFit, fit_stripes
from seismic.risk.vulnerability import Vulnerability, vulnerability
from seismic.units import GRAVITY
from surrogates.power_law import PowerLaw, fit_power_law

__all__ = [
    "GRAVITY",
    "AnnualLoss",
    "AnnualRates",
    "Consequences",
    "DamageModel",
    "Demands",
    "Fragility",
    "HazardCurve",
    "LossDistribution",
    "PerformanceGroup",
    "PowerLaw",
    "StripeFit",
    "Vulnerability",
    "annual_loss",
    "annual_rates",
    "damage_model",
    "fit_damage",
    "fit_power_law",
    "fit_stripes",
    "fragility_nrml",
    "fragility_pelicun",
    "power_law_fragility",
    "power_law_hazard",
    "read_demands",
    "read_hazard",
    "simulate_loss",
    "stripe_frequencies",
    "tabulated_hazard",
    "vulnerability",
    "vulnerability_nrml",
]
