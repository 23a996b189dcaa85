"""A saved analysis gives the same result by every way in, and a bad one is refused."""

import hashlib
import html
import io
import json
import re
import shlex
import zipfile
from datetime import UTC, datetime
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import degrecon_core as dr
from degrecon_core import ErrorRates, InputError, perturb
from degrecon_core.analysis.saved import read_saved
from degrecon_core.cli.dispatch import main
from degrecon_core.readers import NamedBytes
from degrecon_core.result.words import conclusion
from degrecon_core.studies.gaussian import example_groups
from tests.dashboard import charts, open_page, rerun
from tests.files import TRUE, edge_list
from tests.messages import refused

DAMAGED, TOO_NEW = "saved-analysis-damaged", "saved-analysis-too-new"
SCANS = [perturb(TRUE, ErrorRates(0.03, 0.2), seed) for seed in range(3)]
WEIGHTS = np.random.default_rng(0).random(SCANS[0].n_edges)
FILES = {f"{at}.csv": edge_list(scan) for at, scan in enumerate(SCANS)} | {
    "true.csv": edge_list(perturb(TRUE.subgraph(range(40)), ErrorRates(0, 0), 0)),
    "caves.csv": edge_list(perturb(nx.connected_caveman_graph(10, 8), ErrorRates(0, 0), 0)),
    "nodes.txt": "\n".join(map(str, range(len(TRUE) + 5))).encode(),
    "degrees.txt": b"3 10\n4 20\n5 30\n6 25\n7 12\n9 3\n",
    "weighted é.csv": "\n".join(
        f"{w:.3f};{u};{v}" for u, v, w in zip(SCANS[0].source, SCANS[0].target, WEIGHTS, strict=True)
    ).encode(),
    "series.csv": example_groups()[0][0].content,
}
LINES = [
    "0.csv --precision 0.8 --beta 0.2 --nodes nodes.txt --beta-se 0.02 --rates-source 'From a pilot.'",
    "0.csv --alpha 0.03 --sensitivity 0.8 --method tsvd --cutoff 0.4 --directed --mode in --partners 200",
    "0.csv --fdr 0.1 --recall 0.8 --population 500 --errors structured",
    "'weighted é.csv' --columns 2,3 --weight 1 --threshold 0.3 --no-header --n-nodes 130 --fdr 0.1 --recall "
    "0.6",
    "degrees.txt --degrees --incomplete --partners 150 --specificity 0.995 --recall 0.8",
    "0.csv 1.csv 2.csv --recall 0.8",
    "0.csv --reference true.csv --reference-kind network",
    "--series series.csv --correlation plain --min-correlation 0.25 --leave-out 'region 2' --run-starts 151 "
    "--transform rank",
    "--series series.csv --threshold 0.01 --encoding cp1252",
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        Path(name).write_bytes(content)


def saved(line="0.csv --fdr 0.1 --recall 0.8"):
    assert main(["correct", *shlex.split(line), "--save", "work.degrecon"]) == 0
    return Path("work.degrecon").read_bytes()


def upload(app, content, name="work.degrecon"):
    app.file_uploader[0 if len(app.file_uploader) == 1 else -1].set_value(
        [(name, content, "application/zip")]
    )
    return rerun(app)


@pytest.mark.parametrize("line", LINES, ids=range(len(LINES)))
@pytest.mark.slow
def test_it_reopens_without_the_originals_in_the_command_python_and_the_page(line, capsys):
    content, first = saved(line), capsys.readouterr()
    for name in FILES:
        Path(name).unlink()
    assert main(["correct", "work.degrecon", "--save", "again.degrecon"]) == 0
    assert capsys.readouterr().out == first.out and Path("again.degrecon").read_bytes() == content
    fit, app = dr.correct(content), upload(open_page("correct", recall=0.3), content, "renamed.zip")
    assert conclusion(fit) in first.err and not app.error
    # The page has no box for α with a sensitivity, and a tenth of its β is not a tenth of that.
    headline = conclusion(fit).split("a tenth off")[0] if "--sensitivity" in line else conclusion(fit)
    assert any(headline in text.value for text in app.markdown)
    assert ("From a pilot." in line) == any("From a pilot." in text.value for text in app.caption)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert {archive.read(name) for name in archive.namelist()[1:]} <= set(FILES.values())


def altered(change):
    """A saved analysis after `change` has had its record and its members."""
    with zipfile.ZipFile(io.BytesIO(saved())) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    record, packed = json.loads(members.pop("degrecon.json")), io.BytesIO()
    change(record, record["sides"][0], members)
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in ({"degrecon.json": json.dumps(record)} | members).items():
            archive.writestr(name, content)
    return packed.getvalue()


@pytest.mark.parametrize(
    ("change", "code", "naming"),
    [
        (lambda record, side, members: record.update(format_version=2), TOO_NEW, dr.__version__),
        (lambda record, side, members: side["known"].update(gamma=1), TOO_NEW, dr.__version__),
        (lambda record, side, members: members.update({"files/1-0.csv": b"a,b"}), DAMAGED, '"0.csv"'),
        (lambda record, side, members: members.clear(), DAMAGED, None),
        (lambda record, side, members: record.update(sides=[]), DAMAGED, None),
        (lambda record, side, members: side["known"].update(recall="most"), DAMAGED, None),
        (lambda record, side, members: side["settings"].update(method="best"), DAMAGED, "best"),
        (lambda record, side, members: side["reading"].update(nodes="nodes.txt"), DAMAGED, None),
        (lambda record, side, members: side["known"].update(reference="true.csv"), DAMAGED, None),
        (lambda record, side, members: side["reading"].update(max_bytes=10**12), DAMAGED, None),
        (
            lambda record, side, members: members.update({"files/1-0.csv": bytes(10**6)}),
            "file-too-large",
            None,
        ),
    ],
)
def test_a_bad_one_is_refused_and_can_reach_no_other_file(change, code, naming):
    with refused(code, naming=naming):
        read_saved(altered(change), 10**5)


def test_any_flipped_or_missing_byte_gives_a_refusal_or_the_same_analysis():
    content, rng = saved(), np.random.default_rng(0)
    n_refused = 0
    for at in rng.integers(len(content), size=300):
        flipped = content[:at] + bytes([content[at] ^ 1 << rng.integers(8)]) + content[at + 1 :]
        for damaged in (content[:at], flipped):
            try:
                (request,) = read_saved(NamedBytes("work.degrecon", damaged)).requests
                assert (request.items[0].content, request.known.recall) == (FILES["0.csv"], 0.8)
            except InputError:
                n_refused += 1
    assert n_refused > 450


def test_on_the_page_a_damaged_one_costs_nothing():
    app = upload(open_page("correct"), saved())
    before = charts(app)
    assert "damaged" in upload(app, saved()[:-30]).error[0].value and charts(app) == before


def test_odd_page_settings_and_names_do_no_harm():
    def change(record, side, members):
        record["page"] = {"embed": "true", "": "", "view": "![x](y)"}
        side["files"][0]["name"] = "\ud800<b>.csv"

    app = upload(open_page("correct"), altered(change))
    assert charts(app) and "was ignored" in app.warning[0].value


def test_its_settings_are_not_silently_overruled(capsys):
    saved()
    assert main(["correct", "work.degrecon", "--recall", "0.5", "--json"]) == 2
    assert '"saved-analysis-with-options"' in capsys.readouterr().out
    with refused("saved-analysis-with-options"):
        dr.correct("work.degrecon", recall=0.5)
    assert main(["correct", "0.csv", "--alpha", "0", "--beta", "0", "--save", "1.csv"]) == 2


@pytest.mark.slow
def test_the_report_has_the_pages_sensitivity_and_warnings_with_the_date_and_each_inputs_hash():
    line, days = (
        "caves.csv --fdr 0.3 --recall 0.5 --nodes nodes.txt --errors independent",
        [datetime.now(UTC)],
    )
    content = saved(f"{line} --report r.html")
    report = html.unescape(re.sub(r"(?s)<script.*?</script>", "", Path("r.html").read_text(encoding="utf-8")))
    assert any(f"{day:%Y-%m-%d}" in report for day in (*days, datetime.now(UTC))) and "A·P" not in report
    assert all(hashlib.sha256(FILES[name]).hexdigest() in report for name in ("caves.csv", "nodes.txt"))
    app, shown = upload(open_page("correct"), content), []
    for panel in ("counts", "sensitivity"):
        app.session_state["settings"].own["panel"] = panel
        shown += [text.value for text in rerun(app).warning]
    shown += [text.value for text in app.markdown if "mean degree runs from" in text.value]
    assert len({*shown}) >= 3
    # The page names an option by its label, in curly quotes, and the report by its keyword.
    pieces = [piece for text in shown for piece in re.split("“.*?”", re.sub("` | `|\u2060", "", text))]
    assert [piece for piece in pieces if piece not in report] == []


def test_files_whose_layers_have_other_names_are_all_kept(capsys):
    for name, waves in {"early.csv": (0, 1), "late.csv": (2, 0)}.items():
        rows = [
            f"{u},{v},{name[:-4]} {at}\n"
            for at in waves
            for u, v in zip(SCANS[at].source, SCANS[at].target, strict=True)
        ]
        Path(name).write_text("source,target,wave\n" + "".join(rows))
    assert main(shlex.split("correct early.csv late.csv --layer each --alpha 0.03 --beta 0.2 --json")) == 0
    assert "correct early.csv late.csv --layer each" in json.loads(capsys.readouterr().out)["command"]
