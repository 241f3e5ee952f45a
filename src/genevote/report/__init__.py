"""report.html: one file that opens offline, and tells which genes to believe and why."""
