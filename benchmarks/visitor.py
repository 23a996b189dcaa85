"""A visitor without a browser: speaks Streamlit's own protocol, so that 30 of them load only the server."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import parse_qsl

import requests
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import ClientConnection, connect

PATIENCE = 120
_FINISHED = (ForwardMsg.FINISHED_SUCCESSFULLY, ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY)


class Visitor:
    """After each step, `elements` is what the server sent and `address` its URL parameters."""

    def __init__(self, site: str, web: requests.Session, socket: ClientConnection) -> None:
        self.site, self.web, self.socket = site, web, socket
        self.page = self.query = self.session = ""
        self.elements: list[Any] = []

    @property
    def address(self) -> dict[str, str]:
        return dict(parse_qsl(self.query))

    @property
    def shown(self) -> bytes:
        return b"".join(element.SerializeToString() for element in self.elements)

    def widgets(self, kind: str) -> list[Any]:
        return [getattr(element, kind) for element in self.elements if element.HasField(kind)]

    def open(self, page: str, query: str = "") -> float:
        self.page, self.query = page, query
        return self._run([])

    @property
    def stage(self) -> tuple[str, dict[str, Any]]:
        """The identity and the data of the part of Explore that follows the sliders."""
        parts = {part.id: json.loads(part.json) for part in self.widgets("bidi_component")}
        return next((name, data) for name, data in parts.items() if "frame" in data)

    def fetch(self, **moved: Any) -> requests.Response:
        """Ask for a frame of Explore, as the browser does during a drag."""
        address = f"{self.site}/{self.stage[1]['route']}"
        return self.web.get(address, params=self.address | moved, timeout=PATIENCE)

    def rest(self, **moved: Any) -> float:
        """Let go of sliders on Explore, and return the seconds until the page is complete."""
        move = json.dumps({"move": {"values": moved, "mark": time.time(), "resets": self.stage[1]["resets"]}})
        return self._run([WidgetState(id=self.stage[0], json_value=move)])

    def upload(self, name: str, content: bytes) -> float:
        ask = BackMsg()
        ask.file_urls_request.request_id, ask.file_urls_request.session_id = "1", self.session
        ask.file_urls_request.file_names.append(name)
        self.socket.send(ask.SerializeToString())
        urls = next(
            m for m in self._messages() if m.HasField("file_urls_response")
        ).file_urls_response.file_urls[0]
        token = {"X-Xsrftoken": str(self.web.cookies["_streamlit_xsrf"])}
        self.web.put(
            self.site + urls.upload_url, files={"file": (name, content)}, headers=token
        ).raise_for_status()
        state = WidgetState(id=self.widgets("file_uploader")[0].id)
        state.file_uploader_state_value.uploaded_file_info.add(
            name=name, size=len(content), file_id=urls.file_id, file_urls=urls
        )
        return self._run([state])

    def _run(self, changes: list[WidgetState]) -> float:
        ask, start = BackMsg(), time.perf_counter()
        ask.rerun_script.page_name, ask.rerun_script.query_string = self.page, self.query
        ask.rerun_script.widget_states.widgets.extend(changes)
        self.socket.send(ask.SerializeToString())
        for message in self._messages():
            if message.HasField("new_session"):
                self.session, self.elements = message.new_session.initialize.session_id, []
            elif message.HasField("page_info_changed"):
                self.query = message.page_info_changed.query_string
            elif message.delta.HasField("new_element"):
                self.elements.append(message.delta.new_element)
            elif message.HasField("script_finished") and message.script_finished in _FINISHED:
                break
        if failures := self.widgets("exception"):
            raise RuntimeError(f"{self.page} failed: {failures[0].message}")
        return time.perf_counter() - start

    def _messages(self) -> Iterator[ForwardMsg]:
        while True:
            yield ForwardMsg.FromString(self.socket.recv(PATIENCE, decode=False))


@contextmanager
def arrive(site: str) -> Iterator[Visitor]:
    with requests.Session() as web:
        web.trust_env = False
        web.headers["Connection"] = "close"  # the server drops idle ones, and only a browser then retries
        web.get(f"{site}/_stcore/health").raise_for_status()
        token = web.cookies["_streamlit_xsrf"]
        protocols: Any = ["streamlit", token]
        with connect(
            f"{site.replace('http', 'ws', 1)}/_stcore/stream",
            subprotocols=protocols,
            additional_headers={"Cookie": f"_streamlit_xsrf={token}"},
            proxy=None,
            max_size=None,
            open_timeout=PATIENCE,
            ping_interval=None,
        ) as socket:
            yield Visitor(site, web, socket)
