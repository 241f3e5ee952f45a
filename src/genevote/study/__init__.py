"""The simulation study: what each scheme and rule finds, and how much of it is false."""
