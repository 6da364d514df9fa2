using System.Numerics.Tensors;
using Wav2Pos.Delays;
using Wav2Pos.Dsp;
using Wav2Pos.Geometry;

namespace Wav2Pos.Conditioning;

/// <summary>What is being done about steady sources.</summary>
internal enum SteadyHandling
{
    /// <summary>There is none, or they are to be kept.</summary>
    None,

    /// <summary>One is left in, since nothing else has sounded so far.</summary>
    Provisional,

    /// <summary>Something else has sounded, so from here on they are taken out.</summary>
    PassedOver,
}

/// <summary>
/// The stage before the frames. It learns what is in the way of the source, and takes it out of the audio: steady sources,
/// noise common to the channels, crosstalk and inverted channels. Audio in which it finds none passes unchanged.
/// </summary>
internal sealed class Conditioner
{
    private const int Hop = ShortWindow.Hop;

    /// <summary>Fewer segments of sound than this, with no background to measure them by, may be its start or its end.</summary>
    private const int LeastLoneSegments = 3;

    private readonly Rig rig;
    private readonly SteadySourceMode policy;
    private readonly Action<float[][], int> pass;
    private readonly Surveyor surveyor;
    private readonly SpectralGate gate;
    private readonly int lookAheadSamples;
    private readonly float[][] hop;
    private readonly float[] sum = new float[Hop];
    private long written, taken, passed, judgedSegments, lastForeground, provisionalUntil;
    private SteadyCanceller? canceller;
    private int loneSegments;
    private bool hasHeardOther;

    /// <param name="rig">The microphones.</param>
    /// <param name="delays">The method's own delay model, if it has one.</param>
    /// <param name="policy">What to do about steady sources.</param>
    /// <param name="looksAhead">Whether to hold back 9 s of audio, so that what is learnt applies from its first sound.</param>
    /// <param name="pass">Gets [the rig's channel][sample], and the number of samples.</param>
    public Conditioner(Rig rig, DelayModel delays, SteadySourceMode policy, bool looksAhead, Action<float[][], int> pass)
    {
        // Whoever gives the emitted signal has chosen the source already.
        (this.rig, this.pass) = (rig, pass);
        this.policy = rig.HasSourceAudio && policy == SteadySourceMode.Auto ? SteadySourceMode.Keep : policy;
        surveyor = new Surveyor(rig, delays, isPrompt: !looksAhead);
        gate = new SpectralGate(rig.ChannelCount, rig.Positions.Length);
        lookAheadSamples = looksAhead ? surveyor.Depth * rig.WindowLength : 0;
        hop = Buffers.Of(rig.ChannelCount, Hop);
    }

    public Interference Found => surveyor.Found;

    /// <summary>For the audio that was passed on last.</summary>
    public SteadyHandling Handling { get; private set; }

    /// <summary>For how long the audio passed on has held nothing but a background that was taken out.</summary>
    public long SamplesSinceForeground => passed - lastForeground;

    /// <param name="block">[the user's channel][sample].</param>
    /// <param name="count">Samples per channel.</param>
    public void Write(float[][] block, int count)
    {
        // Hop by hop, so that the result does not depend on how the audio is cut into blocks.
        for (int offset = 0; offset < count;)
        {
            int place = (int)(written % rig.WindowLength), length = Math.Min(count - offset, Hop - (place % Hop));
            float[][] samples = surveyor[surveyor.Count].Audio.Samples;
            for (int channel = 0; channel < samples.Length; channel++)
            {
                block[rig.Channels[channel]].AsSpan(offset, length).CopyTo(samples[channel].AsSpan(place));
            }

            (offset, written) = (offset + length, written + length);
            if (written % rig.WindowLength == 0)
            {
                surveyor.CompleteSegment();
                JudgeSegments(surveyor.Count - surveyor.SettledAge);
            }

            if (written - taken == lookAheadSamples + Hop)
            {
                PassHop();
            }
        }
    }

    public void Finish()
    {
        surveyor.Finish();
        JudgeSegments(surveyor.Count);
        while (passed < written)
        {
            PassHop();
        }
    }

