"""Assert on the codes of warnings and refusals, never on their words."""

from contextlib import contextmanager

import pytest

from degrecon_core import InputError


def codes(messages):
    return [message.code for message in messages]


def the_warning(messages, code):
    """The one message with this code."""
    (found,) = (message for message in messages if message.code == code)
    return found


@contextmanager
def refused(code, *options, naming=None):
    """Expect a refusal with this code, which names these options, and has the user's text `naming`."""
    with pytest.raises(InputError) as caught:
        yield caught
    error = caught.value
    assert error.code == code, f"{error.code}: {error}"
    assert set(options) <= set(error.message.options), error
    assert naming is None or naming in str(error), error
