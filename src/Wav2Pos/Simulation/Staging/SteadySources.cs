using Wav2Pos.Geometry;
using Wav2Pos.Simulation.Sounds;

namespace Wav2Pos.Simulation.Staging;

/// <summary>Fans, fridges and projectors, which sound on and on from one place.</summary>
internal static class SteadySources
{
    private const double WallGapMetres = 0.25, ClearanceMetres = 1;
    private const int Attempts = 30;

    /// <summary>Draws their places, a metre from each other and from the places that are taken, if the room allows.</summary>
    public static Point3[] Place(SceneSettings settings, Box room, IEnumerable<Point3> taken, Random random)
    {
        List<Point3> places = [];
        for (int count = settings.SteadySourceCount.DrawWhole(random); places.Count < count;)
        {
            places.Add(Enumerable.Range(0, Attempts)
                .Select(_ => MicrophonePlan.Inside(room.Grow(-WallGapMetres), random))
                .MaxBy(place => Math.Min(ClearanceMetres, taken.Concat(places).Min(place.DistanceTo))));
        }

        return [.. places];
    }

    /// <summary>Adds one. Its power counts its reverberation, and is averaged over the microphones.</summary>
    public static void Add(
        float[][] audio, Studio studio, Point3 place, double power, Random random, CancellationToken cancellation)
    {
        float[][] heard = studio.Play(place, count => Appliances.Draw(random, count), audio[0].Length, cancellation);
        Levels.AddAtPower(audio, heard, power);
    }
}
