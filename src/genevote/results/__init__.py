"""From a contrast and its lists to the result, its summary, warnings and diagnostics."""
