using System.Globalization;
using System.Xml.Linq;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;
using Wav2Pos.Files;
using Wav2Pos.Files.Tables;

namespace Wav2Pos.Plotting;

/// <summary>One line of a <see cref="Chart"/>. Points that are not finite are left out.</summary>
internal sealed record Curve(string Name, IEnumerable<(double X, double Y)> Points);

/// <summary>A line chart as an SVG file. Every plot of the project goes through here.</summary>
internal sealed record Chart(string Title, string XLabel, string YLabel, IReadOnlyList<Curve> Curves)
{
    private const int PlotWidth = 500, Height = 340;
    private const int MostMarkedPoints = 12;

    /// <summary>Okabe and Ito's colours, which stay apart for colour-blind readers.</summary>
    private static readonly string[] Colours = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#000000"];
    private static readonly LineStyle[] Styles = [LineStyle.Solid, LineStyle.Dash, LineStyle.Dot];

    /// <summary>The ends of the y axis. NaN fits an end to the curves.</summary>
    public (double Min, double Max) YRange { get; init; } = (double.NaN, double.NaN);

    private int LongestName => Curves.Select(curve => Text(curve.Name).Length).DefaultIfEmpty().Max();

    /// <summary>Draws charts as the panels of one figure, two abreast.</summary>
    public static void SavePanels(string path, IReadOnlyList<Chart> panels)
    {
        int width = PlotWidth + (8 * panels.Max(panel => panel.LongestName));
        var figure = new XElement(
            XName.Get("svg", "http://www.w3.org/2000/svg"),
            new XAttribute("width", width * Math.Min(2, panels.Count)),
            new XAttribute("height", Height * ((panels.Count + 1) / 2)));
        foreach ((int index, Chart panel) in panels.Index())
        {
            var drawn = XElement.Parse(SvgExporter.ExportToString(panel.ToModel(), width, Height, isDocument: false));

            // No curve leaves its axes. Clipping would cut the legend's text, and its ids would repeat from panel to panel.
            drawn.Descendants().Attributes("clip-path").Remove();
            drawn.Descendants().Where(element => element.Name.LocalName == "defs").Remove();
            drawn.Add(new XAttribute("x", index % 2 * width), new XAttribute("y", index / 2 * Height));
            figure.Add(drawn);
        }

        AtomicFile.WriteText(path, writer => writer.Write($"{figure.ToString(SaveOptions.DisableFormatting)}\n"));
    }

    public void Save(string path) => SavePanels(path, [this]);

    private PlotModel ToModel()
    {
        var model = new PlotModel
        {
            Title = Text(Title),
            TitleFontSize = 15,
            DefaultFont = "Helvetica",
            DefaultFontSize = 13,
            Background = OxyColors.White,
            PlotAreaBorderColor = OxyColors.Gray,
            Culture = CultureInfo.InvariantCulture,

            // OxyPlot takes text to be narrower than browsers draw it, so the legend needs room.
            Padding = new OxyThickness(12, 10, 20 + (3 * LongestName), 10),
        };
        Axis y = Styled(new LinearAxis(), AxisPosition.Left, YLabel);
        (y.Minimum, y.Maximum, y.MinimumPadding, y.MaximumPadding) = (YRange.Min, YRange.Max, 0.04, 0.04);
        model.Axes.Add(y);
        model.Axes.Add(Styled(new LinearAxis(), AxisPosition.Bottom, XLabel));
        model.Legends.Add(new Legend
        {
            LegendPlacement = LegendPlacement.Outside,
            LegendPosition = LegendPosition.RightTop,
            LegendLineSpacing = 5,
        });
        foreach ((int index, Curve curve) in Curves.Index())
        {
            model.Series.Add(Line(curve, index));
        }

        return model;
    }

    private static Axis Styled(Axis axis, AxisPosition position, string title)
    {
        (axis.Position, axis.Title, axis.AxisTitleDistance, axis.MinorTickSize) = (position, Text(title), 14, 0);
        (axis.MajorGridlineStyle, axis.MajorGridlineColor) = (LineStyle.Solid, OxyColor.Parse("#E6E6E6"));
        axis.IntervalLength = position == AxisPosition.Left ? 35 : 55;
        return axis;
    }

    /// <summary>OxyPlot reads "_{" and "^{" as markup, and XML takes no control codes.</summary>
    private static string Text(string text) => Cell.Printable(text, 90).Replace("_{", "_\u200B{").Replace("^{", "^\u200B{");

    private static LineSeries Line(Curve curve, int index)
    {
        var colour = OxyColor.Parse(Colours[index % Colours.Length]);
        var line = new LineSeries
        {
            Title = Text(curve.Name),
            Color = colour,
            MarkerFill = colour,
            LineStyle = Styles[index / Colours.Length % Styles.Length],
        };
        line.Points.AddRange(curve.Points.Where(point => double.IsFinite(point.X + point.Y))
            .Select(point => new DataPoint(point.X, point.Y)));
        line.MarkerType = line.Points.Count <= MostMarkedPoints ? MarkerType.Circle : MarkerType.None;
        return line;
    }
}
