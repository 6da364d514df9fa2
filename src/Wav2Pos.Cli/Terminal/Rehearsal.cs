using Wav2Pos.Audio;
using Wav2Pos.Geometry;

namespace Wav2Pos.Cli.Terminal;

/// <summary>
/// Locates a moment of noise on a spare core and throws the answer away. Vector code cannot be compiled ahead of time, and this
/// compiles the search and the tracker while the real work is still being set up.
/// </summary>
internal static class Rehearsal
{
    public static void Start() => new Thread(Run) { IsBackground = true }.Start();

    private static void Run()
    {
        var random = new Random(1);
        float[] noise = new float[Acoustics.SampleRate / 5];
        for (int n = 0; n < noise.Length; n++)
        {
            noise[n] = random.NextSingle() - 0.5f;
        }

        var microphones = new MicrophoneArray([new Point3(0, 0, 0), new(1, 0, 0), new(0, 1, 0), new(0, 0, 1)]);
        using var audio = Recording.FromSamples([noise, noise, noise, noise], Acoustics.SampleRate);
        _ = new Locator(microphones, LocationMethod.SrpPhat(), new LocatorOptions { Threads = 1 }).Locate(audio).Count();
    }
}
