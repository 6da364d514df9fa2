using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Search;

namespace Wav2Pos.Methods;

/// <summary>A user's estimator, which is spoken to in the user's own order of channels and coordinates.</summary>
internal sealed class CustomMethod(Func<IPositionEstimator> create) : LocationMethod
{
    private const int MostProposals = 12;

    internal override DelayModel? Delays => null;

    internal override IFrameEstimator CreateEstimator(Rig rig, LocatorOptions options) =>
        new Estimator(create(), rig, options.SpeedOfSound);

    private sealed class Estimator(IPositionEstimator estimator, Rig rig, double speedOfSound) : IFrameEstimator
    {
        private readonly int[] inUsersOrder =
            [.. Enumerable.Range(0, rig.Positions.Length).OrderBy(place => rig.Channels[place])];
        private readonly Point3[] microphones = [.. rig.Microphones.Select(microphone => microphone.Position).OfType<Point3>()];
        private readonly Box bounds = new(rig.Bounds.Min + rig.Origin, rig.Bounds.Max + rig.Origin);

        public void Estimate(ReadOnlySpan<FrameSpectra> frames, ReadOnlySpan<FrameEstimate> estimates)
        {
            for (int place = 0; place < frames.Length; place++)
            {
                float[][] samples = frames[place].Frame.Samples;
                float[][] windows = Array.ConvertAll(inUsersOrder, channel => samples[channel]);
                estimates[place].Proposals.AddRange(estimator.Locate(windows, microphones, bounds, speedOfSound)
                    .Select(ProposalOf).OrderByDescending(proposal => proposal.LogOdds).Take(MostProposals));
            }
        }

        private Proposal ProposalOf((Point3 Position, double Probability) guess)
        {
            if (!guess.Position.IsFinite || guess.Probability is not (>= 0 and <= 1))
            {
                throw new InputException(
                    $"{estimator.GetType().Name} gave {guess.Position} "
                    + FormattableString.Invariant($"a probability of {guess.Probability}. ")
                    + "Give a finite position, and a probability from 0 to 1.");
            }

            Point3 local = rig.ToLocal(guess.Position);
            return new Proposal(local, rig.CovarianceAt(local), Strength: 0, Odds.FromProbability(guess.Probability));
        }
    }
}
