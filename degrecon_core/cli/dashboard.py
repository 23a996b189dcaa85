"""Start Streamlit on the dashboard, in a process that has not loaded this package."""

import os
import subprocess
import sys
from pathlib import Path


def open_dashboard(flags: list[str]) -> int:
    home = Path(__file__).resolve().parents[2]
    installed = home / "degrecon_app" / "app.py"
    app = installed if installed.exists() else home / "app.py"
    # -P keeps the working folder off the import path, where a user's file could shadow a module.
    command = [sys.executable, "-P", "-m", "streamlit", "run", str(app), *flags]
    if os.name == "posix":
        os.execv(sys.executable, command)  # signals then reach the server itself
    try:
        return subprocess.call(command)
    except KeyboardInterrupt:
        return 0
