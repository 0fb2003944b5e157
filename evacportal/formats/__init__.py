"""Django looks here, by language, for the style of dates and times."""
