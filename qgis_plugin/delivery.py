"""Handing the outcome of a run to QGIS: its tables, files and figures."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingOutputLayerDefinition, QgsProcessingUtils

from geopp.core import runtime
from geopp.core.errors import GeoppError
from geopp.toolkit.declare import Tool
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.messages import notice, warn
from geopp.toolkit.reporting.figures.render import figure_bytes, figure_of
from geopp.toolkit.reporting.outputs import Output, cells_of
from geopp.toolkit.reporting.report import report_of
from geopp.toolkit.reporting.results import RunResult, plain
from geopp.toolkit.staging import write_bytes

from . import lasting
from .crs import definition_of
from .databases import database_sink
from .loading import Origin, Outfit, dress_on_loading
from .markup import tagless
from .names import PLOT, REPORT, output_name, summary_names
from .rasters import write_raster
from .sinks import write_layer
from .targets import Target

#: The first keep plot coordinates as they are. The others would wrap or drop them.
_READ_AS_DEGREES, _ONLY_DEGREES = (".geojson", ".json"), (".kml", ".kmz", ".gpx")


@dataclass(frozen=True)
class Delivery:
    """The outputs that one run was asked for."""

    algorithm: Any
    tool: Tool
    parameters: Mapping[str, Any]
    context: Any
    targets: Mapping[str, Target]
    #: The CRS that QGIS has for the main input, which for plot coordinates is a placeholder.
    input_crs: Any
    origin: Origin
    plot_style: str

    def deliver(self, result: RunResult) -> dict[str, Any]:
        """Write what was asked for, and return the algorithm's results."""
        results = {
            name: tagless(value) if isinstance(value, str) else value
            for key, name in summary_names(self.tool).items()
            for value in [plain(result.summary.get(key))]
        }
        self._check_formats(result)
        # Drawing is the slow part, so it comes before any file is touched.
        pages = {name: self._page(name, result) for name in (REPORT, PLOT) if name in self.targets}
        runtime.check_cancelled()
        for output in self.tool.outputs:
            name, table = output_name(self.tool, output), result.tables.get(output.name)
            if name in self.targets and table is not None:
                results[name] = self._table(name, output, table)
            elif name in self.targets and cells_of(output.name) in result.tables:
                notice(
                    f"With several groups there is no one raster, so {name} was not written. "
                    f"{cells_of(output.name).upper()} holds its cells as points."
                )
            elif name in self.targets and self.targets[name].path:
                warn(f"These settings give no '{output.title}', so {name} was not written.")
        return results | {name: self._file(name, content) for name, content in pages.items()}

    def _check_formats(self, result: RunResult) -> None:
        for output in self.tool.outputs:
            name, table = output_name(self.tool, output), result.tables.get(output.name)
            suffix = self.targets.get(name, Target()).suffix
            is_plot = table is not None and table.crs is None and output.geometry != "table"
            if is_plot and suffix in _ONLY_DEGREES:
                raise GeoppError(
                    f"{name} is in plot coordinates, and a {suffix} file holds only degrees. Save "
                    "it as a GeoPackage."
                )

    def _page(self, name: str, result: RunResult) -> bytes:
        runtime.check_cancelled()
        runtime.current().on_progress("Drawing the figure", 1.0)
        if name == REPORT:
            return report_of(result).encode()
        figure = figure_of(result, style=self.plot_style)
        return figure_bytes(figure, self.targets[name].suffix[1:] or "png")

    def _file(self, name: str, content: bytes) -> str:
        path: str = self.algorithm.parameterAsFileOutput(self.parameters, name, self.context)
        write_bytes(Path(path), content, overwrite=True)
        return path

    def _table(self, name: str, output: Output, table: Layer | Raster) -> str:
        stored: dict[str, str] = {}
        if isinstance(table, Raster) and output.geometry == "raster":
            identifier = self.algorithm.parameterAsOutputLayer(self.parameters, name, self.context)
            lasting.call(write_raster, table, identifier)  # which reads its CRS back
        else:
            table = table.as_layer() if isinstance(table, Raster) else table
            identifier, stored = self._sink(name, output, table)
        outfit = Outfit(self.origin, output, table, stored, self.input_crs)
        dress_on_loading(self.context, identifier, outfit)
        return identifier

    def _sink(self, name: str, output: Output, layer: Layer) -> tuple[str, dict[str, str]]:
        def open_sink(fields: Any, wkb_type: Any, crs: Any) -> Any:
            if self.targets[name].is_redirected:
                sink, identifier = database_sink(self.targets[name], fields, wkb_type, crs)
                self._load_if_asked(name, identifier)
                return sink, identifier
            return self.algorithm.parameterAsSink(
                self.parameters, name, self.context, fields, wkb_type, crs
            )

        identifier, stored = write_layer(
            layer, output.geometry, self.targets[name].suffix, open_sink
        )
        if layer.crs is None and layer.kinds != {"table"}:
            self._keep_plot_coordinates(name, identifier)
        if renamed := [f"{short} is {full}" for full, short in stored.items() if short != full]:
            notice(f"Some fields of {name} were renamed to fit: {', '.join(renamed)}.")
        return identifier, stored

    def _load_if_asked(self, name: str, identifier: str) -> None:
        """Do for a sink that is opened here what QGIS does for its own."""
        given = self.parameters[name]
        if isinstance(given, QgsProcessingOutputLayerDefinition) and given.destinationProject:
            title = given.destinationName or self.algorithm.parameterDefinition(name).description()
            details = QgsProcessingContext.LayerDetails(
                title, given.destinationProject, name, QgsProcessingUtils.LayerHint.Vector
            )
            self.context.addLayerToLoadOnCompletion(identifier, details)

    def _keep_plot_coordinates(self, name: str, identifier: str) -> None:
        """QGIS 3.22 takes a memory layer without a CRS to be in degrees, as some formats do."""
        if (in_memory := self.context.temporaryLayerStore().mapLayer(identifier)) is not None:
            in_memory.setCrs(definition_of(None))
        elif (suffix := self.targets[name].suffix) in _READ_AS_DEGREES:
            warn(
                f"{name} is in plot coordinates, but a {suffix} file is read as degrees. Save it "
                "as a GeoPackage."
            )
