"""α and β from what users know: a reference, repeated measurements, or a method's reported figures."""

from degrecon_core.rates.estimate import RateEstimate
from degrecon_core.rates.reference import rates_from_reference
from degrecon_core.rates.replicates import rates_from_replicates
from degrecon_core.rates.reported import rates_from_reported

__all__ = ["RateEstimate", "rates_from_reference", "rates_from_replicates", "rates_from_reported"]
