"""Offline speech: `spoken` rewrites a message for the ear, `voices` says it, `studio` shares the work."""
