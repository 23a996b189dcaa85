"""Lessons: the method in seven steps, one on screen at a time."""

import streamlit as st

from pages.teaching.frame import cite_paper, menu, move_on
from pages.teaching.lessons import bayes, cutoff, matrix, measuring, one_node, pitfalls, threshold
from pages.widgets.navigation import enter

enter()

LESSONS = {
    "measuring": ("1 Measuring", measuring.show),
    "one-node": ("2 One node", one_node.show),
    "matrix": ("3 The matrix A", matrix.show),
    "cutoff": ("4 The cut-off", cutoff.show),
    "bayes": ("5 Bayes", bayes.show),
    "pitfalls": ("6 How it misleads", pitfalls.show),
    "threshold": ("7 Thresholds", threshold.show),
}

lesson, row = menu("lesson", LESSONS)
with row:
    order = [None, *LESSONS, None]
    for label, step in (("← Previous", -1), ("Next →", 1)):
        target = order[order.index(lesson) + step]
        st.button(label, disabled=target is None, on_click=move_on, kwargs={"lesson": target})

LESSONS[lesson][1]()
cite_paper()
