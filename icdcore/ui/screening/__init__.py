"""The widgets of S-ICD screening."""
