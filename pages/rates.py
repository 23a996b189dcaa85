"""Find α and β from what the user knows, and carry them into the correction."""

import streamlit as st

from pages.correcting import rates_ways
from pages.widgets import controls
from pages.widgets.navigation import enter

enter()

WAYS = {
    "reported": ("Reported figures", rates_ways.reported),
    "repeats": ("Repeated measurements", rates_ways.repeats),
    "reference": ("A reference", rates_ways.reference),
    "guess": ("Only a guess", rates_ways.guess),
}

st.title("Find α and β from what you know", anchor=False)
titles = {name: title for name, (title, _) in WAYS.items()}
way = controls.choice("way", "What do you have?", titles, style="buttons", label_visibility="collapsed")
WAYS[way][1](*st.columns([2, 5], gap="large"))
