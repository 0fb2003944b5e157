"""Random firegrounds, judged against where each person really is."""
