"""The widgets of Cohorts."""
