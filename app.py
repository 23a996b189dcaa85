"""The dashboard's entry script: navigation only."""

from pages.widgets.navigation import navigate

navigate()
