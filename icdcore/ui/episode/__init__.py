"""The widgets of Episode review."""
