using Wav2Pos.Geometry;
using Wav2Pos.Simulation.Rendering;
using Wav2Pos.Simulation.Staging;

namespace Wav2Pos.Simulation;

/// <summary>Makes recordings of sources that move through rooms.</summary>
public static class SceneSimulator
{
    private const double PeakLevel = 0.9;

    /// <summary>What is optional draws from a stream of its own, so it changes nothing else in the scene of a seed.</summary>
    private enum Stream
    {
        Fittings = 1,
        TakeInStudio,
        Clocks,
        SteadySources,
        RoomNoise,
        Wiring,
    }

    /// <summary>
    /// Draws and renders one scene on the calling thread; any number of threads may do so at once. The same arguments give
    /// the same scene. The sound has begun before the recording does, so the room already reverberates.
    /// </summary>
    /// <exception cref="InputException">A setting is out of range, or a sound cannot be read.</exception>
    public static Scene Simulate(SceneSettings settings, SoundLibrary sounds, int seed, CancellationToken cancellation = default)
    {
        settings.Validate();
        int studioSeed = settings.StudioSeed ?? seed;
        Random random = Draws.Seeded(studioSeed);
        var studio = new Studio(settings, random, Open(Stream.Fittings, studioSeed));
        random = settings.StudioSeed is null ? random : Open(Stream.TakeInStudio, seed);
        var recorders = new LooseRecorders(settings, studio.Positions.Length, Open(Stream.Clocks, seed));

        int sourceCount = settings.SourceCount.DrawWhole(random);
        var timing = Timing.Of(settings, studio.Renderer.MemorySamples, recorders);
        var script = Script.Draw(sounds, sourceCount, settings.TakeTurns, timing, random.Fork());
        var motion = new MotionPlan(settings, studio.Room.Bounds, studio.Positions, timing);
        Emitter[] emitters = [.. script.Signals.Select(_ => motion.Draw(random.Fork()))];
        float[][] audio = studio.Silence(timing.Length);
        foreach ((Emitter emitter, float[] signal) in emitters.Zip(script.Signals))
        {
            studio.Renderer.Add(audio, emitter, signal, script.PreRoll, cancellation);
        }

        double soundPower = sourceCount > 0 ? Levels.MeanPower(audio) / script.ActiveShare : 1;
        float[][]? clean = settings.KeepCleanAudio ? [.. audio.Select(channel => channel.ToArray())] : null;
        Random steady = Open(Stream.SteadySources, seed);
        IEnumerable<Point3> taken = studio.Positions.Concat(emitters.Select(emitter => emitter.At(0).Position));
        Point3[] steadyPlaces = SteadySources.Place(settings, studio.Room.Bounds, taken, steady);
        foreach (Point3 place in steadyPlaces)
        {
            SteadySources.Add(audio, studio, place, Relative(settings.SteadySourceDb.Draw(steady)), steady, cancellation);
        }

        // With no talker, the steady sources are the sound against which noise is measured.
        soundPower = sourceCount == 0 && steadyPlaces.Length > 0 ? Levels.MeanPower(audio) : soundPower;
        double snrDb = settings.SnrDb.Draw(random);
        new BackgroundNoise(settings, studio, random.Fork()).AddTo(audio, soundPower / Math.Pow(10, snrDb / 10), cancellation);
        if (settings.RoomNoiseDb is { } roomNoiseDb)
        {
            Random noise = Open(Stream.RoomNoise, seed);
            new BackgroundNoise(settings, studio, noise).AddRoomNoise(audio, Relative(roomNoiseDb.Draw(noise)));
        }

        studio.Chain.Colour(audio);
        studio.Chain.Colour(clean ?? []);
        studio.Chain.Miswire(audio, soundPower, Open(Stream.Wiring, seed));
        studio.Chain.Damage(audio, soundPower);
        ScaleToPeak(audio, clean ?? []);

        // From here on, times are on the first recorder's clock.
        double zeroSeconds = (double)recorders.FirstStart / Acoustics.SampleRate;
        emitters = Array.ConvertAll(emitters, emitter => emitter with { StartSeconds = emitter.StartSeconds - zeroSeconds });
        float[][] heard = Cut(audio), emitted = sourceCount == 1 ? Cut([script.Signals[0][script.PreRoll..]]) : [];
        ScaleToPeak(emitted, []);
        return new Scene(studio, emitters)
        {
            Audio = heard,
            CleanAudio = clean is null ? null : Cut(clean),
            SourceAudio = emitted.FirstOrDefault(),
            Recordings = recorders.Record(audio, cancellation),
            SteadyPositions = steadyPlaces,
            SnrDb = snrDb,
            Truth = script.Truth(emitters, recorders.FirstStart, heard[0].Length),
        };

        double Relative(double decibels) => soundPower * Math.Pow(10, decibels / 10);

        float[][] Cut(float[][] channels) =>
            recorders.FirstSpan.Equals(Range.All) ? channels : [.. channels.Select(channel => channel[recorders.FirstSpan])];
    }

    private static Random Open(Stream stream, int seed) => Draws.Seeded(Draws.SeedOf(seed, -(int)stream));

    private static void ScaleToPeak(float[][] channels, float[][] followers)
    {
        float peak = channels.Select(channel => Levels.Peak(channel)).Append(1e-12f).Max();
        Array.ForEach([.. channels, .. followers], channel => Levels.Scale(channel, PeakLevel / peak));
    }
}
