"""The tests for one gene. Each is a `GeneTest`: it refits on any pseudosample's weights."""
