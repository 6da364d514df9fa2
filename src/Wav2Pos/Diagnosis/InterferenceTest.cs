using Wav2Pos.Calibration;
using Wav2Pos.Conditioning;
using Wav2Pos.Delays;
using Wav2Pos.Geometry;

namespace Wav2Pos.Diagnosis;

/// <summary>Asks the stage that cleans audio for 'locate' what it finds in an excerpt, and lets it clean that too.</summary>
internal sealed class InterferenceTest(Stretch[] excerpt, Rig rig, DelayModel delays, CancellationToken cancellation)
{
    /// <summary>Takes out steady sources, common noise and crosstalk in place, and turns inverted channels back.</summary>
    public Interference Run()
    {
        Interference found = Condition((_, _) => { });
        if (found is { HasCommonNoise: false, Crosstalk: 0, SteadySources: [], VagueSteadySource: null })
        {
            Array.ForEach(excerpt, one => one.Invert(InvertedIn(found)));
            return found;
        }

        // The output lags the input, so it overwrites only what has been read.
        (int stretch, int place) = (0, 0);
        void Overwrite(float[][] block, int count)
        {
            for (int done = 0; done < count;)
            {
                int length = Math.Min(count - done, excerpt[stretch].Length - place);
                foreach ((int index, int channel) in rig.Channels.Index())
                {
                    block[index].AsSpan(done, length).CopyTo(excerpt[stretch].Samples[channel].AsSpan(place));
                }

                (done, place) = (done + length, place + length);
                (stretch, place) = place == excerpt[stretch].Length ? (stretch + 1, 0) : (stretch, place);
            }
        }

        Condition(Overwrite);
        return found;
    }

    /// <summary>As the user numbers the channels.</summary>
    public int[] InvertedIn(Interference found) => [.. rig.Channels.Where((_, index) => found.Inverted.Contains(index)).Order()];

    private Interference Condition(Action<float[][], int> pass)
    {
        var conditioner = new Conditioner(rig, delays, SteadySourceMode.Auto, looksAhead: true, pass);
        foreach (Stretch stretch in excerpt)
        {
            cancellation.ThrowIfCancellationRequested();
            conditioner.Write(stretch.Samples, stretch.Length);
        }

        conditioner.Finish();
        return conditioner.Found;
    }
}
