# Paints the manifest's outlines on the flowsheet.
import clr

clr.AddReference("SkiaSharp")

from SkiaSharp import SKPaint, SKPaintStyle, SKPath


def draw(canvas, graphic, declared, attached):
    def place(x, y):
        return graphic.X + x * graphic.Width, graphic.Y + y * graphic.Height

    line, fill = SKPaint(), SKPaint()
    with line, fill:
        line.IsAntialias = fill.IsAntialias = True
        line.Style = SKPaintStyle.Stroke
        line.StrokeWidth = 1.5
        graphic.UpdateStatus()
        line.Color = graphic.LineColor  # DWSIM's sign of solved, failed or inactive
        fill.Color = graphic.LineColor.WithAlpha(50)
        for outline in declared["outlines"]:
            with SKPath() as path:
                path.MoveTo(*place(*outline[0]))
                for point in outline[1:]:
                    path.LineTo(*place(*point))
                if outline[0] == outline[-1]:
                    canvas.DrawPath(path, fill)
                canvas.DrawPath(path, line)
        for port in attached:
            wall = place(declared["walls"][0 if port.is_input else 1], 0)[0]
            canvas.DrawLine(port.position.X, port.position.Y, wall, port.position.Y, line)
