"""Every use of Streamlit's and Starlette's internals.

Only the route of `serve_json` has a public alternative, `st.App(routes=...)`. It is not used because
`streamlit run` opens no browser for a script that holds an `st.App` (Streamlit 1.68), and so the `degrecon`
command would start the dashboard without showing it.

pyproject.toml caps both at the tested release. Before raising a cap, run tests/pages/test_server.py and the
browser tests, which check what each of these is for.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from starlette.formparsers import MultiPartParser
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route
from starlette.websockets import WebSocket
from streamlit import config, runtime
from streamlit.components import v1
from streamlit.runtime.scriptrunner import get_script_run_ctx

# Python runs one thread at a time. A second keeps one slow answer from holding up all the others.
_WORKERS = ThreadPoolExecutor(2)


def keep_uploads_in_memory(max_bytes: int) -> None:
    """Starlette would spool any upload above 1 MB to a temporary file."""
    MultiPartParser.spool_max_size = max_bytes


def release_upload(file_id: str) -> None:
    """Free the server's own copy of an upload, which it would keep until the visit ends."""
    context = get_script_run_ctx()
    if context and hasattr(context.uploaded_file_mgr, "remove_file"):
        context.uploaded_file_mgr.remove_file(context.session_id, file_id)


def serve_folder(name: str, folder: Path) -> str:
    """Have this server send a folder's files. Returns the address under which it does, a private route."""
    return f"component/{v1.declare_component(name, path=folder).name}"


def serve_json(name: str, answer: Callable[[dict[str, str]], str]) -> bool:
    """Have this server reply to GET `name?query` with `answer(query)`. Returns whether there is a server.

    A ValueError becomes status 400. A request with the header `Purpose: prefetch` gets an empty reply while
    any other is being answered. The route is added from a visit, as a deep link runs no start-up code.
    """
    context = get_script_run_ctx()
    client: Any = context and runtime.exists() and runtime.get_instance().get_client(context.session_id)
    if not isinstance(socket := getattr(client, "_websocket", None), WebSocket):
        return False
    routes, waiting = socket.app.routes, 0

    async def reply(request: Request) -> Response:
        nonlocal waiting
        if waiting and request.headers.get("Purpose") == "prefetch":
            return Response(status_code=204, headers={"Cache-Control": "no-store"})
        waiting += 1
        try:
            text = await asyncio.wrap_future(_WORKERS.submit(answer, dict(request.query_params)))
        except ValueError as error:
            return PlainTextResponse(str(error), 400)
        finally:
            waiting -= 1
        return Response(text, media_type="application/json", headers={"Cache-Control": "no-store"})

    path = f"/{config.get_option('server.baseUrlPath').strip('/')}/{name}".replace("//", "/")
    if not any(getattr(route, "path", None) == path for route in routes):
        routes.insert(0, Route(path, reply))  # the last route takes every address
    return True
