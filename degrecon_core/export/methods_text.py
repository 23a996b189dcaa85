"""A methods paragraph for a paper, and its references."""

from collections.abc import Sequence

from degrecon_core.analysis.analysis import Analysis
from degrecon_core.comparing.result import Comparison
from degrecon_core.estimators.registry import ESTIMATORS
from degrecon_core.export.comparison import bases
from degrecon_core.messages import Message
from degrecon_core.model.implied import Terms
from degrecon_core.model.text import count_of, percent, readable
from degrecon_core.result.stated_rates import about_stated_rates
from degrecon_core.result.words import about_unseen, caveat
from degrecon_core.routes.rates.independent import ASSUMED
from degrecon_core.studies.sensitivity import Sensitivity
from degrecon_core.version import __version__

REFERENCES = [
    "G. Cecchini and B. Schelter (2018). Analytical approach to network inference: Investigating degree "
    "distribution. Physical Review E 98, 022311.",
    f"The degrecon developers. degrecon, version {__version__}. Software.",
    "A. Clauset, C. R. Shalizi and M. E. J. Newman (2009). Power-law distributions in empirical data. SIAM "
    "Review 51, 661.",
]


def comparison_methods(result: Comparison) -> str:
    opening = f"Degree distributions were compared with degrecon {__version__} [2]."
    if result._procedure is None:
        opening += " Networks were corrected for false and missed links by methods that extend [1]."
    nodes = "Nodes were compared with the false discovery rate held at 5 % (Benjamini and Hochberg 1995)."
    sentences = [
        opening,
        *bases(result),
        result.method,
        "" if result.nodes is None else nodes,
        *_first_warning(result.warnings),
    ]
    return " ".join(filter(None, sentences))


def _first_warning(warnings: Sequence[Message]) -> list[str]:
    return [f"The software warned: {warning}" for warning in warnings[:1]]


def methods_paragraph(analysis: Analysis, study: Sensitivity | None = None) -> str:
    fit = analysis.fit
    degree = f"{analysis.direction}-degree" if analysis.direction else "degree"
    opening = (
        f"The {degree} distribution of {count_of(fit.n_nodes.estimate, 'node')}, each with "
        f"{count_of(fit.observed.partners, 'possible neighbour')}, was corrected for measurement error with "
        f"degrecon {__version__} [2]."
    )
    sentences = [opening, fit.provenance.methods or _by_the_model(analysis), about_unseen(fit), caveat(fit)]
    if fit.provenance.ranges:
        sentences.insert(
            2,
            f"{about_stated_rates(fit)} To that end the correction was repeated at every combination of the "
            "ranges' ends, and the posteriors were pooled.",
        )
    if fit.provenance.population:
        measured = percent(fit.solution.observation.sampled, 3)
        sentences.insert(
            2,
            f"The nodes were taken as a random sample, so that {measured} of each one's possible neighbours "
            "were measured, and its links to the others were counted as missed.",
        )
    if fit.tail().rivals:
        sentences.append("A discrete power law was fitted to the tail of each posterior draw as in [3].")
    if study:
        sentences.append(
            f"The correction was repeated at {len(study.table)} combinations of the error rates."
        )
    return " ".join(filter(None, [*sentences, *_first_warning(fit.warnings)]))


def _by_the_model(analysis: Analysis) -> str:
    fit, rates = analysis.fit, analysis.fit.rates
    sentences = [
        f"Following Cecchini and Schelter [1], each absent link was taken to be reported with probability "
        f"α = {readable(rates.alpha, 4)} and each present link to be missed with probability β = "
        f"{rates.beta:.4g}, "
        + (
            "independently and equally at every node."
            if rates.is_even
            else "on average; each node's own rates followed beta distributions with intra-node correlations "
            f"of {rates.alpha_spread:.3g} (α) and {rates.beta_spread:.3g} (β)."
        ),
        "" if fit.provenance.reason == ASSUMED else fit.provenance.reason or "",
        ESTIMATORS[fit.method].description.format(cutoff=fit.cutoff),
    ]
    if not ESTIMATORS[fit.method].has_posterior:
        sentences.append(
            "Summary statistics and their 90 % intervals come from degrecon's empirical-Bayes posterior."
        )
    if analysis.bounds_alpha or fit.provenance.terms != Terms():  # the rates were derived
        sentences.append(fit.evidence)
    if len(analysis.files) > 1:
        sentences.append(f"{len(analysis.files)} measurements were matched by node label and used together.")
    if rates.alpha_se or rates.beta_se:
        sentences.append(
            f"Intervals allow for standard errors of {readable(rates.alpha_se, 2)} in α, "
            f"{rates.beta_se:.2g} in β."
        )
    return " ".join(filter(None, sentences))
