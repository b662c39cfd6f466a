"""HTML, Word, Excel and CSV."""
