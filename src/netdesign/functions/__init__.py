"""Cost as a function of flow, in steps or in sloped pieces: the (min, +) convolution, coarsening and pruning."""
