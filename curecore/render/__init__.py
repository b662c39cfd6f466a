"""Blocks, charts and documents, and the formats that they are drawn in. It knows no statistics."""
