"""The detail and the controls behind each line of the Checks page."""
