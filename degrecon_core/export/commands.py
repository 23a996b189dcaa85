"""The command-line flags and Python text for a choice of rates."""

from dataclasses import asdict

from degrecon_core.model.error_rates import ErrorRates


def rate_keywords(rates: ErrorRates) -> dict[str, float]:
    """The arguments that rebuild these rates exactly."""
    return {name: value for name, value in asdict(rates).items() if value or name in ("alpha", "beta")}


def rate_flags(rates: ErrorRates) -> list[str]:
    pairs = ((f"--{name.replace('_', '-')}", repr(value)) for name, value in rate_keywords(rates).items())
    return [word for pair in pairs for word in pair]