    /// <summary>Looks for a sound other than the background, in the segments before the given one.</summary>
    private void JudgeSegments(long end)
    {
        // Prompt audio cannot wait for a background to be found, so all that is kept is looked at again.
        bool isPrompt = lookAheadSamples == 0;
        for (long index = isPrompt ? Math.Max(0, end - surveyor.Depth) : judgedSegments; index < end && !hasHeardOther; index++)
        {
            Segment segment = surveyor[index];
            loneSegments += !isPrompt && !segment.Background.IsPresent && segment.HasSharedSound ? 1 : 0;
            hasHeardOther = segment.Background.IsPresent
                ? segment.Background.IsExceededIn(segment)
                : loneSegments >= LeastLoneSegments;
        }

        judgedSegments = Math.Max(0, end);
    }

    private void PassHop()
    {
        Background background = TakeHop();
        bool isPassedOver = policy == SteadySourceMode.Ignore || (policy == SteadySourceMode.Auto && hasHeardOther);
        bool isProvisional =
            policy == SteadySourceMode.Auto && !isPassedOver && background is { IsPresent: true, IsElectrical: false };

        // Frames go on hearing a steady source until it has left their windows.
        provisionalUntil = isProvisional ? taken + rig.WindowLength + Hop : provisionalUntil;
        Handling = taken <= provisionalUntil ? SteadyHandling.Provisional
            : isPassedOver ? SteadyHandling.PassedOver
            : SteadyHandling.None;
        bool isRemoved = background.IsPresent && (isPassedOver || background.IsElectrical);
        bool isCancelled = isRemoved && !background.IsElectrical && lookAheadSamples > 0;
        canceller ??= isCancelled ? new SteadyCanceller(rig, surveyor) : null;
        canceller?.Run(hop, taken - Hop, isCancelled);
        Unmix();
        bool hasOutput = gate.Run(hop, isRemoved ? background : null, canceller?.LeftShares);
        Rewire();

        int count = hasOutput ? (int)Math.Min(Hop, written - passed) : 0;
        passed += count;

        // A background that is cut off by the start or the end of the recording makes a click, which is no other sound.
        bool isCutOff = isRemoved && (taken <= 2 * Hop || taken > written);
        lastForeground = gate.HasForeground && !isCutOff && !Found.IsOneSignal ? passed : lastForeground;
        pass(hop, count);
    }

    /// <summary>Beyond the end the last sample is held, so that a DC offset makes no step there.</summary>
    private Background TakeHop()
    {
        long start = Math.Min(taken, written - 1);
        Segment segment = surveyor[start / rig.WindowLength];
        (int place, int count) = ((int)(start % rig.WindowLength), (int)Math.Min(Hop, written - start));
        for (int channel = 0; channel < hop.Length; channel++)
        {
            segment.Audio.Samples[channel].AsSpan(place, count).CopyTo(hop[channel]);
            hop[channel].AsSpan(count).Fill(hop[channel][count - 1]);
        }

        taken += Hop;
        return segment.Background;
    }

    private void Unmix()
    {
        if (Found.Crosstalk is > 0 and float leak)
        {
            // The inverse of a matrix with 1 on its diagonal and the leak elsewhere, up to a gain.
            int count = rig.Positions.Length;
            float share = leak / (1 + ((count - 1) * leak));
            Array.Clear(sum);
            foreach (float[] samples in hop.AsSpan(0, count))
            {
                TensorPrimitives.Add(sum, samples, sum);
            }

            foreach (float[] samples in hop.AsSpan(0, count))
            {
                TensorPrimitives.MultiplyAdd(sum, -share, samples, samples);
            }
        }
    }

    /// <summary>This comes last, since what is common to the channels was added to them as they were wired.</summary>
    private void Rewire()
    {
        for (int channel = 0; channel < hop.Length; channel++)
        {
            if (Found.Deaf.Contains(channel))
            {
                Array.Clear(hop[channel]);
            }
            else if (surveyor.Signs[channel] < 0)
            {
                TensorPrimitives.Negate(hop[channel], hop[channel]);
                Found.Inverted = channel < rig.Positions.Length ? Found.Inverted.With(channel) : Found.Inverted;
            }
        }
    }
}
