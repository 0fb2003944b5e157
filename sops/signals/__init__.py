"""The signal language: the procedure format, timelines, wording, tones and speech. Pure: no database."""
