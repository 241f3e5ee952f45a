"""From a result to tables, R and AnnData objects, plots and the report."""
