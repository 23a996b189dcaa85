"""Lesson 3: the matrix A, its singular values and its determinant."""

import streamlit as st

from degrecon_core import ErrorRates
from degrecon_core.figures.conditioning import determinant_figure, matrix_figure, power_of_ten
from degrecon_core.model.text import readable
from degrecon_core.studies.conditioning import Determinants, conditioning, determinants
from pages.teaching.frame import stage
from pages.teaching.question import bracket, predict, revealed
from pages.teaching.sliders import rate_quantities, sweep_one
from pages.widgets import controls
from pages.widgets.chart import chart

STORY = (
    "Side by side, those columns form **A**. It turns the true histogram **P** into the mean detected one: "
    "**P′ = A·P**. A **singular value** is how much of one pattern in P survives: broad shapes do, fine "
    "zigzags fade. Undoing A divides by these values, so noise can grow by up to the **condition number**."
)


def show() -> None:
    view, panel = stage("The more errors, the less detail survives the matrix A", STORY)
    with panel:
        slider, values = sweep_one("matrix", rate_quantities(0.05, 0.03))
        n = controls.slider("n", "n, number of nodes", 100, 10, 100, 5, help="A has n rows and n columns.")
    rates = ErrorRates(**values)
    views = [conditioning(n, ErrorRates(**values | {slider.name: value})) for value in slider.values]
    with view:
        chart(matrix_figure(views, slider, revealed()), "matrix")

    whole, half = conditioning(n, rates).log_condition, conditioning(n // 2, rates).log_condition
    with panel:
        predict(
            "matrix",
            f"This A is for {n} nodes. How many times larger is its condition number than for {n // 2}?",
            ["Under 10", "10 to 100", "Over 100"],
            bracket(whole - half, 1, 2),
            f"It goes from {power_of_ten(half)} to {power_of_ten(whole)}. With any errors at all it grows "
            "exponentially with n, so large networks cannot be inverted plainly.",
        )
    with view:
        result = determinants(n, rates)
        st.subheader(
            f"A has an inverse, and its determinant is {power_of_ten(result.precise[-1])}", anchor=False
        )
        st.markdown(
            "Cecchini and Schelter prove that $\\det A = (1-α-β)^{n(n-1)/2}$, which is 0 only at α + β = 1. "
            "To check it, A is built and eliminated in high-precision arithmetic: the two logarithms differ "
            f"by at most {readable(result.largest_gap, 1)}. {_floating_point(result)}"
        )
        chart(determinant_figure(result), "determinant")


def _floating_point(result: Determinants) -> str:
    failed = result.sizes[~result.floating_holds]
    if not len(failed):
        return (
            "Adding the logarithms of ordinary floating-point singular values works here too. It gives out "
            "once the condition number nears 10¹⁶: try more errors or more nodes."
        )
    return (
        f"Ordinary floating point is off by over 1 % at n = {failed[0]}, and at n = {result.sizes[-1]} it "
        f"gives {power_of_ten(result.floating[-1])}: the smallest singular values are lost in rounding."
    )
