"""Messages keep their structure, and every one in the source has a listed code and a sound template."""

import ast
import copy
import json
import pickle
import re
from collections import Counter
from string import Formatter

import pytest

from degrecon_core import InputError
from degrecon_core.codes import REFUSALS, TOPICS, WARNINGS
from degrecon_core.messages import Fix, Message, Option, join, phrase
from degrecon_core.model.text import quoted
from degrecon_core.options.front_ends import FrontEnd, as_flag, as_label
from degrecon_core.options.table import OPTIONS
from tests.source import calls, message_calls, refusal_classes

COMMAND, PAGE = FrontEnd(as_flag, OPTIONS), FrontEnd(as_label, OPTIONS.keys() - {"max_bytes"})
FIXES = [Fix("Read more", {"max_bytes": 99}), Fix("Use ranks", {"transform": "rank"})]
AWKWARD = "n_samples {x} [[set top]]"
MESSAGE = Message(
    "option-ignored",
    "{column} is odd. Set {n_samples}[[, or raise {max_bytes}]].",
    column=quoted(AWKWARD),
    fixes=FIXES,
)


def test_each_front_end_names_options_its_own_way_and_leaves_the_users_text():
    assert f'"{AWKWARD}" is odd. Set n_samples, or raise max_bytes.' == MESSAGE
    assert COMMAND.render(MESSAGE) == f'"{AWKWARD}" is odd. Set --n-samples, or raise --max-bytes.'
    assert PAGE.render(MESSAGE) == f'"{AWKWARD}" is odd. Set “Samples”.'
    assert (COMMAND.fixes(MESSAGE), PAGE.fixes(MESSAGE)) == (FIXES, FIXES[1:])


@pytest.mark.parametrize(
    "again",
    [
        copy.deepcopy,
        lambda message: pickle.loads(pickle.dumps(message)),
        lambda message: pickle.loads(pickle.dumps(InputError(message))).message,
    ],
)
def test_a_copy_keeps_the_code_the_parts_and_the_fixes(again):
    assert (again(MESSAGE), vars(again(MESSAGE))) == (MESSAGE, vars(MESSAGE))


def test_a_message_is_still_a_string():
    assert json.loads(json.dumps([MESSAGE])) == [MESSAGE] and {MESSAGE} == {f"{MESSAGE}"}
    assert str(InputError(MESSAGE)) == MESSAGE
    assert (str(InputError("Plain.")), InputError("Plain.").code) == ("Plain.", "unspecified")


def test_words_added_to_a_message_keep_its_code_and_options():
    more = phrase("Or use {top=5}.")
    for longer in ("A: " + MESSAGE + " " + more, MESSAGE.within("A: ").followed_by(more)):
        assert (longer.code, longer.fixes) == (MESSAGE.code, MESSAGE.fixes)
        assert COMMAND.render(longer) == f"A: {COMMAND.render(MESSAGE)} Or use --top 5."
    assert join(["", MESSAGE, more]).options == ("n_samples", "max_bytes", "top")


def literals(node):
    """The strings that an argument can be; None if it is anything but literals."""
    if isinstance(node, ast.IfExp):
        both = literals(node.body), literals(node.orelse)
        return None if None in both else both[0] + both[1]
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else None


def templates():
    """Each call that takes a template, with that argument."""
    yield from ((place, call, call.args[1]) for place, call in message_calls())
    for place, call in calls():
        if ast.unparse(call.func) == "phrase" and not place.startswith("degrecon_core/messages.py"):
            yield place, call, call.args[0]


def test_no_template_is_made_from_other_text():
    """A user's label with a brace in it would otherwise be read as a field."""
    assert [place for place, _, template in templates() if literals(template) is None] == []


def test_every_field_of_a_template_is_given_or_is_an_option_with_a_valid_value():
    faults = []
    for place, call, template in templates():
        given = {keyword.arg for keyword in call.keywords} - {"fixes"}
        texts = literals(template) or []
        fields = {field for text in texts for _, field, _, _ in Formatter().parse(text) if field is not None}
        faults += [f"{place}: {name} is not used" for name in given - fields if texts]
        for field in fields - given:
            (option,) = phrase("{" + field + "}").parts
            if option.name not in OPTIONS:
                faults.append(f"{place}: {field} is no option")
            elif option.value is not None:
                OPTIONS[option.name].kind.check(option.name, option.value)
    assert faults == []


def test_no_template_spells_out_a_keyword_or_a_flag():
    """Keywords that are also plain words cannot be caught here."""
    keywords = "|".join(name for name in OPTIONS if "_" in name)
    spelled = re.compile(rf"(?<!\w)({keywords})(?!\w)|(?<![\w-])--[a-z]")
    found = [
        place
        for place, _, template in templates()
        for text in literals(template) or []
        if any(spelled.search(words) for words, *_ in Formatter().parse(text))
        and not place.startswith("degrecon_core/cli/")
    ]
    assert found == []


def test_no_refusal_is_raised_with_bare_words():
    classes = refusal_classes() - {"NotANetwork"}  # which takes a format, and makes its own message
    bare = [
        place
        for place, call in calls()
        if ast.unparse(call.func) in classes
        and call.args
        and (isinstance(call.args[0], ast.JoinedStr) or literals(call.args[0]))
    ]
    assert bare == []


def test_the_codes_in_the_source_are_those_in_the_list():
    listed = Counter(code for topic in TOPICS for code in {*topic.WARNINGS, *topic.REFUSALS})
    assert [code for code, count in listed.items() if count > 1 or not re.fullmatch("[a-z0-9-]+", code)] == []
    unlisted = [
        f"{place}: {code}"
        for place, call in message_calls()
        for code in literals(call.args[0]) or []
        if code not in (listed if ast.unparse(call.func) == "Message" else REFUSALS)
    ]
    assert unlisted == []
    outside = [call for place, call in calls() if not place.startswith("degrecon_core/codes/")]
    used = {code for call in outside for argument in call.args[:1] for code in literals(argument) or []}
    assert sorted((WARNINGS.keys() | REFUSALS.keys()) - used) == []


def test_an_option_that_a_front_end_does_not_know_keeps_its_python_name():
    assert COMMAND.render(phrase("{name} is odd.", name=Option("steps"))) == "steps is odd."
