using System.Numerics.Tensors;
using Wav2Pos.Dsp;

namespace Wav2Pos.Conditioning;

/// <summary>Sound that the microphones share and that goes on and on: how loud it is, and whether it is in the room.</summary>
internal sealed class Background(int microphoneCount)
{
    /// <summary>It has stopped when its bands lie this far under the floor, in dB.</summary>
    private const float StoppedDecibels = 3;

    /// <summary>A cell within this of the floor is taken to hold nothing else. Chosen on simulated rooms.</summary>
    private const float AloneDecibels = 1.5f;

    /// <summary>Something else sounds when the bands' rises beyond the first number add up to the second, in dB.</summary>
    private const float RiseDecibels = 5, SummedRiseDecibels = 12;

    /// <summary>If not, nothing else here means anything.</summary>
    public bool IsPresent { get; set; }

    /// <summary>Whether some of it is the same signal in all channels, and so has no place.</summary>
    public bool IsElectrical { get; set; }

    /// <summary>[band]: as <see cref="Segment.Decibels"/>.</summary>
    public float[] Decibels { get; } = new float[Segment.Bands];

    /// <summary>[band]: how much the microphones agree on it, from 0 to 1.</summary>
    public float[] Coherence { get; } = new float[Segment.Bands];

    /// <summary>[microphone][bin]: its mean power in <see cref="ShortWindow"/>, once the common part is cancelled.</summary>
    public float[][] Power { get; } = Buffers.Of(microphoneCount, ShortWindow.Bins);

    /// <summary>[bin]: if it is electrical, the mean power of the channels' mean.</summary>
    public float[] CommonPower { get; } = new float[ShortWindow.Bins];

    /// <summary>[microphone]: whether it carried anything.</summary>
    public bool[] IsLive { get; } = new bool[microphoneCount];

    public void CopyFrom(Background other)
    {
        (IsPresent, IsElectrical) = (other.IsPresent, other.IsElectrical);
        if (IsPresent)
        {
            other.Decibels.CopyTo(Decibels, 0);
            other.Coherence.CopyTo(Coherence, 0);
            other.CommonPower.CopyTo(CommonPower, 0);
            other.IsLive.CopyTo(IsLive, 0);
            for (int microphone = 0; microphone < microphoneCount; microphone++)
            {
                other.Power[microphone].CopyTo(Power[microphone], 0);
            }
        }
    }

    /// <summary>Whether a segment is too quiet to hold it.</summary>
    public bool IsAbsentFrom(Segment segment)
    {
        float absent = 0;
        for (int band = 0; band < Segment.Bands; band++)
        {
            absent += segment.Decibels[band] < Decibels[band] - StoppedDecibels ? Coherence[band] : 0;
        }

        return segment.LiveCount < 2 || absent > 0.4f * TensorPrimitives.Sum(Coherence);
    }

    /// <summary>Whether it is all that a cell holds.</summary>
    public bool IsAloneIn(Segment segment, int band) => IsPresent && segment.Decibels[band] < Decibels[band] + AloneDecibels;

    /// <summary>Whether a segment holds another sound as well.</summary>
    public bool IsExceededIn(Segment segment)
    {
        // The lowest band has the rumble of traffic and air.
        float excess = 0;
        for (int band = 1; band < Segment.Bands; band++)
        {
            excess += Math.Max(0, segment.Decibels[band] - Decibels[band] - RiseDecibels);
        }

        return excess > SummedRiseDecibels;
    }
}
