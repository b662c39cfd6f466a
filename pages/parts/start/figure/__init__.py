"""Starting from a published figure."""
