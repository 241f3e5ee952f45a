"""From a dataset and the options to the samples, design and scale of one comparison."""
