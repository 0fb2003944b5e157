"""The review's charts and audio."""
