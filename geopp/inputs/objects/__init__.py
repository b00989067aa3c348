"""Reading crowns, discs and rasters of plants."""
