"""How much longer an ongoing trial must run."""
