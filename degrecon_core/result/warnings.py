"""The warnings of a result, each with its cause and remedy."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from degrecon_core.estimators.contract import Estimator
from degrecon_core.estimators.goodness import GoodnessOfFit, p_in_words
from degrecon_core.estimators.observation import Observation
from degrecon_core.estimators.registry import DEFAULT
from degrecon_core.messages import Fix, Message, join, phrase
from degrecon_core.model.implied import Terms, is_error_rate, title_of
from degrecon_core.model.text import percent, readable, told_apart
from degrecon_core.result.solution import Solution

NO_SIGNAL = 0.05  # of |1 − α − β|
_MARGIN = 0.9  # of a false discovery rate that just fits: the number of unseen nodes moves with it
_ALIKE = 1.5  # two chances within this factor count as about the same
_MORE_DATA = "Repeated measurements or better-known rates would help; until then, report the bands."


class ExpectedErrors(NamedTuple):
    """The expected W1 from the truth of three histograms, and the `mean` degree as a scale."""

    own: float  # of the method that was asked for
    best: float  # of the posterior's own estimate
    detected: float
    mean: float


def model_warnings(
    solution: Solution, terms: Terms | None = None, others: Iterable[Message] = ()
) -> list[Message]:
    """What is doubtful about a solution that rests on the error model, the gravest first.

    Advice is given in the user's `terms`, by default α and β. `others` are further signs against the rates.
    """
    observation, test, terms = solution.observation, solution.fit_test, terms or Terms()
    own, best, detected = solution.histograms.distances(
        solution.distribution, solution.best, solution.detected
    )
    errors = ExpectedErrors(own, best, detected, solution.mean)
    return [
        *_about_rates(observation, test, terms),
        *others,
        *_about_information(observation, errors, terms),
        *_about_method(solution.estimator, test, errors),
    ]


def _about_rates(observation: Observation, test: GoodnessOfFit, terms: Terms) -> Iterator[Message]:
    """Signs that the rates do not describe this measurement."""
    if test.rejected:
        limit, rate = "", rate_that_fits(observation, test, terms)
        if rate is not None:
            end = "largest" if is_error_rate(terms.false) else "smallest"
            name = title_of(terms.false).removeprefix("the ")
            limit = f"The {end} {name} that the data allow is {readable(rate, 9)}."
        yield Message(
            "rates-do-not-fit",
            "No true network is likely to give these degrees at these rates ({chance}), so do not trust "
            "this correction. {cause}",
            chance=p_in_words(test.p_value),
            cause=join([_cause_of_misfit(observation, terms), limit]),
        )
    if observation.rates.signal < 0:
        yield Message(
            "rates-worse-than-chance",
            "α + β is above 1, so an absent pair is reported more often than a true link. If that is not "
            "meant, check that β is the share of links missed (1 − recall) and α is 1 − specificity.",
        )


def _about_information(observation: Observation, errors: ExpectedErrors, terms: Terms) -> Iterator[Message]:
    """Signs that the data say little."""
    _, best, detected, mean = errors
    signal = abs(observation.rates.signal)
    relative = best / max(min(mean, observation.degrees.partners - mean), 1)
    found, false = 1 - observation.rates.beta, observation.rates.alpha
    # When both are rare a small difference can still be a large ratio, and then tells links from gaps.
    alike = max(found, false) < _ALIKE * min(found, false)
    if alike and (signal < NO_SIGNAL or (signal < 0.15 and relative > 0.1)):
        total = told_apart(1 - observation.rates.signal, 1, 6)[0]
        yield Message(
            "rates-near-chance",
            "{cause} that the data hold almost no information: a true link is reported about as often "
            "({found}) as an absent one ({false}). Check the rates, or measure with fewer errors.",
            cause=f"α + β = {total} is so near 1" if terms == Terms() else "These rates are so near chance",
            found=percent(found, 3),
            false=percent(false, 3),
        )
    elif relative > 0.15 and best > detected / 2:
        yield Message(
            "little-information",
            "The data hold too little information for a correction to help much: the corrected degrees are "
            "expected to be off by about {best}, and the detected ones by about {detected}. {remedy}",
            best=_rough(best),
            detected=_rough(detected),
            remedy=_MORE_DATA,
        )
    elif relative > 0.6:
        yield Message(
            "little-information",
            "The data hold too little information for a precise correction: the corrected degrees are "
            "expected to be off by about {best}, with a mean degree of {mean}. {remedy}",
            best=_rough(best),
            mean=_rough(mean),
            remedy=_MORE_DATA,
        )


def _about_method(estimator: Estimator, test: GoodnessOfFit, errors: ExpectedErrors) -> Iterator[Message]:
    """Whether a method other than the default has done clear harm."""
    own, best, detected, _ = errors
    if not test.rejected and own > 1.5 * max(detected, best) + 0.5:
        yield Message(
            "method-does-harm",
            "The {title} estimate is probably further from the truth than the detected histogram (off by "
            "about {own} in degree, against {detected}). Try another {cutoff}, or use {method=bayes}.",
            title=estimator.title,
            own=_rough(own),
            detected=_rough(detected),
            fixes=[Fix("Use the default method", {"method": DEFAULT.name, "cutoff": None})],
        )


def too_many_false_links(observation: Observation) -> bool:
    """Whether α alone would give more links than were detected."""
    data, rates = observation.filled, observation.rates
    return rates.signal > 0 and data.mean < rates.alpha * data.partners


def lacks_isolated_nodes(observation: Observation) -> bool:
    """Whether data that were taken as complete look like a list of links: many of degree 1, none of 0."""
    data = observation.degrees
    return bool(observation.unseen is None and data.degree[0] == 1 and data.count[0] >= 10)


def rate_that_fits(observation: Observation, test: GoodnessOfFit, terms: Terms) -> float | None:
    """The rate of false links, in the user's terms, at the largest α that fits; None if none would."""
    largest, data = test.largest_alpha, observation.filled
    if largest is None or largest >= observation.rates.alpha:
        return None
    if not terms.given_as_fdr:
        largest = float(f"{largest / observation.sampled:.2g}")
        return round(largest if is_error_rate(terms.false) else 1 - largest, 15)
    share = Terms("fdr").false_as_stated(replace(observation.rates, alpha=largest), data.mean / data.partners)
    share = float(f"{_MARGIN * share:.2g}")
    return round(share if is_error_rate(terms.false) else 1 - share, 15)


