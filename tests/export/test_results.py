"""The report, the record and the table from Python are those of the command."""

import hashlib
import html
import json
import re
import shlex
from pathlib import Path

import networkx as nx
import pytest

import degrecon_core as dr
from degrecon_core.cli.dispatch import main
from degrecon_core.export.tables import to_csv
from tests.export.results import COMPARISONS, FILES, FITS, RATES, STATED
from tests.messages import codes, refused

pytestmark = pytest.mark.usefixtures("folder")
RESULTS = FITS | {f"compared {kind}": make for kind, make in COMPARISONS.items()}
ON_DISK = ("path", "compared two paths", "compared groups of paths")
REPORTED = (
    *ON_DISK,
    *("open file", "awkward labels", "stack", "trusted graph", "gold standard", "histogram", "p-values"),
    *("series in rows", "reconstruct nnls", "reconstruct repeats", "reconstruct degrees"),
    *("compared two routes", "compared groups read differently", "compared series"),
)


def types_in(value):
    inner = [*value, *value.values()] if isinstance(value, dict) else value if isinstance(value, list) else []
    return {type(value)}.union(*map(types_in, inner))


@pytest.mark.slow
@pytest.mark.parametrize("kind", REPORTED)
def test_every_kind_of_result_has_a_record_and_a_report(kind):
    result = RESULTS[kind]()
    record, report = dr.to_dict(result), re.sub(r"(?s)<script.*?</script>", "", dr.to_html(result))
    assert json.loads(json.dumps(record, allow_nan=False)) == record
    assert types_in(record) <= {dict, list, str, int, float, bool, type(None)}
    assert (record["warnings"], record["warning_codes"]) == (result.warnings, codes(result.warnings))
    assert all(warning in html.unescape(report) for warning in result.warnings) and "<img" not in report
    has_commands = [record["command"] is not None, record["python"] is not None, 'id="command"' in report]
    assert [*has_commands, "dr.save(" not in report] == [kind in ON_DISK] * 4


@pytest.mark.slow
@pytest.mark.parametrize("kind", ON_DISK)
def test_the_command_of_a_record_gives_the_same_table_and_its_script_the_same_record(kind, capsys):
    result, names = RESULTS[kind](), {}
    record = dr.to_dict(result)
    assert main(shlex.split(record["command"])[1:]) == 0
    assert capsys.readouterr().out == to_csv(dr.to_frame(result))
    exec(record["python"], names)
    assert dr.to_dict(names.get("result", names.get("fit")))["verdict"] == record["verdict"]


def test_the_record_is_that_of_the_command(capsys):
    assert main(shlex.split("correct 0.csv --nodes nodes.txt --fdr 0.2 --recall 0.8 --json")) == 0
    assert json.loads(capsys.readouterr().out) == dr.to_dict(FITS["path"]())


@pytest.mark.slow
def test_the_report_has_the_hash_of_a_file_as_it_was_analysed():
    fit = dr.correct("0.csv", **STATED)
    Path("0.csv").unlink()
    assert hashlib.sha256(FILES["0.csv"]).hexdigest() in dr.to_html(fit)


def test_reconstruct_gains_no_warning_from_being_exportable():
    fit = dr.reconstruct(nx.gnm_random_graph(60, 400, seed=1), RATES, mode="in")
    assert fit.warnings == dr.to_dict(fit)["warnings"] == fit.provenance.warn()


@pytest.mark.parametrize(
    "export",
    [dr.plot, dr.to_html, dr.to_dict, dr.to_frame, dr.to_graphml, lambda result: dr.save(result, "w")],
)
def test_anything_but_a_result_is_refused(export):
    with refused("invalid-value", naming="ErrorRates"):
        export(RATES)
