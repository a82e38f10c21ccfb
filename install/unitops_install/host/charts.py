# An OxyPlot model from the parts that worker/charts.py describes.
import clr

clr.AddReference("OxyPlot")

import OxyPlot
from OxyPlot import Annotations, Axes, DataPoint, LineStyle, MarkerType, OxyColor, OxyColors
from OxyPlot.Series import LineSeries

_FONT_SIZE = 12
_GRID = OxyColor.FromRgb(225, 225, 225)


def model(chart):
    """A new one each time, since a model belongs to one view, and DWSIM's editors change it."""
    made = OxyPlot.PlotModel(Title=chart["title"], Subtitle=chart["subtitle"], Background=OxyColors.White)
    made.TitleFontSize, made.SubtitleFontSize, made.DefaultFontSize = 14, _FONT_SIZE, _FONT_SIZE
    made.Padding = OxyPlot.OxyThickness(8, 8, 30, 8)  # for the last number of the horizontal axis
    made.IsLegendVisible, made.LegendTitle = chart["legend"], ""
    made.LegendPlacement = OxyPlot.LegendPlacement.Outside
    made.LegendPosition = OxyPlot.LegendPosition.BottomCenter
    made.LegendOrientation = OxyPlot.LegendOrientation.Horizontal
    for axis, position in zip(chart["axes"], (Axes.AxisPosition.Bottom, Axes.AxisPosition.Left)):
        made.Axes.Add(_axis(axis, position))
    if not made.Axes[0].IsAxisVisible:
        made.PlotAreaBorderColor = OxyColors.Transparent
    for polygon in chart["polygons"]:
        made.Annotations.Add(_polygon(polygon))
    for series in chart["series"]:
        _add_series(made, series)
    if chart["to_scale"]:
        _add_captions(made, chart["captions"])
    return made


def _axis(described, position):
    kind = described["kind"]
    if kind == "names":
        axis = Axes.CategoryAxis(StartPosition=1, EndPosition=0, IsTickCentered=True)
        for name in described["names"]:
            axis.Labels.Add(name)
    else:
        axis = Axes.LogarithmicAxis() if kind == "log" else Axes.LinearAxis()
        axis.MajorGridlineStyle, axis.MajorGridlineColor = LineStyle.Solid, _GRID
        axis.MinimumPadding = axis.MaximumPadding = 0.03
    axis.Position, axis.Title, axis.IsAxisVisible = position, described["title"], kind != "hidden"
    axis.FontSize = axis.TitleFontSize = _FONT_SIZE
    axis.AxisTitleDistance = 10
    if described.get("limits"):
        axis.Minimum, axis.Maximum = described["limits"]
    if described.get("counts"):
        axis.MinimumMajorStep = axis.MinimumMinorStep = 1
    if described.get("format"):
        axis.StringFormat, axis.IntervalLength = described["format"], 90
    return axis


def _fill(points, described):
    for point in described["points"]:
        points.Add(DataPoint(point[0], point[1]) if point else DataPoint.Undefined)


def _add_series(made, described):
    color = OxyColor.Parse(described["color"])
    series = LineSeries(Title=described["title"], Color=color, MarkerFill=color, MarkerStroke=color)
    series.LineStyle = getattr(LineStyle, described["line"])
    if described["line"] == "None":  # or the legend shows one
        series.Color = OxyColors.Transparent
    series.MarkerType = getattr(MarkerType, described["marker"])
    series.MarkerSize, series.CanTrackerInterpolatePoints = described["marker_size"], False
    _fill(series.Points, described)
    made.Series.Add(series)
    if described["is_bars"]:  # it holds their values and draws nothing, so another stands in the legend
        series.RenderInLegend = False
        made.Series.Add(LineSeries(Title=described["title"], Color=color, StrokeThickness=8))


def _polygon(described):
    color = OxyColor.Parse(described["color"])
    if described["fill"]:
        shape = Annotations.PolygonAnnotation(Fill=OxyColor.Parse(described["fill"]), Stroke=color)
    else:
        shape = Annotations.PolylineAnnotation(Color=color)
    shape.StrokeThickness, shape.Layer = 1, Annotations.AnnotationLayer.BelowSeries
    shape.LineStyle = LineStyle.Dash if described.get("dashed") else LineStyle.Solid
    _fill(shape.Points, described)
    return shape


def _add_captions(made, captions):
    """A diagram keeps its proportions, and its words grow and shrink with its boxes."""
    made.PlotType = OxyPlot.PlotType.Cartesian
    sized = []
    for caption in captions:
        words = Annotations.TextAnnotation(Text=caption["text"], StrokeThickness=0, FontSize=caption["size"])
        words.TextPosition = DataPoint(caption["x"], caption["y"])
        words.TextColor, words.Padding = OxyColor.Parse(caption["color"]), OxyPlot.OxyThickness(0)
        words.TextVerticalAlignment = OxyPlot.VerticalAlignment.Middle
        if caption["backed"]:
            words.Background = OxyColors.White
        made.Annotations.Add(words)
        sized.append((words, caption["size"]))

    def rescale(axis, event):
        for words, size in sized:
            words.FontSize = max(size * abs(axis.Scale), 1)

    made.Axes[0].TransformChanged += rescale
