"""The frame, the widgets and the display of blocks."""
