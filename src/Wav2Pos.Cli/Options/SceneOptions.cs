using System.CommandLine;
using System.Globalization;
using System.Text.Json;
using Wav2Pos.Cli.Terminal;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Cli.Options;

/// <summary>The options that describe simulated scenes. Each one that is given changes the library's default settings.</summary>
internal sealed class SceneOptions
{
    private const string Range = "A[:B]";

    private static readonly (string, string)[] Rivals =
    [
        ("--room", "--room-side"), ("--room", "--room-height"), ("--t60", "--absorption"), ("--mics", "--mic-count"),
        ("--mics", "--layout"), ("--sounds", "--synth"), ("--temperature", "--speed-of-sound"),
    ];

    private readonly Command command;
    private readonly SceneSettings defaults;
    private readonly List<(Option<string> Option, Func<SceneSettings, string, SceneSettings> Apply)> changes = [];
    private readonly List<(Option<bool> Option, Func<SceneSettings, SceneSettings> Apply)> switches = [];
    private readonly Option<string> sounds, synth, speakers, mics, units, count;

    /// <summary>Adds the options to a command.</summary>
    public SceneOptions(Command command, SceneSettings? usual = null)
    {
        this.command = command;
        SceneSettings d = defaults = usual ?? new SceneSettings();
        sounds = Add("--sounds", "PATH", "An audio file, or a folder of them at any depth, such as LibriSpeech.");
        speakers = Add("--speakers", "LIST", "Only these speakers or subfolders of --sounds, as in 61,121,237.");
        synth = Add("--synth", "KIND", "A built-in sound: speech (the default), music, claps, birds, machine, beacon or tone.");
        Add("--seconds", "S", $"The length of a scene. [default: {(Interval)d.Seconds}]",
            (s, text) => s with { Seconds = OptionValues.Number("--seconds", text, 0.1, 600, "seconds") });

        Add("--room", "WxDxH", "One room for all scenes, in metres.", (s, text) => s with { Room = OptionValues.Room(text) });
        Add("--room-side", d.RoomSideMetres, "Width and depth of random rooms, in m.", (s, v) => s with { RoomSideMetres = v });
        Add("--room-height", d.RoomHeightMetres, "Height of random rooms, in m.", (s, v) => s with { RoomHeightMetres = v });
        Add("--t60", d.T60Seconds, "Reverberation time by Sabine's formula, in s.", (s, v) => s with { T60Seconds = v });
        Add("--absorption", "LIST",
            "Instead of --t60: one share for all walls (1 is open air), or left,right,front,back,floor,ceiling.",
            (s, text) => s with { Absorption = Absorption(text) });
        Add("--speed-of-sound", d.SpeedOfSound, "In m/s.", (s, v) => s with { SpeedOfSound = v });
        Add("--temperature", "C", "The air temperature in °C, which sets the speed of sound.",
            (s, text) => s with { SpeedOfSound = OptionValues.SpeedOfSoundAt(text) });

        mics =
            Add("--mics", "FILE", "One array for all scenes: a table of name,x,y,z. Without --room, rooms are drawn around it.");
        units = Add("--units", "m|cm|mm|ft|in", "The unit of the microphone table. Options are always in metres.");
        count = Add("--mic-count", d.MicrophoneCount, "How many random microphones.", (s, v) => s with { MicrophoneCount = v });
        Add("--layout", "KIND", "Where they go: near-walls (the default), scattered, one-height, or the paper's six-faces.",
            (s, text) => s with { Layout = Choice<MicrophoneLayout>("--layout", text) });
        Add("--gain-spread", d.GainSpreadDb, "The largest error of a gain, in dB.", (s, v) => s with { GainSpreadDb = v });
        Add("--position-error", d.PositionErrorMetres, "Deviation of stated positions per axis, in m.",
            (s, v) => s with { PositionErrorMetres = v });

        Add("--sources", d.SourceCount, "How many sources.", (s, v) => s with { SourceCount = v });
        AddSwitch("--take-turns", "Sources sound in turns of 1 to 3 s, not at once.", s => s with { TakeTurns = true });
        Add("--speed", d.SpeedMetresPerSecond, "Of a source, in m/s. 0 is at rest.",
            (s, v) => s with { SpeedMetresPerSecond = v });
        Add("--height", d.SourceHeightMetres, "Of a source above the floor, in m.", (s, v) => s with { SourceHeightMetres = v });
        Add("--directivity", d.Directivity, "From 0, omnidirectional, to 1.", (s, v) => s with { Directivity = v });

        Add("--snr", d.SnrDb, "Signal-to-noise ratio, in dB.", (s, v) => s with { SnrDb = v });
        Add("--noise-colour", d.NoiseColour, "0 is white, 1 pink and 2 brown.", (s, v) => s with { NoiseColour = v });
        Add("--noise", "KIND", "Where it comes from: independent (the default), diffuse or point.",
            (s, text) => s with { NoiseField = Choice<NoiseField>("--noise", text) });

        AddSwitch("--lived-in", "Furniture, cardioid microphones of different makes, and a voice whose treble goes ahead.",
            s => s with { LivedIn = true });
        AddWhole("--studio", "Keep one room, with its furniture and microphones, for all scenes. N is its seed.",
            (s, seed) => s with { StudioSeed = seed });
        Add("--steady-sources", d.SteadySourceCount, "How many fans, fridges and projectors.",
            (s, v) => s with { SteadySourceCount = v });
        Add("--steady-level", d.SteadySourceDb, "Of each, in dB against the source.", (s, v) => s with { SteadySourceDb = v });
        Add("--room-noise", null, "Add diffuse noise, in dB against the source, as in -20.",
            (s, v) => s with { RoomNoiseDb = v });
    }

