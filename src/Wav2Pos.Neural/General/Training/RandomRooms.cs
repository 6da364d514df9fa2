using Wav2Pos.Audio;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.General.Training;

/// <summary>What the general model learns: mostly ordinary rooms and rigs, and a share of all that goes wrong.</summary>
internal sealed class RandomRooms(SoundLibrary sounds)
{
    private readonly SoundLibrary mix = SoundLibrary.Mix(
        (sounds, 3),
        (sounds.Augmented(), 5),
        (SoundLibrary.Synthetic(SyntheticSound.Music), 0.9),
        (SoundLibrary.Synthetic(SyntheticSound.Speech), 0.2),
        (SoundLibrary.Synthetic(SyntheticSound.Claps), 0.2),
        (SoundLibrary.Synthetic(SyntheticSound.Birds), 0.2),
        (SoundLibrary.Synthetic(SyntheticSound.Machine), 0.15),
        (SoundLibrary.Synthetic(SyntheticSound.Beacon), 0.2),
        (SoundLibrary.Synthetic(SyntheticSound.Tone), 0.15));

    public Scene Draw(Random random, int microphoneCount, int sourceCount, double seconds)
    {
        bool hall = random.Chance(0.1), isLivedIn = random.Chance(0.5), isClustered = random.Chance(0.24);
        var settings = new SceneSettings
        {
            Seconds = seconds,
            MicrophoneCount = microphoneCount,
            Layout = random.Chance(0.5) ? MicrophoneLayout.NearWalls
                : random.Chance(0.7) ? MicrophoneLayout.Scattered
                : MicrophoneLayout.OneHeight,
            RoomSideMetres = hall ? new(7, 16) : new(3.5, 9),
            RoomHeightMetres = hall ? new(3, 6) : new(2.3, 4),
            T60Seconds = random.Chance(0.75) ? new(0.25, 0.7) : new(0.1, 1.2),
            SnrDb = random.Chance(0.7) ? new(8, 28) : new(-3, 50),
            NoiseColour = new(0, 1.6),
            NoiseField = random.Chance(0.8) ? NoiseField.Independent : NoiseField.Diffuse,
            Directivity = new(0, 1),
            SourceCount = sourceCount,
            SourceHeightMetres = new(0.3, 2.2),
            SpeedMetresPerSecond = random.Chance(0.2) ? default : random.Chance(0.85) ? new(0.1, 0.9) : new(0.9, 2.2),
            PositionErrorMetres = isClustered ? new(0, 0.004) : random.Chance(0.7) ? new(0, 0.014) : new(0.012, 0.028),
            SpeedOfSound = random.Chance(0.85) ? new(342.5, 343.5) : new(339.5, 346.5),
            LivedIn = isLivedIn,
            RoomNoiseDb = random.Chance(isClustered ? 0.35 : 0.1) ? new(-28, -8) : null,
            GainSpreadDb = random.Chance(0.7) ? 3 : 12,
            Faults = new SceneFaults
            {
                BlockedMicrophones = random.Chance(0.12) ? 1 + (microphoneCount / 8) : 0,
                FacingAway = random.Chance(0.05),
                ResponseSpreadDb = random.Chance(0.25) ? random.Uniform(1, 8) : 0,
                ClippingDb = random.Chance(0.05) ? random.Uniform(6, 24) : 0,
                DeadChannels = random.Chance(0.05) ? random.Next(1, 1 + (microphoneCount / 2)) : 0,
                NoisyChannels = random.Chance(0.04) ? 1 : 0,
            },
        };
        if (isClustered)
        {
            MicrophoneArray array = random.Chance(0.55) ? Compact(random, microphoneCount) : InGroups(random, microphoneCount);
            settings = settings with { Microphones = array };
        }

        Scene scene = SceneSimulator.Simulate(settings, mix, random.Next());
        if (random.Chance(0.05))
        {
            double cutoff = random.Uniform(3400, 5500) / Acoustics.SampleRate;
            Array.ForEach(scene.Audio, channel => BandLimit(channel, cutoff));
        }

        return scene;
    }

