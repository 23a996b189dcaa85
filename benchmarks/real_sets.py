"""Real measurements beside their truth, read from DEGRECON_DATA, and references drawn from that truth."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from degrecon_core import Network
from degrecon_core.arrays import Ints, Mask
from degrecon_core.model.network import Scores, from_links
from degrecon_core.model.replicates import seen_pairs

_DIRECTED = ("managers", "worm-annotations", "four-worms")
_COLUMNS = ["source", "target", "score"]


class RealSet(NamedTuple):
    """A measurement and the truth on the same nodes, and the degrees to correct."""

    seen: Network
    true: Network
    mode: str = "out"

    @property
    def degrees(self) -> Ints:
        return self.true.degrees(self.mode)[self.true.side(self.mode)]


def load(folder: Path, name: str, number: int = 1, mode: str = "out") -> RealSet:
    """Measurement `number` of a set; for DREAM5 and netsim, the `number` best-scored pairs.

    Where a set has no reference, the links seen in most of its other measurements stand in.
    """
    if name.startswith("dream5"):
        return RealSet(*_dream5(folder, name, number), mode)
    if name == "retest":
        tables = [_table(path, sep=" ", names=_COLUMNS) for path in sorted(folder.glob("retest/scan-*.csv"))]
        scans = [_network(_labels(tables[0]), table, False) for table in tables]
        return RealSet(scans[number - 1], _majority(scans[1:]))
    place = folder / "real-errors" / name
    if name == "netsim":
        return _netsim(place, number)
    names = pd.Index(_table(place / "nodes.csv")["node"])
    if not (place / "reference.csv").exists():
        scans = [
            _network(names, _table(path), name in _DIRECTED) for path in sorted(place.glob("measured-*"))
        ]
        return RealSet(scans.pop(number - 1), _majority(scans), mode)
    seen, true = (
        _network(names, _table(place / file), name in _DIRECTED)
        for file in (f"measured-{number:02}.csv", "reference.csv")
    )
    return RealSet(seen, true, mode)


def pick_nodes(case: RealSet, share: float, by_degree: bool, rng: np.random.Generator) -> Mask:
    """A share of the nodes, or of the regulators: at random, or in proportion to their detected degree."""
    pool = np.flatnonzero(case.true.side())
    weight = case.seen.degrees()[pool] + 0.01 if by_degree else np.ones(len(pool))  # none has no chance
    picked = rng.choice(pool, round(share * len(pool)), replace=False, p=weight / weight.sum())
    return np.isin(np.arange(case.true.n_nodes), picked)


def truth_on(true: Network, picked: Mask) -> Network:
    """The true links among the picked nodes, or from the picked regulators to all targets."""
    if true.senders is not None:
        kept = picked[true.source]
        return replace(true, source=true.source[kept], target=true.target[kept], senders=picked)
    kept, place = picked[true.source] & picked[true.target], np.cumsum(picked) - 1
    return from_links(true.names[picked], place[true.source[kept]], place[true.target[kept]], true.directed)


def _majority(scans: list[Network]) -> Network:
    source, target, times = seen_pairs(scans)
    most = 2 * times > len(scans)
    return Network(scans[0].names, source[most], target[most], scans[0].directed)


def _netsim(place: Path, top: int) -> RealSet:
    series = pd.read_csv(place / "series.csv")
    source, target = np.triu_indices(series.shape[1], 1)
    best = np.argsort(-series.corr().abs().to_numpy()[source, target])[:top]
    seen = from_links(series.columns, source[best], target[best], False)
    return RealSet(seen, _network(series.columns, _table(place / "reference.csv"), False))


def _dream5(folder: Path, name: str, top: int) -> tuple[Network, Network]:
    if name == "dream5":
        stem = folder / "dream5/DREAM5_NetworkInference"
        gold = _table(Path(f"{stem}_GoldStandard_Network3.tsv.gz"), sep="\t", names=[*_COLUMNS[:2], "link"])
        ranked = _table(Path(f"{stem}_Community_Network3.txt.gz"), sep="\t", names=_COLUMNS)
    else:
        place = folder / "real-errors" / name
        gold, ranked = _table(place / "checked.csv.gz"), _table(place / "prediction.csv.gz")
    names, ranked = _labels(gold), ranked.merge(gold[_COLUMNS[:2]])
    seen = replace(_network(names, ranked[:top], True), scores=_network(names, ranked, True).scores)
    true = _network(names, gold[gold["link"] == 1], True)
    senders, receivers = names.isin(gold["source"]), names.isin(gold["target"])
    return replace(seen, senders=senders, receivers=receivers), replace(
        true, senders=senders, receivers=receivers
    )


def _table(path: Path, **layout: object) -> pd.DataFrame:
    return pd.read_csv(path, dtype=dict.fromkeys(("source", "target", "node"), "str"), **layout)


def _labels(table: pd.DataFrame) -> pd.Index:
    return pd.Index(sorted({*table["source"], *table["target"]}), dtype="str")


def _network(names: pd.Index, table: pd.DataFrame, directed: bool) -> Network:
    source, target = names.get_indexer(table["source"]), names.get_indexer(table["target"])
    scores = Scores(source, target, table["score"].to_numpy(float), directed) if "score" in table else None
    return replace(from_links(names, source, target, directed), scores=scores)
