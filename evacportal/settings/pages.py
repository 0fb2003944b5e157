"""How pages show their values."""

FORMAT_MODULE_PATH = "evacportal.formats"
