"""An incident as its trail tells it. Pure: no database."""
