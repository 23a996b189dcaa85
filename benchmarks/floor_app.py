"""The least that a Streamlit dashboard can be: one slider and one chart. `latency` times it as the floor."""

import plotly.graph_objects as go
import streamlit as st

value = st.slider("Value", 0, 100, 5)
st.plotly_chart(go.Figure(go.Scatter(x=[1, 2, 3], y=[1, value, 2])), key="chart")
