"""R files, read as data: R is not needed, and nothing in a file is ever evaluated."""
