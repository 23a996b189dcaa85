"""Flags come from the table of options, and messages name them."""

import json
import shlex
from pathlib import Path

import pytest

from degrecon_core.cli.console import Console
from degrecon_core.cli.dispatch import build_parser
from degrecon_core.cli.flags import offered_options
from degrecon_core.messages import Fix, Message
from degrecon_core.model.text import quoted
from degrecon_core.options.table import OPTIONS
from tests.cli.running import refusal, run

pytestmark = pytest.mark.usefixtures("networks")
RATES = ["--alpha", 0.02, "--beta", 0.2]
COMMANDS = ["correct", "compare", "rates", "counts", "sensitivity"]


def console_of(*words):
    return Console(offered_options(build_parser().parse_args(list(map(str, words)))))


def test_correct_has_a_flag_for_every_option_of_a_correction():
    assert OPTIONS.keys() - set(console_of("correct").front_end.offered) == {
        "level",
        "progress",
        "paired",
        "names",
    }


@pytest.mark.parametrize("command", COMMANDS)
def test_help_names_flags_and_no_keyword(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        build_parser().parse_args([command, "--help"])
    text = capsys.readouterr().out
    assert "--missing=-1,99" in text and [name for name in OPTIONS if "_" in name and name in text] == []


@pytest.mark.parametrize(
    ("flag", "text"),
    [("--fdr", "5%"), ("--top", "1.5"), ("--n-nodes", "a,b"), ("--mode", "up"), ("--hub-threshold", "x")],
)
def test_a_value_that_does_not_parse_is_refused_by_its_flag(flag, text):
    error = refusal("correct", "net1.csv", flag, text)
    assert error["code"] == "invalid-value" and flag in error["message"] and repr(text) in error["message"]


def test_negative_missing_codes_are_told_how_to_be_given():
    error = refusal("correct", "net1.csv", *RATES, "--missing", "-1,99")
    assert error["code"] == "invalid-command-line" and "--missing=-1,99" in error["message"]
    assert run("correct", "net1.csv", *RATES, "--missing=-1,99").status == 0


def test_a_message_offers_only_what_the_sub_command_has_and_leaves_the_users_text(capsys):
    warning = Message(
        "option-ignored",
        "{column} {raw}. Set {n_nodes}[[, or {n_samples}]].",
        column=quoted("set top"),
        raw="\x1b[2J\ndegrecon: n_nodes",
        fixes=[Fix("One", {"n_samples": 5}), Fix("Two", {"layer": "a b", "top": None, "alpha_se": 0.0})],
    )
    console_of("counts", "net1.csv", *RATES).warn([warning])
    assert capsys.readouterr().err.splitlines() == [
        r'Warning: "set top" \x1b[2J\ndegrecon: n_nodes. Set --n-nodes.',
        "  Two: --layer 'a b' in place of --top and --alpha-se",
    ]


def test_a_refusal_has_its_fix_as_flags_and_as_data():
    words = "correct", "net1.csv", *RATES, "--n-samples", 50
    (fix,) = refusal(*words)["fixes"]
    assert fix["changes"] == {"n_samples": None}
    assert run(*words).err.splitlines()[-1] == f"  {fix['title']}: without --n-samples"


def test_the_flags_printed_under_a_warning_mend_it():
    words = "correct", "net1.csv", "--alpha", 0.2, "--beta", 0.2, "--errors", "independent", "--json"
    _, out, err = run(*words, "--quiet")
    fix = next(line for line in err.splitlines() if line.startswith("  ") and "in place of" not in line)
    mended = run(*words, *shlex.split(fix.partition(": ")[2])).out
    assert json.loads(out)["fit_test"]["rejected"] and not json.loads(mended)["fit_test"]["rejected"]


def test_wildcards_are_expanded_in_order():
    record = json.loads(run("correct", "net[3].csv", "net[21].cs?", *RATES, "--json").out)
    assert [file["name"] for file in record["files"]] == ["net3.csv", "net1.csv", "net2.csv"]


@pytest.mark.parametrize(
    ("pattern", "names"),
    [
        ("rates net*.csv", "rates net1.csv net2.csv net3.csv"),
        ("counts net1.*", "counts net1.csv"),
        ("sensitivity net[12].csv", "sensitivity net1.csv net2.csv"),
        ("compare net1.* --versus net2.*", "compare net1.csv --versus net2.csv"),
        ("correct net1.csv --checked net2.*", "correct net1.csv --checked net2.csv"),
    ],
)
def test_a_pattern_is_as_good_as_the_names(pattern, names):
    flags = ["--quiet", *([] if pattern.startswith("rates") else RATES)]
    done = run(*pattern.split(), *flags)
    assert done.status == 0 and done == run(*names.split(), *flags)


def test_a_file_that_has_the_patterns_name_wins():
    Path("net3.csv").rename("net[12].csv")
    record = json.loads(run("correct", "net[12].csv", *RATES, "--json").out)
    assert [file["name"] for file in record["files"]] == ["net[12].csv"]


@pytest.mark.parametrize(
    ("words", "code"),
    [
        ("correct net1.csv x*.csv", "no-file-matches"),
        ("compare net1.csv --versus x*.csv", "no-file-matches"),
        ("counts net*.csv", "several-files-match"),
        ("correct net1.csv --nodes net*.csv", "several-files-match"),
    ],
)
def test_a_pattern_that_does_not_fit_is_refused_by_name(words, code):
    error = refusal(*words.split(), *RATES)
    assert error["code"] == code and words.split()[-1] in error["message"]
