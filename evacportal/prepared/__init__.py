"""Queries that are built and compiled once, for the path of an order and the consoles that watch it.

The ORM takes several times longer to write a small query, and to make objects of its rows, than the database
takes to answer it. Use this where a profile shows that, and an ordinary queryset everywhere else.
"""

from evacportal.prepared.inserting import Instance, insert_all
from evacportal.prepared.reading import Row, attach, compile_all, prepared

__all__ = ["Instance", "Row", "attach", "compile_all", "insert_all", "prepared"]
