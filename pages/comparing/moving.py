"""Move files between the two sides."""

import streamlit as st

from pages.widgets.form.regrouping import side_states


def move_files() -> None:
    first, second = side_states()
    every = [*first.files, *second.files]
    if len(every) < 3:
        return

    def move() -> None:
        chosen = [every[at] for at in st.session_state[key]]
        a, b = first.files, second.files
        first.files = [file for file in a if file not in chosen] + [file for file in b if file in chosen]
        second.files = [file for file in b if file not in chosen] + [file for file in a if file in chosen]
        st.session_state[key] = []

    key = "moved-files"
    st.multiselect(
        "Move a file to the other side",
        range(len(every)),
        format_func=lambda at: f"{'A' if at < len(first.files) else 'B'}: {every[at].file.name}",
        key=key,
        on_change=move,
    )
