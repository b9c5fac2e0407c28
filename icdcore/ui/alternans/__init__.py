"""The widgets of Alternans."""
