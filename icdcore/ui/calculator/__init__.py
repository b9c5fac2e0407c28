"""The widgets of the Eligibility calculator."""
