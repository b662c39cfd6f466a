"""The report as a whole: its chapters, summary and methods."""