def _cause_of_misfit(observation: Observation, terms: Terms) -> str:
    data, rates = observation.filled, observation.rates
    false, kept = rates.alpha * data.partners, (1 - rates.beta) * data.partners
    fewer_false, fewer_missed = (
        f"{'lower' if is_error_rate(name) else 'raise'} {title_of(name)}" for name in terms
    )
    if observation.sampled < 1 and rates.signal > 0:
        fewer_missed = phrase("check {population}, and that the sample is random")
    if too_many_false_links(observation):
        stated = terms.false_as_stated(
            observation.stated_rates, data.mean / data.partners / observation.sampled
        )
        expected, detected = told_apart(false, data.mean, 2)
        return (
            f"With {title_of(terms.false)} at {readable(stated, 9)}, false links alone would give a mean "
            f"degree of {expected}, but the detected mean is only {detected}. That rate is a share of the "
            "absent pairs, not of the detected links, and a large sparse network has far more of those."
        )
    if rates.signal > 0 and data.degree[-1] > kept:
        expected, detected = told_apart(kept, data.degree[-1], 2)
        return phrase(
            "With {rate} at {stated:g}, even a node linked to all others would show a degree of about "
            "{expected}, but one shows {detected}. To mend it, {fewer_missed}[[, or set {beta_spread} if "
            "some nodes miss more links than others]].",
            rate=title_of(terms.missed),
            stated=terms.missed_as_stated(observation.stated_rates),
            expected=expected,
            detected=detected,
            fewer_missed=fewer_missed,
        )
    if lacks_isolated_nodes(observation):
        return phrase(
            "No node has degree 0, although {cause} would leave some without a detected link. If such nodes "
            "were left out, use {complete=False}. If not, {fewer_missed}.",
            cause="a sample" if observation.sampled < 1 else "these rates",
            fewer_missed=fewer_missed,
        )
    if rates.is_even:
        return phrase(
            "Errors at these rates would leave the histogram smoother, or fewer degrees low. To mend it, "
            "{fewer_false} or {fewer_missed}[[, or set {alpha_spread} or {beta_spread} if errors pile up on "
            "some nodes]].",
            fewer_false=fewer_false,
            fewer_missed=fewer_missed,
        )
    return "Errors this uneven would scatter the degrees more widely. Lower the rates or their spreads."


def _rough(value: float) -> str:
    return readable(value, 2)
