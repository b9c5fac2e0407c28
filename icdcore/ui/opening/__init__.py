"""Opening a file, on any page that takes one."""
