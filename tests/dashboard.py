"""Run a page without a browser."""

import json
from functools import cache
from pathlib import Path
from unittest.mock import patch

from streamlit.components.v2 import manifest_scanner
from streamlit.testing.v1 import AppTest

from degrecon_core.messages import Message
from pages.widgets import messages

APP = Path(__file__).resolve().parent.parent / "app.py"
# Each new AppTest would read every installed package's metadata, which takes longer than most pages do.
manifest_scanner.scan_component_manifests = cache(manifest_scanner.scan_component_manifests)


def open_page(name, **query):
    """A new visitor on a page, with these URL parameters."""
    app = AppTest.from_file(str(APP), default_timeout=120).switch_page(f"pages/{name}.py")
    app.query_params.update({key: str(value) for key, value in query.items()})
    return rerun(app)


def rerun(app):
    app.run()
    assert not app.exception, app.exception[0].stack_trace
    return app


def shown_codes(app):
    """The codes of the warnings and refusals that the page shows when it is run again."""
    with patch.object(messages, "prose", wraps=messages.prose) as prose:
        rerun(app)
    return [text.code for call in prose.call_args_list for text in call.args if isinstance(text, Message)]


def charts(app):
    """The figures on the page, by key."""
    own = {data["name"]: json.loads(data["figure"]) for data in _sent(app) if "figure" in data}
    return own | frame(app).get("figures", {})


def frame(app):
    """What Explore shows: its settings, figures, texts and network."""
    return next((json.loads(data["frame"]) for data in _sent(app) if "frame" in data), {})


def _sent(app):
    return [json.loads(element.proto.json) for element in app.get("bidi_component")]
