"""Figures across incidents, departments and months."""
