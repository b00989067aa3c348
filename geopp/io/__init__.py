"""Files, frames and CRS outside QGIS."""
