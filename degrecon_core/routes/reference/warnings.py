"""The warnings of a correction with a reference, and the tests of whether it was picked at random."""

from collections.abc import Iterator

import scipy  # its sub-packages load on first use, and stats is slow to load

from degrecon_core.messages import Message
from degrecon_core.model.distribution import Distribution
from degrecon_core.model.text import readable, told_apart
from degrecon_core.routes.reference.overlay import Overlay
from degrecon_core.routes.reference.posterior import ReferencePosterior

CLEARLY_WORSE = 1.3  # times as far from the truth as the detected histogram
_MAX_CHANCE_OF_WORSE = 0.05  # the largest chance of being clearly worse that passes without a warning
# With fewer links than a logistic regression usually needs, that chance is rough, so any loss counts.
_MIN_CHECKED_LINKS = 10
# Checked and unchecked nodes differ if a rank test is significant and the effect is of some size. That is the
# chance that a node of one group outranks a node of the other, less ½; Vargha and Delaney (2000) call 0.14
# medium.
_RANK_TEST_LEVEL, _MIN_EFFECT_SIZE = 0.01, 0.14
# Checked pairs are enriched if the ratio of two counts is large and its z-score is too. The standard errors
# are Poisson's, which understate those of a clustered network, hence 4. Where a cause is known, 2 will do.
_MIN_ENRICHMENT, _MIN_Z, _MIN_Z_WITH_CAUSE = 1.5, 4.0, 2.0


def reference_warnings(
    posterior: ReferencePosterior, detected: list[Distribution], omits_nodes: bool
) -> list[Message]:
    """The warnings about the result, given each measurement's `detected` histogram.

    `omits_nodes` says that the user is asked which nodes were checked, which may explain an odd selection.
    """
    overlay = posterior.overlay
    if overlay.all_checked:
        return []
    # One cause can show in several ways.
    warnings = [] if omits_nodes else list(_selection_warnings(posterior))[:1]
    if not (overlay.detected * overlay.known).sum():
        warnings.append(
            Message(
                "reference-links-undetected",
                "None of the reference's links was detected, so the result rests on the reference alone. If "
                "you did not expect that, check that both files label the nodes the same way.",
            )
        )
    few_links = overlay.known.nnz < _MIN_CHECKED_LINKS * overlay.ends
    if any(
        posterior.chance_of_being_worse(one, 1 if few_links else CLEARLY_WORSE) > _MAX_CHANCE_OF_WORSE
        for one in detected
    ):
        warnings.append(
            Message(
                "reference-too-small",
                "The reference is too small to be sure that correcting helps: this histogram may be further "
                "from the truth than {rival}. Check more nodes or pairs; until then, report the intervals, "
                "not the estimate.",
                rival="the detected one" if len(detected) == 1 else "that of the best measurement",
            )
        )
    return warnings


def _selection_warnings(posterior: ReferencePosterior) -> Iterator[Message]:
    """Signs that the checked nodes or pairs are no random sample, the most specific first."""
    overlay, ratio = posterior.overlay, posterior.average.enrichment
    if ratio != 1:
        yield Message(
            "reference-not-random",
            "The checked pairs are unlike the rest: they hold {ratio} times as many detected links as pairs "
            "picked at random would. The result allows for that only roughly. Check nodes or pairs picked at "
            "random.",
            ratio=readable(ratio),
        )
    for end in (overlay, overlay.transposed()) if overlay.directed else (overlay,):
        degree, checked = end.degree[end.possible.rows], end.n_checked[end.possible.rows] > 0
        if checked.all():
            continue
        inside, outside = degree[checked], degree[~checked]
        test = scipy.stats.mannwhitneyu(inside, outside, method="asymptotic")
        effect_size = abs(test.statistic / len(inside) / len(outside) - 0.5)
        if test.pvalue < _RANK_TEST_LEVEL and effect_size > _MIN_EFFECT_SIZE:
            checked_mean, other_mean = told_apart(inside.mean(), outside.mean())
            yield Message(
                "reference-not-random",
                "The checked nodes are unlike the rest: their mean detected degree is {inside}, against "
                "{outside}. The result allows for that difference, but not for any other. Check nodes or "
                "pairs picked at random.",
                inside=checked_mean,
                outside=other_mean,
            )


def enrichment(overlay: Overlay, omits_nodes: bool) -> float:
    """The detected links among the checked pairs, over the number that the degrees of their ends suggest.

    A pair with degrees d and d′ is expected to hold a share ∝ d·d′ of all links (Chung and Lu 2002). The
    result is exactly 1 unless the difference is both large and significant.
    """
    found = overlay.among_checked(overlay.detected).sum() / overlay.ends
    inside, everywhere = (
        overlay.degree @ (pairs @ overlay.partner_degree) for pairs in (overlay.checked, overlay.possible)
    )
    expected = overlay.degree.sum() / overlay.ends * inside / (everywhere or 1)
    ratio = float((found + 0.5) / (expected + 0.5))
    z = 2 * (found**0.5 - expected**0.5)  # the root of a Poisson count has a standard error of ½
    significant = max(ratio, 1 / ratio) > _MIN_ENRICHMENT and abs(z) > _MIN_Z
    return ratio if significant or (omits_nodes and z > _MIN_Z_WITH_CAUSE) else 1.0
