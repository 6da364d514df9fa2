using System.Numerics;
using System.Text.Json;
using Wav2Pos.Dsp;
using Wav2Pos.Events;

namespace Wav2Pos.Reporting;

/// <summary>Small spectrograms of one sound at the microphones that matter most to it, lined up by its position.</summary>
internal sealed class SoundPicture
{
    public const int Columns = 128, Rows = 32;

    /// <summary>A picture shows from its median up to its peak, but at least and at most this many dB.</summary>
    private const double LeastRangeDb = 20, MostRangeDb = 45;

    private readonly double leadSeconds, seconds;
    private readonly Band band;
    private readonly (int Microphone, byte[] Levels)[] channels;

    /// <param name="sound">Its band is shown, with a little more on both sides.</param>
    /// <param name="clips">Its audio.</param>
    /// <param name="microphones">The channels to show, in order.</param>
    public SoundPicture(SoundEvent sound, AlignedClips clips, int[] microphones)
    {
        int length = clips.Channels[microphones[0]].Length;
        (leadSeconds, seconds) = (clips.LeadSeconds, (double)length / clips.SampleRate);
        double margin = 0.25 * (sound.Band.HighHz - sound.Band.LowHz);
        band = new Band(Math.Max(0, sound.Band.LowHz - margin), Math.Min(clips.SampleRate / 2.0, sound.Band.HighHz + margin));

        // The window is a compromise between the length of a column and the height of a row.
        double column = (double)length / Columns, row = Rows * clips.SampleRate / (band.HighHz - band.LowHz);
        int window = (int)Math.Max(2 * column, Math.Min(4 * column, row));
        var fft = new Fft(Math.Max(Fft.MinLength, (int)BitOperations.RoundUpToPowerOf2((uint)window)));
        float[] taper = Taper.Tukey(window, 0.5);
        channels = [.. microphones.Select(one => (one, Shade(Decibels(clips.Channels[one], clips.SampleRate, fft, taper))))];
    }

    public void Write(Utf8JsonWriter json)
    {
        json.WriteStartObject("picture");
        json.WriteNumber("lead", leadSeconds);
        json.WriteNumber("seconds", seconds);
        json.WriteArray<double>("band", [band.LowHz, band.HighHz], json.WriteNumberValue);
        json.WriteArray("channels", channels, channel =>
        {
            json.WriteStartObject();
            json.WriteNumber("microphone", channel.Microphone);
            json.WriteBase64String("levels", channel.Levels);
            json.WriteEndObject();
        });
        json.WriteEndObject();
    }

    private static byte[] Shade(double[] decibels)
    {
        double peak = decibels.Max(), median = decibels.Order().ElementAt(decibels.Length / 2);
        double range = Math.Clamp(peak - median, LeastRangeDb, MostRangeDb), white = Math.Max(median, peak - range);
        return Array.ConvertAll(decibels, level => (byte)(255 * Math.Clamp((level - white) / range, 0, 1)));
    }

    /// <summary>[row from the top, column]</summary>
    private double[] Decibels(float[] clip, int sampleRate, Fft fft, float[] taper)
    {
        double[] decibels = new double[Rows * Columns];
        float[] re = new float[fft.Length], im = new float[fft.Length];
        int BinOf(int edge) =>
            (int)Math.Round(double.Lerp(band.HighHz, band.LowHz, (double)edge / Rows) * fft.Length / sampleRate);
        for (int column = 0; column < Columns; column++)
        {
            Array.Clear(re);
            Array.Clear(im);
            int start = (int)((column + 0.5) * clip.Length / Columns) - (taper.Length / 2);
            for (int n = Math.Max(0, -start); n < Math.Min(taper.Length, clip.Length - start); n++)
            {
                re[n] = taper[n] * clip[start + n];
            }

            fft.Forward(re, im);
            for (int row = 0; row < Rows; row++)
            {
                IEnumerable<int> bins = Enumerable.Range(BinOf(row + 1), Math.Max(1, BinOf(row) - BinOf(row + 1)));
                double power = bins.Average(bin => (re[bin] * re[bin]) + (im[bin] * im[bin]));
                decibels[(row * Columns) + column] = 10 * Math.Log10(power + 1e-30);
            }
        }

        return decibels;
    }
}
