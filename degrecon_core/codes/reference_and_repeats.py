"""A reference, or repeated measurements."""

WARNINGS: dict[str, str] = {
    "unchecked-pairs-left-out": "Only the reference's checked pairs count; the other pairs are left out.",
    "few-nodes-start-links": "If only regulators can start links, the corrected degrees are far too high.",
    "reference-too-small": "The corrected histogram may be further from the truth than the detected one.",
    "few-checked-pairs": "α or β rests on fewer than 20 checked pairs, and is very uncertain.",
    "reference-not-random": "The checked nodes or pairs are unlike the rest, which may bias the result.",
    "reference-omits-nodes": "The reference may lack checked nodes without links; say which were checked.",
    "reference-zeros-ignored": "Pairs that the reference omits count as non-links, like those marked 0.",
    "reference-nodes-unmatched": "The measurement lacks most of the reference's nodes; β may be too high.",
    "reference-links-undetected": "No known link was detected, so the result rests on the reference alone.",
    "no-better-than-chance": "On the checked pairs α + β may reach 1, so a correction would say little.",
    "measurements-differ": "The measurements may be of different networks; the result then describes none.",
    "measurements-too-alike": "The measurements agree more than the rates allow; the bands are unreliable.",
    "measurements-identical": "Two measurements are copies, which makes the rates look too low.",
    "measurement-noisy": "One measurement has far more errors than the others.",
    "measurement-lacks-nodes": "A measurement lacks well-linked nodes, so their links count as missed there.",
    "errors-recur": "Some links are hard to detect, or the network changed; the estimate is rough.",
    "rates-barely-identified": "The mean degree's interval spans more than a factor of 2.",
}

REFUSALS: dict[str, str] = {
    "reference-incomplete": "The reference lacks links, or non-links, so it cannot give both rates.",
    "reference-all-detected": "Only detected links were checked, which gives a precision and neither rate.",
    "reference-labels-differ": "The reference and the measurement share too few node labels.",
    "checked-nodes-differ": "The list of checked nodes does not fit the reference or the measurement.",
    "reference-direction-differs": "Only one of the reference and the measurement is directed.",
    "measurements-unrelated": "The measurements agree no more than unrelated networks would.",
    "given-rate-too-high": "No network fits the repeated measurements at the rate that was given.",
}
