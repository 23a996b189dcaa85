"""Every use of Streamlit's and Starlette's internals, for needs that have no public interface.

pyproject.toml caps both at the tested release. Before raising a cap, run tests/pages/test_server.py and the
browser tests, which check what each of these is for.
"""

from pathlib import Path

from starlette.formparsers import MultiPartParser
from streamlit.components import v1
from streamlit.runtime.scriptrunner import get_script_run_ctx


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
