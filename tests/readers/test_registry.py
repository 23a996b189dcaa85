"""A format is one record in the registry."""

from unittest.mock import patch

import numpy as np
import pandas as pd

from degrecon_core.options.table import FORMATS
from degrecon_core.readers.listing import Listing
from degrecon_core.readers.registry import REGISTRY, Format, register
from tests.messages import refused
from tests.readers.reading import links, read


def read_chain(text, reading):
    """The last line is a path, with a letter for each node."""
    names = pd.Index(list(text.decode().split()[-1]), dtype="str")
    return Listing("chain", names, np.arange(len(names) - 1), np.arange(1, len(names)))


def test_a_registered_format_is_read_by_sign_suffix_or_setting():
    with patch.dict(REGISTRY), patch.dict(FORMATS):
        register(
            Format("chain", "a chain", read_chain, sign=rb"digraph \{", suffix=".chain", lists_nodes=False)
        )
        for net in (read("digraph {\nabc"), read("abc", name="x.chain"), read("abc", format="chain")):
            assert (links(net), net.complete) == ({"a-b", "b-c"}, False)
            assert net.report.guesses[0].value == "a chain"
    with refused("format-unknown", naming="Graphviz"):
        read("digraph {\nabc")


def test_the_setting_offers_only_the_text_formats():
    assert (FORMATS["gml"], "npy" in FORMATS) == ("GML", False)
