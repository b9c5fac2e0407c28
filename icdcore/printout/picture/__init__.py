"""From pixels to lines on flat paper: the grid, the flattening, the ink, and each row's path."""
