"""Lessons: the method in six steps, one on screen at a time."""

import streamlit as st

from pages.teaching.frame import move_on, presenter_switch
from pages.teaching.lessons import cutoff, matrix, measuring, one_node, pitfalls, threshold
from pages.widgets import controls
from pages.widgets.navigation import enter

enter()

LESSONS = {
    "measuring": ("1 Measuring", measuring.show),
    "one-node": ("2 One node", one_node.show),
    "matrix": ("3 The matrix A", matrix.show),
    "cutoff": ("4 The cut-off", cutoff.show),
    "pitfalls": ("5 How it misleads", pitfalls.show),
    "threshold": ("6 Thresholds", threshold.show),
}

with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    lesson = controls.choice(
        "lesson",
        "Lesson",
        {name: title for name, (title, _) in LESSONS.items()},
        style="buttons",
        then=lambda _: move_on("lesson"),
        label_visibility="collapsed",
    )
    st.space("stretch")
    presenter_switch()
    order = [None, *LESSONS, None]
    for label, step in (("← Previous", -1), ("Next →", 1)):
        target = order[order.index(lesson) + step]
        st.button(label, disabled=target is None, on_click=move_on, kwargs={"lesson": target})

LESSONS[lesson][1]()
