using System.Runtime.CompilerServices;
using Wav2Pos.Geometry;

namespace Wav2Pos.Simulation.Rendering;

/// <summary>One way from a source to a microphone, which follows the source as it moves.</summary>
/// <param name="Target">The microphone as the source sees it through the walls.</param>
/// <param name="Bass">The gain at low frequencies, before distance and directivity.</param>
/// <param name="Treble">The same at high frequencies.</param>
/// <param name="LeadSamples">How much of the delay the signal already has, from being diffused.</param>
internal readonly record struct SoundPath(Point3 Target, double Bass, double Treble, double LeadSamples = 0)
{
    /// <summary>No source is a point: closer than this, it gets no louder.</summary>
    public double NearFieldMetres { get; init; } = 0.1;

    /// <summary>The microphone's, as the source sees it through the walls.</summary>
    public PolarPattern Pattern { get; init; }

    /// <summary>Where the target is a piece of furniture, the delay from there on to the microphone.</summary>
    public double OnwardSamples { get; init; }

    /// <summary>What may stand in the way of a direct path.</summary>
    public Furniture? Obstacles { get; init; }

    /// <summary>What arrives at a sample. It left the source earlier, from where the source was then.</summary>
    /// <param name="emitter">The source.</param>
    /// <param name="microphone">Where the microphone really is.</param>
    /// <param name="samplesPerMetre">The sample rate over the speed of sound.</param>
    /// <param name="sample">The time of arrival.</param>
    /// <param name="delayGuess">The error of the guess shrinks by the source's speed over the speed of sound.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Arrival At(Emitter emitter, Point3 microphone, double samplesPerMetre, int sample, double delayGuess)
    {
        Pose pose = emitter.At((sample - delayGuess) * (1.0 / Acoustics.SampleRate));
        Point3 ray = Target - pose.Position;
        double metres = ray.Length, spreading = 1 / Math.Max(metres, NearFieldMetres), delay = metres * samplesPerMetre;
        if (LeadSamples > 0)
        {
            // Takes off nearly the whole lead from a late path, but never moves a path ahead of the direct sound.
            double excess = Math.Max(0, delay - (microphone.DistanceTo(pose.Position) * samplesPerMetre));
            delay -= LeadSamples * excess / Math.Sqrt((excess * excess) + (LeadSamples * LeadSamples));
        }

        double behind = (1 - (ray.Dot(pose.Facing) * spreading)) / 2;
        double pickup = Pattern.GradientShare == 0 ? 1 : Pattern.Gain(ray * -spreading);
        (double bass, double treble) = Obstacles?.Transmission(pose.Position, microphone) ?? (1, 1);
        return new Arrival(
            delay + OnwardSamples,
            (float)(Bass * spreading * (1 - (emitter.BassShadow * behind)) * pickup * bass),
            (float)(Treble * spreading * (1 - (emitter.TrebleShadow * behind)) * pickup * treble));
    }
}
