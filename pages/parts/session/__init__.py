"""One visitor's workspace and background jobs."""