    /// <summary>
    /// Shares the draws among a folder's subfolders by the root of their size, so that much speech does not drown a little music.
    /// </summary>
    public static SoundLibrary Balanced(string folder)
    {
        SoundLibrary all = SoundLibrary.FromFolder(folder);
        static IEnumerable<string> Sounds(string path, SearchOption depth) =>
            Directory.EnumerateFiles(path, "*", depth).Where(AudioFiles.IsAudio);
        return !Directory.Exists(folder) || Sounds(folder, SearchOption.TopDirectoryOnly).Any() ? all : SoundLibrary.Mix(
        [
            .. from subfolder in Directory.GetDirectories(folder).Order(StringComparer.Ordinal)
               let bytes = Sounds(subfolder, SearchOption.AllDirectories).Sum(file => new FileInfo(file).Length)
               where bytes > 0
               select (SoundLibrary.FromFolder(subfolder), Math.Sqrt(bytes)),
        ]);
    }

    /// <summary>
    /// As from a recorder with a low sample rate, which leaves the upper band empty even of noise.
    /// The cutoff is in cycles a sample.
    /// </summary>
    private static void BandLimit(float[] channel, double cutoff)
    {
        const int Reach = 48;
        float[] padded = [.. new float[Reach], .. channel, .. new float[Reach]];
        Array.Clear(channel);
        for (int tap = -Reach; tap <= Reach; tap++)
        {
            double sinc = tap == 0 ? 2 * cutoff : Math.Sin(Math.Tau * cutoff * tap) / (Math.PI * tap);
            double taper = Math.Pow(Math.Cos(Math.PI / 2 * tap / (Reach + 1)), 4);
            Levels.Add(channel, padded.AsSpan(Reach + tap, channel.Length), sinc * taper);
        }
    }

    /// <summary>Stereo recorders or small arrays around a room. A group hears the same echoes, so its pairs err together.</summary>
    private static MicrophoneArray InGroups(Random random, int count)
    {
        (double side, double radius) = (random.Uniform(2.5, 6), random.LogUniform(0.03, 0.15));
        Point3 Place(int group) => new(random.Uniform(0, side), random.Uniform(0, side), random.Uniform(0.5, 2));
        Point3[] groups = [.. Enumerable.Range(0, Math.Max(2, count / random.Next(2, 5))).Select(Place)];
        Point3 Offset() => new Point3(random.Uniform(-1, 1), random.Uniform(-1, 1), random.Uniform(-1, 1)) * radius;
        return new(Enumerable.Range(0, count).Select(index => groups[index % groups.Length] + Offset()));
    }

    /// <summary>An array that the source is mostly outside of.</summary>
    private static MicrophoneArray Compact(Random random, int count)
    {
        double side = random.LogUniform(0.2, 3);
        Point3 Anywhere(int index) =>
            new(random.Uniform(0, side), random.Uniform(0, side), 0.8 + random.Uniform(0, Math.Min(side, 1.2)));
        if (random.Chance(0.55))
        {
            return new(Enumerable.Range(0, count).Select(Anywhere));
        }

        // One to three small rings on a table, as of conference devices.
        double radius = random.LogUniform(0.03, 0.15), apart = random.Uniform(0.6, 2.5);
        int rings = random.Chance(0.4) ? 1 : count >= 9 ? 3 : 2, each = (count + rings - 1) / rings;
        Point3 OnRing(int index)
        {
            (int ring, double angle) = (index / each, Math.Tau * (index % each) / each);
            Point3 centre = new(ring == 1 ? apart : 0, ring == 2 ? apart : 0, 0.8);
            return centre + (new Point3(Math.Cos(angle), Math.Sin(angle), 0) * radius);
        }

        return new(Enumerable.Range(0, count).Select(OnRing));
    }
}
