using System.Numerics.Tensors;
using Wav2Pos.Audio;
using Wav2Pos.Dsp;
using Wav2Pos.Evaluation;
using Wav2Pos.Geometry;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using Wav2Pos.Neural.Site;
using Wav2Pos.Neural.Site.Training;
using Wav2Pos.Simulation;

namespace Wav2Pos.Benchmarks.Accuracy;

/// <summary>What the paper claims beyond the source's position, for a site model of one array, on speech.</summary>
internal static class SiteModels
{
    private const int SceneSamples = 32768;

    /// <summary>Frame by frame in the room of <c>--lived-in --studio 1</c>. Every setup has the same known microphones.</summary>
    public static void Setups(Study study)
    {
        using var model = SiteModel.From(ModelFiles.Open(study.ModelName, SiteNetwork.Kind));
        SiteArray array = model.Notes.ToArray()!;
        SceneSettings room = SettingsFor(array) with { LivedIn = true, StudioSeed = 1, T60Seconds = 0.45, SnrDb = 20 };
        Example[][] scenes =
        [
            .. study.Over(room, scene => Examples.Align(Examples.Of(scene), array), study.Speech)
                .Where(frames => frames.Length > 0)
                .Select(frames => model.Prepare(frames, new() { MaxDegreeOfParallelism = study.Threads })),
        ];

        double[] Errors(int known, bool hearsOthers, bool hearsSource, Func<Example, Mask, Prediction, double> error)
        {
            var random = new Random(1);
            Mask Draw(Example frame)
            {
                int[] rows = frame.Clip.ShuffledRows(random);
                return hearsOthers ? new Mask(rows[..known], rows[known..], [], hearsSource)
                    : new Mask(rows[..known], [], [], hearsSource) { Hidden = rows[known..] };
            }

            return
            [
                .. from frames in scenes
                   let items = frames.Select(frame => (Frame: frame, Mask: Draw(frame))).ToArray()
                   select items.Zip(model.Predict(items), (item, found) => error(item.Frame, item.Mask, found)).Average(),
            ];
        }

        static double Cut(double metres) => Math.Min(metres, TrackScore.CutMetres);
        static double OfSource(Example frame, Mask _, Prediction found) => Cut(found.Source.DistanceTo(frame.Source));
        static double OfMicrophones(Example frame, Mask mask, Prediction found) =>
            mask.Unmeasured.Zip(found.Microphones, (row, at) => Cut(at.DistanceTo(frame.Clip.Microphones[row - 1]))).Average();

        double[] plain = Errors(known: 7, hearsOthers: false, hearsSource: false, OfSource);
        Table.Header("Setup", "Source with 7 known, cm", "Gain on 1a, cm", "Microphones with 9 known, cm");
        foreach ((string setup, bool others, bool source) in
            new[] { ("1a", false, false), ("1b", false, true), ("2a", true, false), ("2b", true, true) })
        {
            double[] errors = Errors(known: 7, others, source, OfSource);
            Table.Row(
                setup,
                Table.Centimetres(errors),
                Table.Centimetres(plain.Zip(errors, (before, after) => before - after)),
                others ? Table.Centimetres(Errors(known: 9, others, source, OfMicrophones)) : "");
        }
    }

    /// <summary>In white noise, beside the ideal low-pass filter whose cut-off is best for each channel of each scene.</summary>
    public static void Denoising(Study study)
    {
        var denoiser = new Denoiser(study.ModelName);
        SiteArray array = SiteNotes.From(ModelFiles.Open(study.ModelName, SiteNetwork.Kind)).ToArray()!;
        Table.Header("SNR, dB", "Gain of denoise, dB", "Gain of the best low-pass, dB");
        foreach (double snrDb in (double[])[-5, 0, 5, 10])
        {
            var gains = study.Over(SettingsFor(array) with { SnrDb = snrDb, NoiseColour = 0 }, Gains, study.Speech);
            Table.Row($"{snrDb}", $"{gains.Average(gain => gain.Network):0.0}", $"{gains.Average(gain => gain.LowPass):0.0}");
        }

        (double Network, double LowPass) Gains(Scene scene)
        {
            using var audio = Recording.FromSamples(scene.Audio, Acoustics.SampleRate);
            var channels = scene.Audio.Zip(scene.CleanAudio!, denoiser.Denoise(audio, scene.Microphones))
                .Select(channel => (Noisy: channel.First, Clean: channel.Second, Denoised: channel.Third)).ToArray();
            return (
                channels.Average(one => Decibels(ErrorOf(one.Noisy, one.Clean) / ErrorOf(one.Denoised, one.Clean))),
                channels.Average(one => Decibels(ErrorOf(one.Noisy, one.Clean) / LeastLowPassError(one.Noisy, one.Clean))));
        }
    }

    private static SceneSettings SettingsFor(SiteArray array) => new()
    {
        Seconds = (double)SceneSamples / Acoustics.SampleRate,
        Microphones = new MicrophoneArray(array.Positions),
        KeepCleanAudio = true,
    };

    private static double Decibels(double powerRatio) => 10 * Math.Log10(powerRatio);

    private static double ErrorOf(float[] estimate, float[] clean) => Math.Pow(TensorPrimitives.Distance(estimate, clean), 2);

    /// <summary>A filter's error is the noise under its cut-off and the signal above it.</summary>
    private static double LeastLowPassError(float[] noisy, float[] clean)
    {
        double[] signal = PowerSpectrum(clean), noise = PowerSpectrum([.. noisy.Zip(clean, (sum, part) => sum - part)]);
        double error = signal.Sum(), least = error;
        for (int bin = 0; bin < signal.Length; bin++)
        {
            error += noise[bin] - signal[bin];
            least = Math.Min(least, error);
        }

        return least;
    }

    /// <summary>Up to the Nyquist frequency. It sums to the signal's energy.</summary>
    private static double[] PowerSpectrum(float[] samples)
    {
        float[] real = samples[..SceneSamples], imaginary = new float[SceneSamples];
        new Fft(SceneSamples).Forward(real, imaginary);
        return [.. real.Zip(imaginary, (re, im) => 2.0 * ((re * re) + (im * im)) / SceneSamples).Take(SceneSamples / 2)];
    }
}
