using Wav2Pos.Geometry;
using Wav2Pos.Simulation.Rendering;
using Wav2Pos.Simulation.Staging;

namespace Wav2Pos.Simulation;

/// <summary>Makes recordings of sources that move through rooms.</summary>
public static class SceneSimulator
{
    private const double PeakLevel = 0.9;

    /// <summary>
    /// Draws and renders one scene on the calling thread; any number of threads may do so at once. The same arguments give
    /// the same scene. The sound has begun before the recording does, so the room already reverberates.
    /// </summary>
    /// <exception cref="InputException">A setting is out of range, or a sound cannot be read.</exception>
    public static Scene Simulate(SceneSettings settings, SoundLibrary sounds, int seed, CancellationToken cancellation = default)
    {
        settings.Validate();
        Random random = Draws.Seeded(seed);
        ShoeboxRoom room = RoomPlan.Draw(settings, random.Fork());
        (MicrophoneArray stated, Point3[] microphones) = MicrophonePlan.Draw(settings, room.Bounds, random.Fork());
        var renderer = new RoomRenderer(room, microphones, settings.TrebleDamping.Draw(random), random.Fork());
        var chain = new RecordingChain(settings, microphones.Length, random.Fork());
        chain.Obstruct(renderer);

        int length = (int)Math.Round(settings.Seconds * Acoustics.SampleRate);
        int sourceCount = settings.SourceCount.DrawWhole(random);
        var script = Script.Draw(sounds, sourceCount, settings.TakeTurns, renderer.MemorySamples, length, random.Fork());
        var motion = new MotionPlan(settings, room.Bounds, microphones, (double)script.PreRoll / Acoustics.SampleRate);
        Emitter[] emitters = [.. script.Signals.Select(_ => motion.Draw(random.Fork()))];
        float[][] audio = [.. microphones.Select(_ => new float[length])];
        foreach ((Emitter emitter, float[] signal) in emitters.Zip(script.Signals))
        {
            renderer.Add(audio, emitter, signal, script.PreRoll, cancellation);
        }

        double snrDb = settings.SnrDb.Draw(random);
        double soundPower = audio.Average(channel => Levels.Power(channel)) / script.ActiveShare;
        float[][]? clean = settings.KeepCleanAudio ? [.. audio.Select(channel => channel.ToArray())] : null;
        new BackgroundNoise(settings, room, microphones, renderer, random.Fork())
            .AddTo(audio, soundPower / Math.Pow(10, snrDb / 10), cancellation);
        chain.Colour(audio);
        chain.Colour(clean ?? []);
        chain.Damage(audio, soundPower);
        ScaleToPeak(audio, clean ?? []);

        float[]? emitted = sourceCount == 1 ? script.Signals[0][script.PreRoll..] : null;
        ScaleToPeak(emitted is null ? [] : [emitted], []);
        return new Scene(room, emitters, renderer)
        {
            Audio = audio,
            CleanAudio = clean,
            SourceAudio = emitted,
            Microphones = stated,
            TruePositions = microphones,
            FaultyChannels = chain.FaultyChannels,
            SnrDb = snrDb,
            Truth = [.. from source in Enumerable.Range(0, sourceCount)
                        from step in script.Active[source].Index()
                        let seconds = (double)step.Index * Script.StepSamples / Acoustics.SampleRate
                        select new TruthPoint(seconds, source + 1, emitters[source].At(seconds).Position, step.Item)],
        };
    }

    private static void ScaleToPeak(float[][] channels, float[][] followers)
    {
        float peak = channels.Select(channel => Levels.Peak(channel)).Append(1e-12f).Max();
        Array.ForEach([.. channels, .. followers], channel => Levels.Scale(channel, PeakLevel / peak));
    }
}
