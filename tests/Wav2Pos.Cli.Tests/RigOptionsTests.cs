using System.CommandLine;
using Wav2Pos.Cli.Options;
using Wav2Pos.Geometry;

namespace Wav2Pos.Cli.Tests;

public sealed class RigOptionsTests : IDisposable
{
    private readonly TempFolder folder = new();

    public RigOptionsTests()
    {
        new WavBytes().Save(folder["a.wav"], [0], [0], [0], [0]);
        folder.Write("mics.csv", "name,x,y,z\na,0,0,1\nb,6.1,0,2\nc,6,4,1\nd,0,4,2.5");
    }

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Options_become_metres_and_a_speed()
    {
        using Take rig = Open("--room 6x4,5X2.5 --height 1.2 --temperature -10 --channels 4-3,1");

        Assert.Equal((Box.Room(6, 4.5, 2.5), 1.2), (rig.Bounds!.Value, rig.Height!.Value));
        Assert.Equal(325.2, rig.SpeedOfSound, 0.05);
        Assert.Equal(["d", "c", "a"], rig.Microphones.Select(microphone => microphone.Name));
    }

    [Fact]
    public void Bounds_may_leave_microphones_out()
    {
        using Take rig = Open("--bounds -1,1,0,2,2.5,2");

        Assert.Equal((new Box(new(-1, 1, 0), new(2, 2.5, 2)), 343), (rig.Bounds!.Value, rig.SpeedOfSound));
    }

    [Theory]
    [InlineData("--room 5.9x4x3", "mics.csv: b at (6.1, 0, 2) m is outside the room")]
    [InlineData("--room 0.1x0.1x0.1", "--units cm")]
    [InlineData("--room 2x1.3x1", "--units ft")]
    [InlineData("--room 6x4", "--room cannot be '6x4'")]
    [InlineData("--room 6xNaNx3", "--room cannot be")]
    [InlineData("--room 6000x4000x3000", "metres, whatever --units says")]
    [InlineData("--bounds 1,0,0,0,1,1", "lowest corner")]
    [InlineData("--room 7x5x3 --bounds 0,0,0,1,1,1", "Give one of them")]
    [InlineData("--room 7x5x3 --height 120", "from 0 to 3")]
    [InlineData("--height Infinity", "--height cannot be")]
    [InlineData("--temperature 293", "from -50 to 60")]
    [InlineData("--speed-of-sound 0", "m/s")]
    [InlineData("--temperature 20 --speed-of-sound 340", "Give one of them")]
    [InlineData("--channels 0-3", "from 1")]
    [InlineData("--channels 1-2000000000", "--channels cannot be")]
    [InlineData("--units yd", "m, cm or mm")]
    [InlineData("--raw s16le --rate 48000", "standard input")]
    [InlineData("--rom 6x4x3", "--rom is neither an option nor a file")]
    [InlineData("-", "cannot be combined")]
    public void A_bad_option_is_explained(string options, string explanation) => Refusal.Says(() => Open(options), explanation);

    [Theory]
    [InlineData("--room", "7x5.5x3")]
    [InlineData("--bounds", "-1,0,0,2,2.5,2")]
    [InlineData("--channels", "1-3,4")]
    [InlineData("--temperature", "21.5")]
    public void A_mistyped_value_is_taken_or_explained(string option, string value)
    {
        const string Keys = "0123456789.,;-+xe N";
        var random = new Random(1);
        for (int trial = 0; trial < 200; trial++)
        {
            int at = random.Next(value.Length);
            string typed = value.Remove(at, random.Next(2)).Insert(at, random.GetString(Keys, random.Next(4)));
            Exception? failure = Record.Exception(() => Open([option, typed]).Dispose());

            Assert.True(failure is null or InputException, $"{option} {typed}: {failure}");
        }
    }

    private Take Open(string options) => Open(options.Split(' '));

    private Take Open(string[] options)
    {
        var command = new Command("locate");
        var rig = new RigOptions(command);
        ParseResult parsed = command.Parse([folder["a.wav"], "--mics", folder["mics.csv"], .. options]);
        Assert.Empty(parsed.Errors);
        return rig.Open(parsed);
    }
}
