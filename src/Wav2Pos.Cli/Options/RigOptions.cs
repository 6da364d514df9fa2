using System.CommandLine;
using Wav2Pos.Audio;
using Wav2Pos.Cli.Terminal;
using Wav2Pos.Geometry;
using static System.FormattableString;

namespace Wav2Pos.Cli.Options;

/// <summary>The audio argument and the options about microphones and room, for every command that takes a recording.</summary>
internal sealed class RigOptions
{
    private const string StandardInput = "-";

    private readonly Argument<string[]> audio = new("AUDIO")
    {
        Description = "A multichannel audio or video file, the files of one take, a folder of them, or - for standard input.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string> mics =
        Text("--mics", "FILE", "A table of name,x,y,z with a row per channel, as text, JSON, XML or .xlsx.");
    private readonly Option<string> channels = Text("--channels", "LIST", "The channels to use and their order, as in 1-4,7,6.");
    private readonly Option<string> units =
        Text("--units", "m|cm|mm|ft|in", "The unit of the microphone table. Options are always in metres.");
    private readonly Option<string> room =
        Text("--room", "WxDxH", "The size of the room in metres, with a corner at the origin.");
    private readonly Option<string> bounds =
        Text("--bounds", "X0,Y0,Z0,X1,Y1,Z1", "The box to search, in metres, instead of --room.");
    private readonly Option<string> height =
        Text("--height", "Z", "The height of the source in metres, and of microphones that have no z.");
    private readonly Option<string> temperature =
        Text("--temperature", "C", "The air temperature in °C, which sets the speed of sound.");
    private readonly Option<string> speed = Text("--speed-of-sound", "V", "In m/s. 343 unless this or --temperature is given.");
    private readonly Option<string> raw =
        Text("--raw", "FORMAT", "Standard input is bare samples: u8, s16le, s24le, s32le, f32le or f64le.");
    private readonly Option<int?> rate = new("--rate") { HelpName = "HZ", Description = "The sample rate of --raw input." };
    private readonly Option<int?> rawChannels = new("--raw-channels")
    {
        HelpName = "N",
        Description = "The number of channels in --raw input, if it is not one per microphone.",
    };

    private readonly bool isField;

    /// <summary>Adds the argument and the options to a command.</summary>
    /// <param name="command">The command.</param>
    /// <param name="needsMicrophones">Whether --mics must be given.</param>
    /// <param name="isField">Whether the array may be kilometres across, and the audio a season of dated files.</param>
    public RigOptions(Command command, bool needsMicrophones = true, bool isField = false)
    {
        this.isField = isField;
        if (isField)
        {
            height.Description = "The z of the sounds in metres, on the same scale as the stations' elevations.";
            audio.Description = "A multichannel file, the files of all recorders, folders of them, or - for standard input.";
            mics.Description = "A table with a row per channel: a name, and x,y,z, easting,northing,elevation or "
                + "latitude,longitude,elevation.";
        }

        mics.Required = needsMicrophones;
        command.Add(audio);
        Option[] all = [mics, channels, units, room, bounds, height, temperature, speed, raw, rate, rawChannels];
        Array.ForEach(all, command.Add);
    }

    public bool IsStandardInput(ParseResult parsed) => parsed.GetRequiredValue(audio).Contains(StandardInput);

    /// <summary>What an output must not overwrite. Standard input counts, as it may be redirected from a file.</summary>
    public string?[] InputPaths(ParseResult parsed) =>
    [
        .. parsed.GetRequiredValue(audio).Select(path => path == StandardInput ? "/dev/stdin" : path),
        parsed.GetValue(mics),
    ];

    /// <summary>
    /// Checks the options, reads the microphones, opens the audio and shows which channel went to which microphone.
    /// </summary>
    /// <param name="parsed">The command line.</param>
    /// <param name="endOfInput">Ends standard input as if its writer had.</param>
    public Take Open(ParseResult parsed, CancellationToken endOfInput = default)
    {
        Box? box = ReadBounds(parsed);
        double? z = ReadHeight(parsed, box);
        double speedOfSound = ReadSpeedOfSound(parsed);
        RecordingOptions options = ReadOpening(parsed, z);
        Recording recording = OpenAudio(parsed, options, endOfInput);
        try
        {
            MicrophoneArray microphones = recording.Microphones!;
            if (parsed.GetValue(room) is not null)
            {
                microphones.RequireInside(box!.Value);
            }

            return new Take(recording, microphones, box, z, speedOfSound) { Opening = options };
        }
        catch
        {
            recording.Dispose();
            throw;
        }
    }

    /// <summary>Checks the options and reads any microphones, for a command that opens the files itself.</summary>
    public (string[] Paths, RecordingOptions Opening, LocatorOptions Options) ReadForFiles(ParseResult parsed)
    {
        string[] paths = ReadPaths(parsed);
        if (IsStandardInput(parsed) || parsed.GetValue(raw) is not null)
        {
            throw new InputException("This command cannot read standard input. Record to a file first.");
        }

        Box? box = ReadBounds(parsed);
        double? z = ReadHeight(parsed, box);
        RecordingOptions opening = ReadOpening(parsed, z);
        if (parsed.GetValue(room) is not null)
        {
            opening.Microphones?.RequireInside(box!.Value);
        }

        double speedOfSound = ReadSpeedOfSound(parsed);
        return (paths, opening, new() { Bounds = box, Height = z, SpeedOfSound = speedOfSound, Warn = Messages.Warn });
    }

    /// <summary>What opens a take's audio again, without its warnings. Null for a pipe, which can be read only once.</summary>
    public Func<Recording>? Reopener(ParseResult parsed, Take take) => IsStandardInput(parsed) || take.Recording.IsLive ? null
        : () => Recording.Open(parsed.GetRequiredValue(audio), take.Opening with { Warn = null, Note = null });

    private static Option<string> Text(string name, string valueName, string description) =>
        new(name) { HelpName = valueName, Description = description };

    private RecordingOptions ReadOpening(ParseResult parsed, double? z)
    {
        LengthUnit? unit = parsed.GetValue(units) is { } symbol ? OptionValues.Units(symbol) : null;
        return new RecordingOptions
        {
            Channels = parsed.GetValue(channels) is { } list ? OptionValues.Channels(list) : null,
            Microphones = parsed.GetValue(mics) is not { } table ? null
                : isField ? MicrophoneArray.LoadStations(table, unit, z, Messages.Warn)
                : MicrophoneArray.Load(table, unit, z, Messages.Warn),
            ReadsDates = isField,
            Warn = Messages.Warn,
            Note = Messages.Note,
        };
    }

    private string[] ReadPaths(ParseResult parsed) =>
        parsed.GetRequiredValue(audio).FirstOrDefault(path => path is ['-', _, ..] && !Path.Exists(path)) is { } flag
            ? throw new InputException(
                $"{flag} is neither an option nor a file. See 'wav2pos {parsed.CommandResult.Command.Name} --help'.")
            : parsed.GetRequiredValue(audio);

    private Recording OpenAudio(ParseResult parsed, RecordingOptions options, CancellationToken endOfInput)
    {
        string[] paths = ReadPaths(parsed);
        PcmFormat? format = (parsed.GetValue(raw), parsed.GetValue(rate), parsed.GetValue(rawChannels)) switch
        {
            (null, null, null) => null,
            (string samples, int hertz, var count) when paths is [StandardInput] =>
                new PcmFormat(OptionValues.Samples(samples), count ?? options.Microphones!.Count, hertz),
            _ => throw new InputException(
                "--raw and --rate go together, and describe standard input, as in '- --raw s16le --rate 48000'."),
        };

        return paths switch
        {
            [StandardInput] when !Console.IsInputRedirected =>
                throw new InputException("Standard input is the terminal. Pipe audio into it, or name a file."),
            [StandardInput] => Recording.FromStream(new EndableInput(endOfInput), options, format, "standard input"),
            _ when paths.Contains(StandardInput) =>
                throw new InputException("Standard input (-) cannot be combined with files. Give one or the other."),
            _ => Recording.Open(paths, options),
        };
    }

    private Box? ReadBounds(ParseResult parsed) => (parsed.GetValue(room), parsed.GetValue(bounds)) switch
    {
        (null, null) => null,
        (string size, null) => OptionValues.Room(size),
        (null, string corners) => OptionValues.Bounds(corners, isField),
        _ => throw new InputException("--room and --bounds both say where to search. Give one of them."),
    };

    private double? ReadHeight(ParseResult parsed, Box? box)
    {
        double? z = parsed.GetValue(height) is { } text ? OptionValues.Number(height.Name, text, -1e6, 1e6, "metres") : null;
        return box is { Min.Z: double floor, Max.Z: double ceiling } && (z < floor || z > ceiling)
            ? throw new InputException(
                Invariant($"--height {z} is outside the space to search. Give it in metres, from {floor} to {ceiling}."))
            : z;
    }

    private double ReadSpeedOfSound(ParseResult parsed) => (parsed.GetValue(temperature), parsed.GetValue(speed)) switch
    {
        (null, null) => Acoustics.DefaultSpeedOfSound,
        (string celsius, null) => OptionValues.SpeedOfSoundAt(celsius),
        (null, string metresPerSecond) => OptionValues.Number(speed.Name, metresPerSecond, 100, 2000, "m/s"),
        _ => throw new InputException("--temperature and --speed-of-sound both set the speed of sound. Give one of them."),
    };
}
