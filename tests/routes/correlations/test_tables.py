"""Tables as their owners have them: which way round, with gaps, runs and columns that are no nodes."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.random import default_rng as rng

from benchmarks.p_values import nominal_p_values
from degrecon_core.readers import NamedBytes, ReadOptions
from degrecon_core.readers.report import Reading
from degrecon_core.readers.series import looks_like_series
from degrecon_core.routes.correlations.correlations import cosines
from degrecon_core.routes.correlations.pair_tests import p_of
from degrecon_core.routes.correlations.procedure import Procedure
from tests.messages import codes, refused, the_warning

TABLE = pd.DataFrame(rng(0).standard_normal((150, 14)), columns=[f"k{letter}" for letter in "abcdefghijklmn"])
TABLE.iloc[:, 1::2] += 0.6 * TABLE.to_numpy()[:, ::2]
P = pd.DataFrame(nominal_p_values(TABLE.to_numpy()), TABLE.columns, TABLE.columns)


def read(source, given="series", options=(), **said):
    """The correlations of series, or the p-values; the nodes; and the warnings."""
    procedure, reading = Procedure(given, **said), Reading(ReadOptions(**dict(options)))
    if given == "series":
        samples = replace(procedure, correlation="plain").samples(source, reading)
        return cosines(samples.unit, present=samples.present), list(samples.names), reading.warnings
    tests = procedure.read(source, reading)
    return p_of(tests.z), tests.pairs.labels, tests.pairs.report.warnings


def like(table, method="pearson", within=1e-9):
    return pytest.approx(pd.DataFrame(table).corr(method).to_numpy(), abs=within)


def test_unlabelled_genes_in_rows_are_asked_about():
    genes = TABLE.to_numpy() + rng(3).normal(0, 3, (150, 1))
    for table in (genes, pd.DataFrame(genes).rename(index="Zq{}".format)):
        with refused("orientation-unknown", "nodes_in"):
            read(table)
    assert read(genes, nodes_in="rows")[0] == like(genes.T)
    assert "orientation-guessed" in codes(read(TABLE.rename(index="Zq{}".format))[2])


def test_the_items_of_one_scale_are_still_read_but_with_a_warning():
    items = TABLE + 2.4 * rng(1).standard_normal((150, 1))
    for table in (items, items.rename(index="P{}".format)):
        r, _, warnings = read(table)
        assert r == like(items) and "orientation-guessed" in codes(warnings)


def test_a_refusal_keeps_the_warning_about_the_rows():
    genes = (TABLE + rng(1).normal(0, 1.5, (150, 1))).rename(index="Zq{}".format)
    with refused("no-null", "min_correlation", "nodes_in", naming='"Zq0"') as caught:
        Procedure("series", correlation="plain").read(genes, ReadOptions())
    assert [fix.changes for fix in caught.value.fixes] == [{"min_correlation": 0.3}, {"nodes_in": "rows"}]


@pytest.mark.parametrize(
    ("code", "options"), [(np.nan, {}), (-99, {}), (7, {"missing": 7}), ("n.d.", {"missing": "n.d."})]
)
def test_a_few_gaps_cost_their_samples_and_are_counted(code, options):
    table = TABLE.astype(object)
    table.iloc[:3, 2] = code
    for source in (table, table.to_csv(index=False).encode()):
        r, _, warnings = read(source, options=options)
        assert r == like(TABLE[3:]) and re.findall(r"\d+", the_warning(warnings, "samples-with-gaps")) == [
            "3",
            "3",
        ]


def test_with_many_gaps_each_pair_has_its_own_samples():
    table = TABLE.mask(rng(3).random(TABLE.shape) < 0.1)
    r, _, warnings = read(table)
    assert r == like(table, within=0.02) and codes(warnings) == ["samples-with-gaps"]


def test_annotations_beside_genes_are_no_samples():
    genes = TABLE.T.add_prefix("lib").assign(Length=range(14), Strand="+", odd=1.0, Geneid=TABLE.columns)
    for source in (genes.reset_index(drop=True), genes.to_csv(index=False).encode()):
        assert read(source, leave_out=["odd"]) == (like(TABLE), list(TABLE), [])


def test_an_empty_parcel_is_named_by_a_header_in_a_comment():
    table = TABLE.assign(kc=0.0).set_axis([f"#{10 * at}" for at in range(1, 15)], axis=1)
    _, nodes, warnings = read(table.to_csv(index=False, sep="\t").encode())
    assert nodes[:3] == ["10", "20", "40"] and '"30"' in the_warning(warnings, "constant-nodes")


def test_a_doubtful_column_is_named_and_can_be_kept_or_left_out():
    table = TABLE.assign(dose=np.arange(150) % 50, age=rng(3).integers(18, 70, 150))
    _, nodes, warnings = read(table)
    assert nodes[-2:] == ["kn", "age"]
    assert '"dose"' in the_warning(warnings, "column-read-as-time")
    assert '"age"' in the_warning(warnings, "column-may-be-covariate")
    assert read(table, leave_out="dose,age")[1:] == (list(TABLE), [])
    assert read(table, options={"nodes": list(table)})[1:] == (list(table), [])


def test_joined_runs_are_found_and_the_remedy_undoes_them():
    joined = TABLE + np.repeat(rng(3).standard_normal((3, 14)), 50, axis=0)
    centred = TABLE - TABLE.groupby(np.arange(150) // 50).transform("mean")
    assert the_warning(read(joined)[2], "means-shift").fixes[0].changes == {"run_starts": (51, 101)}
    assert read(joined, run_starts="51,101")[::2] == (like(centred), [])


def test_ranks_and_log_ratios():
    counts = np.exp(TABLE / 2 + 3)
    assert read(counts, transform="rank")[0] == like(TABLE, "spearman")
    shares = counts.div(counts.sum(axis=1), axis=0)
    assert read(shares, transform="clr")[0] == like(TABLE.sub(TABLE.mean(axis=1), axis=0))
    assert codes(read(shares)[2]) == ["constant-total"]


def test_a_bound_is_its_number():
    printed = P.map(lambda p: "<.001" if p < 0.001 else f"{p:.3f}")
    expected = read(P.round(3).clip(lower=0.001), "p_values")[0]
    for source in (printed, printed.to_csv().encode("utf-16")):
        assert read(source, "p_values")[0] == pytest.approx(expected)


def test_a_node_of_zeros_is_no_hub_unless_the_user_says_so():
    zeros = P.copy()
    zeros.iloc[0] = zeros.iloc[:, 0] = 0
    _, nodes, warnings = read(zeros, "p_values")
    assert nodes == list(P)[1:] and '"ka"' in the_warning(warnings, "p-values-all-zero")
    assert read(zeros, "p_values", {"missing": "none"})[1] == list(P)


def test_one_minus_p():
    p = np.triu(rng(1).random((40, 40)) ** np.where(rng(2).random((40, 40)) < 0.1, 30, 1), 1)
    assert 'statistic="1-p"' in the_warning(read(1 - p - p.T, "p_values")[2], "p-values-near-one")
    assert read(1 - p - p.T, "p_values", statistic="1-p")[0] == pytest.approx(
        p[np.triu_indices(40, 1)], abs=1e-9
    )


def test_series_are_told_from_networks():
    links = TABLE.assign(source="a", target="b").iloc[:, ::-1]
    tables = {"series": TABLE, "matrix": P, "links": links, "sides": (TABLE > 0).astype(int)}
    tables["scored"] = TABLE.assign(node2="b", node1="a").iloc[:, ::-1]
    files = [NamedBytes(name, table.to_csv().encode()) for name, table in tables.items()]
    files.append(NamedBytes("blank comment", b"#\n1 2\n2 3\n"))
    assert [file.name for file in files if looks_like_series(file, 10**6)] == ["series"]