    public SceneSettings ReadSettings(ParseResult parsed)
    {
        foreach ((string first, string second) in Rivals)
        {
            if (parsed.GetValue<string>(first) is not null && parsed.GetValue<string>(second) is not null)
            {
                throw new InputException($"{first} and {second} set the same thing. Give one of them.");
            }
        }

        LengthUnit? unit = parsed.GetValue(units) is { } symbol ? OptionValues.Units(symbol) : null;
        SceneSettings settings = defaults with
        {
            Microphones = parsed.GetValue(mics) is { } path ? MicrophoneArray.Load(path, unit, warn: Messages.Warn) : null,
        };
        settings = switches.Aggregate(settings, (s, change) => parsed.GetValue(change.Option) ? change.Apply(s) : s);
        settings =
            changes.Aggregate(settings, (s, change) => parsed.GetValue(change.Option) is { } text ? change.Apply(s, text) : s);
        return settings.Layout == MicrophoneLayout.SixFaces && settings.MicrophoneCount != 6
            ? throw new InputException(
                $"--layout six-faces has six microphones. Leave out {count.Name}, or choose another layout.")
            : settings;
    }

    public SoundLibrary ReadSounds(ParseResult parsed)
    {
        SyntheticSound kind = Choice<SyntheticSound>(synth.Name, parsed.GetValue(synth) ?? "speech");
        SoundLibrary library = parsed.GetValue(sounds) is { } path ? SoundLibrary.FromFolder(path) : SoundLibrary.Synthetic(kind);
        return parsed.GetValue(speakers) is { } list ? library.WithSpeakers(OptionValues.List(list)) : library;
    }

    public static T Choice<T>(string option, string text)
        where T : struct, Enum
    {
        string[] names = Array.ConvertAll(Enum.GetNames<T>(), JsonNamingPolicy.KebabCaseLower.ConvertName);
        return Array.IndexOf(names, text.ToLowerInvariant()) is >= 0 and int index
            ? Enum.GetValues<T>()[index]
            : throw new InputException($"{option} cannot be '{text}'. Give one of {string.Join(", ", names)}.");
    }

    private static WallAbsorption Absorption(string text) =>
        Array.ConvertAll(text.Split(','), part => OptionValues.Number("--absorption", part, 0.001, 1, "shares")) switch
        {
            [double all] => new WallAbsorption(all),
            [double left, double right, double front, double back, double floor, double ceiling] =>
                new WallAbsorption(left, right, front, back, floor, ceiling),
            _ => throw new InputException(
                $"--absorption cannot be '{text}'. Give one share or six, as in 0.2,0.2,0.3,0.3,0.1,0.7."),
        };

    /// <summary>Switches apply first, so that an option with a value can overrule them.</summary>
    public void AddSwitch(string name, string description, Func<SceneSettings, SceneSettings> apply)
    {
        var option = new Option<bool>(name) { Description = description };
        command.Add(option);
        switches.Add((option, apply));
    }

    public void AddWhole(string name, string description, Func<SceneSettings, int, SceneSettings> apply) =>
        Add(name, "N", description, (settings, text) => int.TryParse(text, CultureInfo.InvariantCulture, out int number)
            ? apply(settings, number)
            : throw new InputException($"{name} cannot be '{text}'. Give a whole number."));

    public Option<string> Add(
        string name, Interval? usual, string description, Func<SceneSettings, Interval, SceneSettings> apply) =>
        Add(name, Range, usual is { } range ? $"{description} [default: {range.ToString().Replace(" to ", ":")}]" : description,
            (settings, text) => apply(settings, OptionValues.Interval(name, text)));

    public Option<string> Add(
        string name, string valueName, string description, Func<SceneSettings, string, SceneSettings>? apply = null)
    {
        var option = new Option<string>(name) { HelpName = valueName, Description = description };
        command.Add(option);
        if (apply is not null)
        {
            changes.Add((option, apply));
        }

        return option;
    }
}
