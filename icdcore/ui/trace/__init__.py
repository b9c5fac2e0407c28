"""The widgets of Trace a printout."""
