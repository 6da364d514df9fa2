using System.Numerics.Tensors;
using Wav2Pos.Dsp;
using Wav2Pos.Geometry;

namespace Wav2Pos.Conditioning;

/// <summary>
/// Subtracts a steady source by its <see cref="SteadySignature"/>, also from under other sounds, which no gate can do. Its windows
/// are a segment long, so that they hold most of the room's echoes. That is too long for live audio to wait for.
/// </summary>
internal sealed class SteadyCanceller(Rig rig, Surveyor surveyor)
{
    /// <summary>It learns anew after so many segments, from where it left off.</summary>
    private const int RelearnSegments = 12;

    private const int FirstIterations = 5, LaterIterations = 2;

    private readonly int half = rig.WindowLength / 2;
    private readonly SteadySignature signature = new(rig.Positions.Length, rig.WindowLength);
    private readonly WindowSpectra window = new(rig.Positions.Length, rig.WindowLength);
    private readonly float[][] samples = Buffers.Of(rig.Positions.Length, rig.WindowLength);

    /// <summary>[microphone]: what to add to the present half window, and the last window's share of the next.</summary>
    private float[][] changes = Buffers.Of(rig.Positions.Length, rig.WindowLength / 2);
    private float[][] overlaps = Buffers.Of(rig.Positions.Length, rig.WindowLength / 2);

    private long learntAt;
    private int windowsInARow;

    /// <summary>Those of the signature for the last hop, or null if the source was not wholly subtracted from it.</summary>
    public float[]? LeftShares => windowsInARow > 1 ? signature.LeftShares : null;

    /// <param name="hop">[channel][sample]: changed in place. Once begun, every hop must come.</param>
    /// <param name="start">Its place in the recording.</param>
    /// <param name="isWanted">Whether there is a steady source to take out.</param>
    public void Run(float[][] hop, long start, bool isWanted)
    {
        int place = (int)(start % half);
        if (place == 0)
        {
            Advance(start, isWanted && start + rig.WindowLength <= surveyor.Count * rig.WindowLength);
        }

        for (int microphone = 0; microphone < changes.Length; microphone++)
        {
            TensorPrimitives.Add(hop[microphone], changes[microphone].AsSpan(place, ShortWindow.Hop), hop[microphone]);
        }
    }

    private void Advance(long start, bool hasWindow)
    {
        (changes, overlaps) = (overlaps, changes);
        Array.ForEach(overlaps, Array.Clear);
        windowsInARow = hasWindow ? Math.Min(2, windowsInARow + 1) : 0;
        if (!hasWindow)
        {
            return;
        }

        if (windowsInARow == 1 || surveyor.Count - learntAt >= RelearnSegments)
        {
            Learn(windowsInARow == 1 ? FirstIterations : LaterIterations);
        }

        Transform(start);
        signature.TurnIntoChange(window.Spectra);
        window.OverlapAdd(changes, overlaps);
    }

    private void Learn(int iterations)
    {
        learntAt = surveyor.Count;
        long first = Math.Max(0, surveyor.Count - surveyor.Depth);
        Array.Clear(signature.Levels);
        for (long index = first; index < surveyor.Count; index++)
        {
            ReadOnlySpan<float> levels = surveyor[index].Levels.AsSpan(0, samples.Length);
            TensorPrimitives.MultiplyAdd(levels, 1f / (surveyor.Count - first), signature.Levels, signature.Levels);
        }

        for (int iteration = 0; iteration < iterations; iteration++)
        {
            for (long start = first * rig.WindowLength; start + half < surveyor.Count * rig.WindowLength; start += half)
            {
                AddQuietBands(start);
            }

            signature.Iterate();
        }
    }

    private void AddQuietBands(long start)
    {
        Segment early = surveyor[start / rig.WindowLength], late = surveyor[(start + half) / rig.WindowLength];
        bool isTransformed = false;
        for (int band = 0; band < Segment.Bands; band++)
        {
            if (!early.Background.IsAloneIn(early, band) || !late.Background.IsAloneIn(late, band))
            {
                continue;
            }

            if (!isTransformed)
            {
                Transform(start);
                isTransformed = true;
            }

            signature.Add(window.Spectra, band);
        }
    }

    private void Transform(long start)
    {
        for (int offset = 0; offset < rig.WindowLength; offset += half)
        {
            (long index, long place) = Math.DivRem(start + offset, rig.WindowLength);
            for (int microphone = 0; microphone < samples.Length; microphone++)
            {
                surveyor[index].Audio.Samples[microphone].AsSpan((int)place, half).CopyTo(samples[microphone].AsSpan(offset));
            }
        }

        window.Take(samples, start: 0);
    }
}
