"""Choose, by tests, which terms of the model for repeats to fit, and report the rates of that model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc, expit, logit

from degrecon_core.arrays import Floats
from degrecon_core.errors import InputError
from degrecon_core.model.distribution import Interval
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.network import Network
from degrecon_core.model.rate_estimate import RateEstimate, normal_reach
from degrecon_core.model.text import readable
from degrecon_core.options.checking import checked
from degrecon_core.progress import step
from degrecon_core.routes.repeats.likelihood import (
    ALPHA,
    BETA,
    NAMES,
    SIGNIFICANCE_LEVEL,
    LatentClassModel,
    detection_patterns,
)
from degrecon_core.routes.repeats.node_spreads import OPPOSITE_MODE, NodeSpread, fit_spreads
from degrecon_core.routes.repeats.recurring_errors import degree_scale_bounds, recurrence
from degrecon_core.routes.repeats.shared_rates import SharedRates, fit_shared_rates

_MIN_SIGNAL = 1e-6  # of 1 − α − β: below this, a fit has run into its bound of 0


def given_rates(repeats: int, alpha: float | None, beta: float | None) -> dict[int, float]:
    """The rate that is known, if any, under ALPHA or BETA. Refuses too few measurements for the rest."""
    given = {i: checked(NAMES[i], rate) for i, rate in enumerate((alpha, beta)) if rate is not None}
    if len(given) == 2:
        raise InputError.of(
            "options-conflict",
            "With both {alpha} and {beta} given, nothing is left to estimate. Give at most one of them.",
        )
    if 1 in given.values():
        raise InputError.of(
            "given-rate-too-high",
            "An error rate of 1 leaves no trace of the true network. Give an α or β below 1.",
        )
    if repeats == 1:
        raise InputError.of(
            "rates-unknown",
            "One measurement identifies neither rate. Give three or more, or two with {alpha} or {beta}.",
        )
    if repeats == 2 and not given:
        raise InputError.of(
            "rates-unknown",
            "Two measurements identify only one rate. Give {alpha} or {beta}, or a third measurement.",
        )
    return given


def fit_even_errors(
    aligned: list[Network], given: dict[int, float], n_pairs: int
) -> tuple[SharedRates, LatentClassModel]:
    """The shared rates, and the model without spreads: with separate rates if those fit significantly better.

    That is a likelihood-ratio test on the penalised fits. Each rate that is not given adds R − 1 degrees of
    freedom. `n_pairs` may count the pairs of nodes that were never seen.
    """
    patterns, repeats = detection_patterns(aligned, n_pairs), len(aligned)
    shared = fit_shared_rates(aligned, patterns.count_by_sightings, given)
    limit = -logit(0.1 / n_pairs)  # the penalised search must start off the boundary
    null = LatentClassModel(patterns, given, shared.model.params.clip(-limit, limit)).fitted()
    separate = LatentClassModel(patterns, given, null.params, separate=True).fitted()
    statistic = 2 * (null.penalised_loss()[0] - separate.penalised_loss()[0])
    df = (2 - len(given)) * (repeats - 1)
    model = separate if chdtrc(df, max(statistic, 0)) < SIGNIFICANCE_LEVEL else null
    if given and min(shared.rates.signal, 1 - model.rates.mean(axis=1).sum()) < _MIN_SIGNAL:
        raise InputError.of(
            "given-rate-too-high",
            "The given error rate is too high: with it, no network fits these measurements. α is a share of "
            "all absent pairs, and β of the true links. Lower the error rate, or leave it out and give three "
            "or more measurements.",
        )
    return shared, model


@dataclass(frozen=True, eq=False)
class SelectedModel:
    """The model of the errors, with the terms that the tests found significant.

    Attributes
    ----------
    shared, even, model
        The fit with one α and β; that with separate rates, if significant; and that with spreads too.
    own_spreads, partner_spreads
        Of α and β: at the end of a pair whose degree is corrected, and at its other end.
    scale_bounds
        If errors recur on the same pairs: how many times those of `model` the true degrees may be.
    reason_to_vote
        A sentence on why the majority of the measurements is safer than this model; empty if it is not.
    """

    shared: SharedRates
    even: LatentClassModel
    model: LatentClassModel
    own_spreads: list[NodeSpread]
    partner_spreads: list[NodeSpread]
    scale_bounds: tuple[float, float] | None
    reason_to_vote: str

    @property
    def has_shared_rates(self) -> bool:
        """Whether one α and one β serve for all measurements and nodes."""
        return self.model.is_binomial_mixture and not any(spread.value for spread in self.own_spreads)

    @property
    def rates(self) -> ErrorRates:
        """α and β averaged over the measurements, with their spreads and standard errors."""
        if self.has_shared_rates:
            return self.shared.rates
        averages = _average_rates(self.model)
        # The spreads are rough, so half of what they changed counts as one more standard error, unless the
        # scale factor allows for that already.
        model_error = 0 if self.scale_bounds else (averages - _average_rates(self.even)) / 2
        alpha_se, beta_se = np.sqrt(self.model.variances[:2] + model_error**2).clip(max=0.5)
        alpha_spread, beta_spread = (spread.value for spread in self.own_spreads)
        return ErrorRates(
            *averages, alpha_spread=alpha_spread, beta_spread=beta_spread, alpha_se=alpha_se, beta_se=beta_se
        )

    def rate_estimate(self, level: float) -> RateEstimate:
        """The rates as they are reported. The density and the warnings are left to the correction."""
        rates, patterns, shared = self.rates, self.model.patterns, self.has_shared_rates
        model = self.shared.model if shared else self.model
        alpha, beta = (rates.alpha, rates.beta) if shared else model.rates
        pairs, links = patterns.count_by_sightings, patterns.count @ patterns.seen
        return RateEstimate(
            rates,
            self._source(),
            intervals=self.shared.intervals(level) if shared else self._wald_intervals(level),
            level=level,
            fit_test=model.g_test() if model.spare_degrees_of_freedom else None,
            evidence=pd.DataFrame(
                {"pairs": pairs.astype(np.int64), "expected": model.expected_by_sightings()}
            ).rename_axis("sightings"),
            by_measurement=pd.DataFrame(
                {"links": links.astype(np.int64), "alpha": alpha, "beta": beta},
                pd.RangeIndex(1, patterns.repeats + 1, name="measurement"),
            ),
        )

    def _wald_intervals(self, level: float) -> dict[str, Interval]:
        """Normal intervals: for the rates on the scale of log-odds, and for the spreads on their own.

        The standard errors in `rates` take pairs as independent, since the correction models each node's own
        rates itself. An interval stands alone, so it takes in the design effect of errors that share a node.
        """
        rates, z, intervals = self.rates, normal_reach(level) * np.array([-1, 1]), {}
        for which, rate, error in ((ALPHA, rates.alpha, rates.alpha_se), (BETA, rates.beta, rates.beta_se)):
            if which not in self.model.given:
                reach = z * error * self.shared.design_effects[which] ** 0.5
                ends = expit(logit(rate) + reach / (rate * (1 - rate)))
                intervals[NAMES[which]] = Interval(rate, *ends.tolist())
        for name, spread in zip(NAMES, self.own_spreads, strict=False):
            if spread.value:
                ends = (spread.value + z * spread.standard_error).clip(0, 1)
                intervals[f"{name}_spread"] = Interval(spread.value, *ends.tolist())
        return intervals

    def _source(self) -> str:
        """Where the rates came from and what they assume, in a sentence or two."""
        model, patterns = self.model, self.model.patterns
        text = f"Estimated from {patterns.repeats} repeated measurements of {patterns.count.sum():,.0f} pairs"
        text += "".join(f", with {'αβ'[i]} = {readable(rate, 6)} given" for i, rate in model.given.items())
        if model.separate:
            text += "; each has its own rates, and α and β are their averages"
        if not self.rates.is_even:
            text += "; errors pile up on some nodes, which is allowed for"
        if self.scale_bounds is not None:
            return (
                f"{text}. Independent errors are assumed for the estimate, but the data speak against them, "
                "so the intervals are widened."
            )
        if not model.spare_degrees_of_freedom:
            return f"{text}. Independent errors are assumed: so few measurements allow no full test of that."
        return f"{text}."


def select_model(
    shared: SharedRates, even: LatentClassModel, net: Network, n_nodes: dict[str, int], mode: str
) -> SelectedModel:
    """The result of `fit_even_errors` with any significant spreads, and tested for errors that recur.

    `net` is any of the aligned measurements. `n_nodes` are those of each mode, unseen ones included.
    """
    step("Testing whether the rates differ between nodes", 0.15)
    model, spreads = fit_spreads(even, n_nodes)
    own, partner = ([spreads[end, which] for which in (ALPHA, BETA)] for end in (mode, OPPOSITE_MODE[mode]))
    step("Testing whether errors recur", 0.3)
    significant, reason_to_vote = recurrence(even, model, spreads, net, n_nodes)
    bounds = degree_scale_bounds(model) if significant else None
    return SelectedModel(shared, even, model, own, partner, bounds, reason_to_vote)


def _average_rates(model: LatentClassModel) -> Floats:
    """α and β over all measurements; a given one exactly as it was given."""
    return np.array([model.given.get(which, rates.mean()) for which, rates in enumerate(model.rates)])
