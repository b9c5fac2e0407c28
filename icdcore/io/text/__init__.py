"""Reading text: its encoding, cells, tables, headers, time columns and interval lists."""
