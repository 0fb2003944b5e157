"""The versions in force, and what people read, search and compare."""
