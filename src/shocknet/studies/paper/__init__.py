"""The studies of Mones et al. (2014): what to run, what to fit, and how to judge each claim."""
