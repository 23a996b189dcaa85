"""A second address of the Correct page. Its links open on the simulated example, whose rates are known."""

import streamlit as st

from pages.widgets.navigation import enter, script

enter()

defaults = {"way": "reported", "example": "simulated"}
if st.query_params.get("way") == "guess":
    defaults["terms"] = "rates"
st.switch_page(script("correct"), query_params=defaults | st.query_params.to_dict())
