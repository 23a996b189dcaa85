"""The warnings of a result, each with its cause and remedy."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from degrecon_core.estimators.goodness import GoodnessOfFit, p_in_words
from degrecon_core.estimators.observation import Observation
from degrecon_core.model.text import readable

NO_SIGNAL = 0.05  # of |1 − α − β|
_ALIKE = 1.5  # two chances within this factor count as about the same
_MORE_DATA = "Repeated measurements or better-known rates would help; until then, go by the bands."


class ExpectedErrors(NamedTuple):
    """The expected W1 from the truth of three histograms, and the `mean` degree as a scale."""

    own: float  # of the method that was asked for
    best: float  # of the posterior's own estimate
    detected: float
    mean: float


def model_warnings(
    observation: Observation, test: GoodnessOfFit, method: str, errors: ExpectedErrors, others: Iterable[str]
) -> list[str]:
    """What is doubtful about a result that rests on the error model, the gravest first.

    `others` are further signs against the rates.
    """
    return [
        *_about_rates(observation, test),
        *others,
        *_about_information(observation, errors),
        *_about_method(method, test, errors),
    ]


def _about_rates(observation: Observation, test: GoodnessOfFit) -> Iterator[str]:
    """Signs that the rates do not describe this measurement."""
    rates = observation.rates
    if test.rejected:
        chance = p_in_words(test.p_value)
        largest = test.largest_alpha
        too_high = largest is not None and largest < rates.alpha
        limit = f" The largest α that the data allow is {readable(largest or 0, 6)}." if too_high else ""
        yield (
            f"No true network is likely to give these degrees at these rates ({chance}), so do not trust "
            f"this correction. {_cause_of_misfit(observation)}{limit}"
        )
    if rates.signal < 0:
        yield (
            "α + β is above 1, so an absent pair is reported more often than a true link. If that is not "
            "meant, check that β is the share of links missed (1 − recall) and α is 1 − specificity."
        )


def _about_information(observation: Observation, errors: ExpectedErrors) -> Iterator[str]:
    """Signs that the data say little."""
    _, best, detected, mean = errors
    signal = abs(observation.rates.signal)
    relative = best / max(min(mean, observation.degrees.partners - mean), 1)
    found, false = 1 - observation.rates.beta, observation.rates.alpha
    # When both are rare a small difference can still be a large ratio, and then tells links from gaps.
    alike = max(found, false) < _ALIKE * min(found, false)
    if alike and (signal < NO_SIGNAL or (signal < 0.15 and relative > 0.1)):
        yield (
            f"α + β = {1 - observation.rates.signal:.6g} is so near 1 that the data hold almost no "
            f"information: a true link is reported about as often ({100 * found:.3g} %) as an absent one "
            f"({100 * false:.3g} %). Check the rates, or measure with fewer errors."
        )
    elif relative > 0.15 and best > detected / 2:
        yield (
            "The data hold too little information for a correction to help much: the corrected degrees are "
            f"expected to be off by about {_figure(best)}, and the detected ones by about "
            f"{_figure(detected)}. {_MORE_DATA}"
        )
    elif relative > 0.6:
        yield (
            "The data hold too little information for a precise correction: the corrected degrees are "
            f"expected to be off by about {_figure(best)}, with a mean degree of {_figure(mean)}. "
            f"{_MORE_DATA}"
        )


def _about_method(method: str, test: GoodnessOfFit, errors: ExpectedErrors) -> Iterator[str]:
    """Whether a method other than the default has done clear harm."""
    own, best, detected, _ = errors
    if not test.rejected and own > 1.5 * max(detected, best) + 0.5:
        yield (
            f'The "{method}" estimate is probably further from the truth than the detected histogram '
            f"(off by about {_figure(own)} degrees against {_figure(detected)}). "
            "Try another cut-off, or the default method."
        )


def too_many_false_links(observation: Observation) -> bool:
    """Whether α alone would give more links than were detected."""
    data, rates = observation.filled, observation.rates
    return rates.signal > 0 and data.mean < rates.alpha * data.partners


def lacks_isolated_nodes(observation: Observation) -> bool:
    """Whether data that were taken as complete look like a list of links: many of degree 1, none of 0."""
    data = observation.degrees
    return bool(observation.unseen is None and data.degree[0] == 1 and data.count[0] >= 10)


def _cause_of_misfit(observation: Observation) -> str:
    data, rates = observation.filled, observation.rates
    false, kept = rates.alpha * data.partners, (1 - rates.beta) * data.partners
    if too_many_false_links(observation):
        return (
            f"α = {readable(rates.alpha, 6)} means about {_figure(false)} false links a node, but only "
            f"{_figure(data.mean)} links a node were detected. α is the chance for each absent pair, not "
            "the share of detected links that are false, and is tiny for a large sparse network."
        )
    if rates.signal > 0 and data.degree[-1] > kept:
        return (
            f"With β = {rates.beta:g}, even a node linked to all others would show about {_figure(kept)} "
            f"links, but one has {data.degree[-1]:,}. Lower β, or give it a spread if it varies by node."
        )
    if lacks_isolated_nodes(observation):
        return (
            "No node has degree 0, although these rates would leave some without a detected link. If such "
            "nodes were left out, give the total number of nodes, or set complete to False. If not, lower β."
        )
    if rates.is_even:
        return (
            "Errors at these rates would leave the degrees smoother, or fewer of them low. Lower α or β, or "
            "give them a spread if errors pile up on some nodes."
        )
    return "Errors this uneven would scatter the degrees more widely. Lower the rates or their spreads."


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"
