"""Tables as people save them: text in any dialect, worksheets and data frames."""
