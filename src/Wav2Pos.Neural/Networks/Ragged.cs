using static TorchSharp.torch;

namespace Wav2Pos.Neural.Networks;

/// <summary>
/// Sets of different sizes, one per example, laid side by side. A short set repeats its first member, which leaves its
/// maximum as it is.
/// </summary>
internal sealed class Ragged
{
    private readonly int[] counts;

    public Ragged(int[] counts)
    {
        this.counts = counts;
        Longest = counts.Max();
        IsEven = counts.Min() == Longest;
    }

    public int Longest { get; }

    public bool IsEven { get; }

    /// <summary>Lays out members that come example by example: [K, n] → [B, Longest, n].</summary>
    /// <param name="members">[K, n].</param>
    /// <param name="order">Which row of <paramref name="members"/> comes k-th, if not the k-th.</param>
    public Tensor Pad(Tensor members, List<long>? order = null)
    {
        if (IsEven && order is null)
        {
            return members.view(counts.Length, Longest, -1);
        }

        long[] places = new long[counts.Length * Longest];
        for (int example = 0, start = 0; example < counts.Length; start += counts[example++])
        {
            for (int slot = 0; slot < Longest; slot++)
            {
                int member = start + (slot < counts[example] ? slot : 0);
                places[(example * Longest) + slot] = order?[member] ?? member;
            }
        }

        return members.Take(places).view(counts.Length, Longest, -1);
    }

    /// <summary>Members without padding, in runs of neighbouring sets of one size: [K, n] → [sets, their size, n] each.</summary>
    public IEnumerable<Tensor> Runs(Tensor members, int mostSets)
    {
        List<(int Sets, int Size)> runs = [];
        foreach (int size in counts)
        {
            if (runs is [.., var last] && last.Size == size && last.Sets < mostSets)
            {
                runs[^1] = (last.Sets + 1, size);
            }
            else
            {
                runs.Add((1, size));
            }
        }

        return members.split([.. runs.Select(run => (long)run.Sets * run.Size)])
            .Zip(runs, (part, run) => part.view(run.Sets, run.Size, -1));
    }

    /// <summary>[B, Longest], false at the repeats.</summary>
    public Tensor IsMember(Device device) =>
        tensor(Enumerable.Range(0, Longest).ToArray(), device: device).lt(tensor(counts, device: device).unsqueeze(1));

    /// <summary>Each set's mean: [B, Longest, n] → [B, n].</summary>
    public Tensor Mean(Tensor padded)
    {
        if (IsEven)
        {
            return padded.mean([1]);
        }

        Tensor weights = IsMember(padded.device).to_type(padded.dtype).unsqueeze(1);
        return (weights / weights.sum(2, keepdim: true)).bmm(padded).squeeze(1);
    }
}
