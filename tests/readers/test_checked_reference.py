"""When a reference decides which pairs count."""

from dataclasses import replace
from itertools import combinations, permutations, product

import numpy as np
import pytest

from degrecon_core.analysis.analysis import Analysis
from degrecon_core.readers import (
    NamedBytes,
    ReadOptions,
    options_for_reference,
    read_network,
)
from degrecon_core.routes.knowledge import Knowledge
from degrecon_core.routes.settings import Settings
from tests.readers.reading import links, read


def marked(pairs, linked=("ac", "bd")):
    return NamedBytes("reference", "".join(f"{a},{b},{int(a + b in linked)}\n" for a, b in pairs).encode())


def restricted(net, reference):
    return Analysis.read([net], ReadOptions(), Knowledge(reference=reference), Settings()).network


REGULATORS = marked((a, b) for a, b in product("ab", "abcdef") if a != b)
SAMPLE = marked(combinations("abcdef", 2))


@pytest.mark.parametrize(
    ("reference", "settings", "only_checked", "checked", "directed"),
    [
        (REGULATORS, {}, None, True, True),
        (marked(product("abx", "cdy")), {}, None, True, True),
        (REGULATORS, {"pairs": "regulators"}, None, False, True),
        (REGULATORS, {"directed": False}, None, False, False),
        (REGULATORS, {"top": 3}, False, False, True),
        (SAMPLE, {}, None, False, None),
        (SAMPLE, {}, True, True, None),
        (SAMPLE, {"threshold": 0.5}, None, False, None),
        (marked(["ac", "bd", "ef", "gh"]), {}, None, False, None),
        (marked(permutations("abcd", 2)), {}, None, False, True),
        (marked(permutations("abcd", 2), ("ac", "ca")), {}, None, False, None),
        (marked(["ac", "bd"]), {"top": 3}, None, False, None),
        (NamedBytes("network", b"a,b\nb,c\n"), {"top": 3}, None, False, None),
        ("no such file", {"top": 3}, None, False, None),
    ],
)
def test_the_settings_that_a_reference_brings(reference, settings, only_checked, checked, directed):
    options = ReadOptions(**settings)
    expected = replace(options, checked=reference if checked else None, directed=directed)
    assert options_for_reference(options, reference, only_checked) == expected


@pytest.mark.parametrize(
    "cut", [{}, {"top": 4}, {"threshold": 3}, {"top": 9, "threshold": 4}, {"top": 4, "keep": "below"}]
)
def test_restricting_afterwards_equals_reading_with_checked(cut):
    rng = np.random.default_rng(1)
    rows = zip(*rng.choice([*"abcdeg"], (2, 60)), rng.integers(6, size=60), strict=True)
    text = "from,to,score\n" + "".join(f"{a},{b},{score}\n" for a, b, score in rows)
    net = restricted(read(text, True, **cut), REGULATORS)
    direct = read(text, True, checked=REGULATORS, **cut)
    assert (net.labels, net.complete, net.report.summary()) == (direct.labels, True, direct.report.summary())
    for name in ("source", "target", "senders", "receivers"):
        assert np.array_equal(getattr(net, name), getattr(direct, name))
    assert np.array_equal(net.scores.strength, direct.scores.strength)


def test_other_networks_stay_whole():
    for net, reference in (
        (read("a,c\nx,y\n", True), SAMPLE),
        (read("a,c\nx,y\n"), REGULATORS),
        (read("a,c\nx,y\n", pairs="regulators"), REGULATORS),
    ):
        assert links(restricted(net, reference)) == links(net)


def test_dream5_needs_only_its_gold_standard(data):
    stem = data / "dream5" / "DREAM5_NetworkInference"
    gold, prediction = f"{stem}_GoldStandard_Network3.tsv.gz", f"{stem}_Community_Network3.txt.gz"
    first = read_network(prediction, **options_for_reference(ReadOptions(top=2066), gold).as_keywords())
    later = restricted(read_network(prediction, True, top=2066), gold)
    assert links(first) == links(later)
    assert (later.senders.sum(), later.partners(), later.n_edges) == (141, 1080, 2066)
    assert len(links(later) & links(read_network(gold, True))) == 301
