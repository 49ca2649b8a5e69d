"""Files and frames as grids of cells. `source` tells the formats apart, and the rest read one."""
