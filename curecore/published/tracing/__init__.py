"""From a picture to the coordinates of its curves."""
