"""A tab’s work outlives a reload or a break in the connection, in the server’s memory."""
