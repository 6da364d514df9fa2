using System.Text;
using Wav2Pos.Audio;
using Wav2Pos.Files.Tables;

namespace Wav2Pos.Events;

/// <summary>One table of detections. Its headings tell which program wrote it, and Audacity writes none.</summary>
internal sealed class DetectionTable
{
    private const int MaxLabelLength = 500;

    private static readonly string[] Starts = ["begintime", "starttime", "start", "begin", "from", "onset"];
    private static readonly string[] Ends = ["endtime", "end", "stop", "to", "offset"];

    private static readonly string[] Labels =
        ["label", "commonname", "species", "annotation", "class", "scientificname", "speciescode", "type", "name", "text"];

    /// <summary>Columns of numbers that are no class.</summary>
    private static readonly string[] Measures = ["duration", "confidence", "score", "id", "index"];

    private readonly Table table;
    private readonly Row? header;
    private readonly Recording recording;
    private readonly SourceFiles files;
    private readonly Action<string>? warn;

    /// <summary>Columns, or -1 for those that the table lacks.</summary>
    private readonly int start, end, low, high, label, file, fileOffset, selection, channel;

    private readonly int[] stations, classes;

    private DetectionTable(Table table, Row? header, Recording recording, SourceFiles files, Action<string>? warn)
    {
        (this.table, this.header, this.recording, this.files, this.warn) = (table, header, recording, files, warn);
        (start, end) = (table.Find(Starts), table.Find(Ends));
        low = table.Find("lowfreq", "flow", "lowfrequency", "low", "lowhz", "fmin", "minfreq");
        high = table.Find("highfreq", "fhigh", "highfrequency", "high", "highhz", "fmax", "maxfreq");
        file = table.Find("beginpath", "beginfile", "file", "filename", "filepath", "path");
        (fileOffset, selection, channel) = (table.Find("fileoffset"), table.Find("selection"), table.Find("channel"));
        int[] all = [.. Enumerable.Range(0, table.Columns.Length)];
        stations = [.. all.Where(column => IsStation(table.Columns[column].Name))];

        // OpenSoundscape puts a column per class after these three. Raven's users head their own columns as they like.
        int[] rest =
            [.. all.Except([start, end, low, high, file, fileOffset, selection, channel, table.Find("view"), .. stations])];
        Row[] sample = [.. table.Rows.Take(RowSplitter.SampleRows)];
        bool HasWords(int column) => sample.Any(row => IsWords(row[column]));
        bool IsClass(int column) => header![column] != "" && !HasWords(column) && !Measures.Contains(table.Columns[column].Name);
        bool hasClasses = table.Find(Labels) < 0 && file >= 0 && table.Columns[start].Name == "starttime";
        classes = hasClasses ? [.. rest.Where(IsClass)] : [];
        label = table.Find(Labels) is >= 0 and int headed ? headed : rest.FirstOrDefault(HasWords, -1);
    }

    /// <returns>Null if the text is no table of detections.</returns>
    public static DetectionTable? Open(TextFile text, Recording recording, SourceFiles files, Action<string>? warn)
    {
        if (text.IsEncodingGuessed && !Ascii.IsValid(text.Text))
        {
            warn?.Invoke(
                $"{text.Path} is not Unicode, so its labels were read as Windows-1252. If that is wrong, save it as UTF-8.");
        }

        IEnumerable<Row>[] readings = [.. "\t;,| ".Select(separator => RowSplitter.Split(text, separator, hasFreeText: true))];
        foreach (IEnumerable<Row> rows in readings)
        {
            if (rows.Take(RowSplitter.SampleRows).FirstOrDefault(IsHeader) is { } header)
            {
                return new DetectionTable(new Table(text, rows, header), header, recording, files, warn);
            }
        }

        // Audacity's labels. An empty file is a track without any.
        static bool IsLabel(Row row) => Cell.IsNumber(row[0]) && Cell.IsNumber(row[1]);
        IEnumerable<Row>? labels =
            readings.FirstOrDefault(rows => rows.FirstOrDefault(row => !row.IsComment) is not { } first || IsLabel(first));
        Column[] columns = [new("start"), new("end"), new("label"), new("low"), new("high")];
        return labels is null ? null
            : new DetectionTable(new Table(text, WithBands(labels), null) { Columns = columns }, null, recording, files, warn);
    }

    public List<Detection> Read()
    {
        SourceFile[] described = files.DescribedBy(table.Path);
        List<Detection> detections = [];
        HashSet<(string, string)> selections = [];
        List<Row> strangers = [];
        foreach (Row row in table.Rows.Select(table.Aligned))
        {
            // locaR keeps remarks in rows without times, and Raven repeats a selection for each view.
            if ((Cell.IsMissing(row[start]) && Cell.IsMissing(row[end]))
                || (row[selection] != "" && !selections.Add((row[selection], row[start]))))
            {
                continue;
            }

            SourceFile[] sources = row[file] == "" ? described : files.Named(row[file]);
            if (row[file] != "" && sources.Length == 0)
            {
                strangers.Add(row);
            }
            else
            {
                detections.AddRange(Read(row, sources));
            }
        }

        return strangers.Count == 0 ? detections : [.. detections, .. ReadStrangers(strangers, isAlone: detections.Count == 0)];
    }

    private static bool IsStation(string name) => name.StartsWith("station", StringComparison.Ordinal) && char.IsDigit(name[^1]);

    private static bool IsWords(string cell) => cell.Any(char.IsLetter) && Presence(cell) is null && !Cell.IsNumber(cell);

