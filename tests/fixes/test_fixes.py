"""Every fix that a message offers makes that message go. The calls are in `cases_*.py`, a file a topic."""

import ast
import importlib
from pathlib import Path

import pytest

from degrecon_core import InputError
from degrecon_core.options.table import OPTIONS
from tests.source import message_calls

CASES = [
    case
    for path in sorted(Path(__file__).parent.glob("cases_*.py"))
    for case in importlib.import_module(f"tests.fixes.{path.stem}").CASES
]


def messages_of(function, keywords):
    """The refusal, or else the warnings."""
    try:
        result = function(**keywords)
    except InputError as error:
        return [error.message]
    return list(result.warnings if hasattr(result, "warnings") else result.report.warnings)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.code)
def test_each_fix_makes_its_message_go(case):
    before = [each for each in messages_of(case.function, case.keywords()) if each.code == case.code]
    assert before and before[0].fixes
    for fix in before[0].fixes:
        assert fix.changes.keys() <= OPTIONS.keys()
        changed = {
            name: value for name, value in (case.keywords() | dict(fix.changes)).items() if value is not None
        }
        after = messages_of(case.function, changed)
        assert case.code not in [each.code for each in after], fix
        assert not {"invalid-value", "option-not-applicable", "option-ignored"} & {
            each.code for each in after
        }


def test_every_message_with_fixes_has_a_case():
    with_fixes = {
        call.args[0].value
        for _, call in message_calls()
        if isinstance(call.args[0], ast.Constant) and any(keyword.arg == "fixes" for keyword in call.keywords)
    }
    assert with_fixes and with_fixes - {case.code for case in CASES} == set()
