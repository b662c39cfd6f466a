"""Plan a trial, and say how much longer one must run."""
