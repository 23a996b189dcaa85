"""From Correct to Compare with the files kept."""

import re
from collections.abc import Sequence

import streamlit as st

from degrecon_core.arrays import Mask
from degrecon_core.readers import NamedBytes
from degrecon_core.routes.knowledge import RATES
from degrecon_core.routes.repeats.groups import Disagreement
from pages.widgets.settings import address, go_to, scope, stated
from pages.widgets.upload.state import SIDES, UPLOAD, UploadState, upload_state

_OF_EACH_SIDE = (*RATES, "figure")
_OF_SERIES = ("min_correlation", "nodes_in", "transform")


def side_states() -> list[UploadState]:
    states = []
    for prefix in SIDES:
        with scope(prefix):
            states.append(upload_state(UPLOAD))
    return states


def offer_to_compare(found: Disagreement | None = None, series: bool = False, quiet: bool = False) -> None:
    """Draw a button to Compare, if there are several files. It is `quiet` if they may well be repeats."""
    if len(upload_state(UPLOAD).files) > 1:
        st.button(
            "Different subjects? Compare them" if quiet else "Compare these files instead",
            type="tertiary" if quiet else "primary",
            icon=":material/compare_arrows:",
            on_click=go_to_compare,
            args=(series, found.second if found else None),
        )


def go_to_compare(series: bool, second: Mask | None = None) -> None:
    """From a callback: open Compare with these files. `second` marks the files of B, if that is known."""
    state, settings = upload_state(UPLOAD), address()
    files, kept = [staged.file for staged in state.files], {name: settings.get(name) for name in _OF_SERIES}
    in_b = _by_name(files) if second is None or len(second) != len(files) else second.tolist()
    for prefix, side, wanted in zip(SIDES, side_states(), (False, True), strict=True):
        side.restore([file for file, marked in zip(files, in_b, strict=True) if marked == wanted])
        side.values |= state.values
        kept |= {prefix + name: settings.get(name) for name in _OF_EACH_SIDE}
        if settings.get("way") == "guess":
            kept |= {prefix + name: settings.get(name) for name in ("way", "terms")}
    if series:
        kept["holds"] = stated("holds")  # its control may not have been drawn yet
    go_to("compare", kept | {"kind": "series" if series else "networks", "upload": 1})
    st.rerun()  # the whole page, where a button in a live part would rerun only that


def _by_name(files: Sequence[NamedBytes]) -> list[bool]:
    """Which files go to B: by their names without numbers if there are two such, or else the second half."""
    stems = [re.sub(r"\d+", "", file.name.casefold()) for file in files]
    if len({*stems}) == 2:
        return [stem != stems[0] for stem in stems]
    return [at >= len(files) / 2 for at in range(len(files))]
