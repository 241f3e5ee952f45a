"""Files that appear whole or not at all: text tables, HDF5 and R's format."""