    private static bool IsHeader(Row row)
    {
        string[] names = [.. row.Cells.Where(cell => cell.Length is > 0 and < 64).Select(cell => Column.Parse(cell).Name)];
        return row.NumberCount < row.Width - 1 && !Cell.IsNumber(row[0]) && names.Intersect(Starts).Any()
            && names.Intersect(Ends).Any();
    }

    /// <summary>Audacity gives a label's frequencies on a line of their own, which starts with a backslash.</summary>
    private static IEnumerable<Row> WithBands(IEnumerable<Row> rows) =>
        from pair in rows.Zip(rows.Skip(1).Append(null))
        where pair.First[0] != "\\"
        let band = pair.Second?[0] == "\\" ? pair.Second.Cells[1..] : []
        let text = string.Join(' ', pair.First.Cells.Skip(2)).Trim()
        select pair.First with { Cells = [pair.First[0], pair.First[1], text, .. band] };

    private static bool? Presence(string cell) => cell.ToLowerInvariant() switch
    {
        "true" => true,
        "false" or "" => false,
        _ => Cell.TryParse(cell, out double value, out _) && value is 0 or 1 ? value == 1 : null,
    };

    /// <summary>
    /// Rows that name a file which is not in the recording. If all name one file, it is taken for a copy or a mix.
    /// </summary>
    private IEnumerable<Detection> ReadStrangers(List<Row> rows, bool isAlone)
    {
        string name = Cell.Printable(rows[0][file], MaxLabelLength);
        if (isAlone && !files.IsSeries && rows.All(row => row[file] == rows[0][file]))
        {
            warn?.Invoke($"{table.Path} is of {name}, which is not among the audio. Its times are taken to be the recording's.");
            return rows.SelectMany(row => Read(row, []));
        }

        warn?.Invoke(
            $"{table.Path}: {rows.Count} rows are left out, as their files are not among the audio. The first is of {name}.");
        return [];
    }

    private IEnumerable<Detection> Read(Row row, SourceFile[] sources)
    {
        (double from, double to) = (Seconds(row, start), Seconds(row, end));
        if (from < 0 || to < from)
        {
            throw table.Error(
                row, $"a detection cannot run from {row[start]} to {row[end]}. Give its start and then its end, from 0.");
        }

        // Raven's times run on through a sequence of files, and its offset is the one within the file.
        bool isWithinFile = fileOffset >= 0 || selection < 0 || file < 0;
        double offset = fileOffset >= 0 && sources.Length > 0 ? Seconds(row, fileOffset) : from;
        double placed = isWithinFile && sources is [SourceFile source, ..] ? source.StartSeconds + (source.Pace * offset) : from;
        SourceFile[] heard = sources.Length > 1 ? [.. sources.Where(one => $"{one.Index + 1}" == row[channel])] : sources;
        var detection = new Detection(placed, placed + to - from, Text(row[label]))
        {
            Band = BandOf(row),
            HeardAt = heard is [SourceFile only] ? only.Channel : null,
            Microphones = stations.Any(column => !Cell.IsMissing(row[column])) ? StationsOf(row) : null,
        };
        int[] present = [.. classes.Where(column => IsPresent(row, column))];
        return classes.Length == 0 ? [detection] : present.Select(column => detection with { Label = Text(header![column]) });
    }

    private static string Text(string cell) => Cell.Printable(Cell.Unescape(cell), MaxLabelLength);

    private bool IsPresent(Row row, int column) => Presence(row[column]) ?? throw table.Error(
        row, $"{Cell.Quote(header![column])} is {Cell.Quote(row[column])}. Turn scores into 0 or 1 with a threshold first.");

    /// <summary>A number in the column's unit, or minutes and seconds with colons between.</summary>
    private double Seconds(Row row, int column)
    {
        if (row[column].Split(':') is { Length: 2 or 3 } parts && parts.All(Cell.IsNumber))
        {
            return parts.Aggregate(0.0, (sum, part) => Cell.TryParse(part, out double value, out _) ? (60 * sum) + value : sum);
        }

        double time = table.Number(row, column) ?? throw table.Error(row, "a time is missing. Give both the start and the end.");
        return table.Columns[column].Unit == "min" ? 60 * time : time / table.UnitsPerSecond(column);
    }

    /// <summary>Audacity writes -1 for a limit that is not set, and Raven 0 for both in a view without frequencies.</summary>
    private Band? BandOf(Row row)
    {
        double? Hertz(int column) => table.Number(row, column) is > 0 and double value
            ? value * (table.Columns[column].Unit == "khz" ? 1000 : 1)
            : null;
        var band = new Band(Hertz(low) ?? 0, Hertz(high) ?? double.PositiveInfinity);
        return band == new Band(0, double.PositiveInfinity) ? null
            : band.IsValid ? band
            : throw table.Error(row, $"a band cannot run from {row[low]} to {row[high]}. Give the lower frequency first.");
    }

    private int[] StationsOf(Row row)
    {
        string[] names = [.. recording.Microphones?.Select(microphone => microphone.Name) ?? recording.ChannelOrigins];
        int Find(string station) => Names.Find(station, names, Names.Bare) is { } name
            ? Array.IndexOf(names, name)
            : throw table.Error(row, $"there is no station {Cell.Quote(station)}. The microphones are {Names.Summary(names)}.");
        return [.. stations.Select(column => row[column]).Where(cell => !Cell.IsMissing(cell)).Select(Find).Distinct()];
    }
}
