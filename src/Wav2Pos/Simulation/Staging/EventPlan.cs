using System.Numerics;
using System.Numerics.Tensors;
using Wav2Pos.Dsp;
using Wav2Pos.Geometry;

namespace Wav2Pos.Simulation.Staging;

/// <summary>A sound to be played.</summary>
/// <param name="Seconds">When.</param>
/// <param name="Position">Where.</param>
/// <param name="Samples">What it is at 1 m.</param>
internal sealed record Emission(double Seconds, Point3 Position, float[] Samples);

/// <summary>The way from a place to a microphone: a delay in whole samples, and then a response.</summary>
internal sealed record Response(int Delay, float[] Samples);

/// <summary>All that makes a scene of separate sounds.</summary>
internal sealed record EventPlan(int SampleRate, double Seconds, Point3[] Microphones, Emission[] Emissions)
{
    public Box? Room { get; init; }

    /// <summary>The standard deviation, along each axis, of the error in a microphone's stated position.</summary>
    public required double SurveyMetres { get; init; }

    /// <summary>The RMS of the background noise.</summary>
    public required double Noise { get; init; }

    /// <summary>Gives each microphone's response to a place.</summary>
    public required Func<Point3, Response[]> Responses { get; init; }

    public EventScene Render(Random random, CancellationToken cancellation)
    {
        float[][] audio = [.. Microphones.Select(_ => Background(random))];
        Dictionary<int, Fft> transforms = [];
        foreach (Emission emission in Emissions)
        {
            cancellation.ThrowIfCancellationRequested();
            foreach ((float[] channel, Response response) in audio.Zip(Responses(emission.Position)))
            {
                float[] heard = Convolve(emission.Samples, response.Samples, transforms);
                Levels.Add(channel.AsSpan(Math.Min(channel.Length, SampleAt(emission) + response.Delay)), heard, 1);
            }
        }

        float peak = audio.Max(channel => Levels.Peak(channel));
        Array.ForEach(audio, channel => Levels.Scale(channel, (float)random.Uniform(0.45, 0.9) / peak));
        var stated = new MicrophoneArray([.. Microphones.Select(position => position + (random.NormalPoint() * SurveyMetres))]);
        TrueEvent TruthOf(Emission emission) =>
            new((double)SampleAt(emission) / SampleRate, (double)emission.Samples.Length / SampleRate, emission.Position);
        TrueEvent[] truth = [.. Emissions.Select(TruthOf).OrderBy(sound => sound.Seconds)];
        return new EventScene(stated) { Audio = audio, SampleRate = SampleRate, Room = Room, Truth = truth };
    }

    private static float[] Convolve(float[] signal, float[] response, Dictionary<int, Fft> transforms)
    {
        int count = signal.Length + response.Length - 1;
        int length = Math.Max(Fft.MinLength, (int)BitOperations.RoundUpToPowerOf2((uint)count));
        Fft fft = transforms.TryGetValue(length, out Fft? known) ? known : transforms[length] = new Fft(length);

        // The square of a + ib has 2ab as its imaginary part. Both are brought to one size, or rounding would drown the smaller.
        float[] re = new float[length], im = new float[length];
        (float signalSize, float responseSize) = (TensorPrimitives.Norm(signal), TensorPrimitives.Norm(response));
        TensorPrimitives.Divide(signal, signalSize, re);
        TensorPrimitives.Divide(response, responseSize, im);
        fft.Forward(re, im);
        for (int bin = 0; bin < length; bin++)
        {
            (re[bin], im[bin]) = ((re[bin] * re[bin]) - (im[bin] * im[bin]), 2 * re[bin] * im[bin]);
        }

        fft.Inverse(re, im);
        TensorPrimitives.Multiply(im, signalSize * responseSize / (2 * length), im);
        return im[..count];
    }

    private int SampleAt(Emission emission) => (int)(emission.Seconds * SampleRate);

    /// <summary>Hiss and rumble, at a level of each microphone's own.</summary>
    private float[] Background(Random random)
    {
        float[] noise = random.WhiteNoise((int)(Seconds * SampleRate));
        float level = (float)(Noise * random.LogUniform(0.6, 1.6)), rumble = 0;
        for (int n = 0; n < noise.Length; n++)
        {
            rumble = (0.98f * rumble) + (0.2f * noise[n]);
            noise[n] = level * (noise[n] + rumble);
        }

        return noise;
    }
}
