"""Reading a large CSV edge list, against networkx: `python -m benchmarks.reading`.

Each read runs in a fresh process, from the file's bytes to every node's degree. Time is the best of the
runs, by the clock and in CPU seconds. Memory is the process's peak, and how far the read raised it.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

LINKS_PER_NODE = 10


def write_links(path: Path, links: int) -> None:
    """Random links between text ids, with heavy-tailed degrees, in no order."""
    import numpy as np
    import pyarrow as pa
    import pyarrow.compute as pc
    from pyarrow import csv

    rng, nodes = np.random.default_rng(1), links // LINKS_PER_NODE
    labels = pc.binary_join_element_wise("user_", pa.array(rng.permutation(nodes)).cast(pa.string()), "")
    ends = {"a": (nodes * rng.random(links) ** 2).astype(int), "b": rng.integers(nodes, size=links)}
    table = pa.table({name: labels.take(positions) for name, positions in ends.items()})
    csv.write_csv(table, path, csv.WriteOptions(include_header=False, quoting_style="none"))


def with_degrecon() -> Callable[[str], list[int]]:
    from degrecon_core import read_network

    def read(path: str) -> list[int]:
        net = read_network(path, directed=False)
        return [net.n_nodes, net.n_edges, int(net.degrees().max())]

    return read


def with_networkx() -> Callable[[str], list[int]]:
    import networkx as nx

    def read(path: str) -> list[int]:
        graph = nx.read_edgelist(path, delimiter=",", data=False)
        graph.remove_edges_from(list(nx.selfloop_edges(graph)))
        degrees = [degree for _, degree in graph.degree()]
        return [len(degrees), sum(degrees) // 2, max(degrees)]

    return read


READERS = {"degrecon": with_degrecon, "networkx": with_networkx}


def peak_megabytes() -> float:
    """This process's own peak, on Linux; `getrusage` would start from its parent's."""
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def measure_here(reader: str, path: str) -> None:
    read = READERS[reader]()
    before, clock, cpu = peak_megabytes(), time.perf_counter(), time.process_time()
    counts = read(path)
    seconds = {"s": time.perf_counter() - clock, "CPU s": time.process_time() - cpu}
    print(
        json.dumps([counts, seconds | {"peak MB": peak_megabytes(), "added MB": peak_megabytes() - before}])
    )


def measure(reader: str, path: Path, runs: int) -> tuple[list[int], dict[str, float]]:
    command = [sys.executable, "-m", "benchmarks.reading", "--child", reader, str(path)]
    results = [json.loads(subprocess.check_output(command)) for _ in range(runs)]
    return results[0][0], {name: min(figures[name] for _, figures in results) for name in results[0][1]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--links", type=int, nargs="+", default=[2_000_000, 6_000_000, 20_000_000])
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--child", nargs=2, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.child:
        return measure_here(*args.child)
    import pandas as pd

    rows = {}
    with tempfile.TemporaryDirectory() as folder:
        for links in args.links:
            write_links(path := Path(folder, "links.csv"), links)
            counts, ours = measure("degrecon", path, args.runs)
            rows[f"degrecon, {links:,} links"] = ours | {"CPU µs a link": 1e6 * ours["CPU s"] / links}
            if links == args.links[0]:
                expected, peer = measure("networkx", path, args.runs)
                if counts != expected:
                    raise SystemExit(f"Nodes, links and top degree are {counts}; networkx has {expected}.")
                rows[f"networkx, {links:,} links"] = peer | {"CPU µs a link": 1e6 * peer["CPU s"] / links}
                rows["networkx ÷ degrecon"] = {name: peer[name] / ours[name] for name in ours}
    print(pd.DataFrame(rows).T.round(2).to_string(na_rep=""))


if __name__ == "__main__":
    main()
