"""The widgets of Home."""
