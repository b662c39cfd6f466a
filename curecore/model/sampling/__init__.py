"""Random streams, and the regressions whose parameters a batch of chains draws."""
