using Wav2Pos.Geometry;

namespace Wav2Pos.Tests.Audio;

/// <summary>Parts that follow each other, and files that start at different times.</summary>
public sealed class TimelineTests : TakeTest
{
    private const long Noon = 12 * 3600 * 16_000;

    [Theory]
    [InlineData("T001_0001,T001_0002,T001_0003", Noon)]
    [InlineData("ZOOM0001,ZOOM0001-0001,ZOOM0001-0002", 0L)]
    [InlineData("start,middle,end", Noon)]
    [InlineData("T001_0001,T001_0002,T001_0003", (2 * Noon) - 7000)]
    [InlineData("00000009,00000010,00000011", null)]
    [InlineData("take,take part 2,take part 3", null)]
    public void Parts_are_joined(string names, long? start)
    {
        SaveParts(names, start, Take, ..6000, 6000..12_000, 12_000..);

        Assert.Equal(Take, Read());
        Assert.Equal(Take[2..], Read("a,b", channels: [3, 4]));
        Assert.Equal(start is null ? 2 : 0, Warnings.Count(warning => warning.Contains("no time stamps")));
    }

    [Theory]
    [InlineData("T1_Tr#,T1_Tr#-0001", "Tr1,Tr2,Tr3,Tr4", Noon)]
    [InlineData("mic#,mic# part 2", FourMicrophones, null)]
    [InlineData("T001_Tr#,T001_0002_Tr#", FourMicrophones, Noon)]
    [InlineData("mic#_1,mic#_2", FourMicrophones, null)]
    public void The_parts_of_each_track_are_joined(string pattern, string microphones, long? start)
    {
        for (int track = 0; track < Take.Length; track++)
        {
            SaveParts(pattern.Replace("#", $"{track + 1}"), start, [Take[track]], ..9000, 9000..);
        }

        Assert.Equal(Take, Read(microphones));
    }

    [Fact]
    public void Parts_of_linked_tracks_and_of_a_mix_are_joined_too()
    {
        SaveParts("Z1_LR,Z1_LR-0001", Noon, Take[2..], ..9000, 9000..);
        SaveParts("Z1_Tr12,Z1_Tr12-0001", Noon, Take[..2], ..9000, 9000..);
        SaveParts("Z1_Tr3,Z1_Tr3-0001", Noon, [Take[2]], ..9000, 9000..);

        Assert.Equal(Take[..3], Read("a,b,c"));
        Assert.Empty(Warnings);
    }

    [Fact]
    public void A_gap_is_named_and_filled_and_an_overlap_is_named_and_used_once()
    {
        SaveParts("a_1,a_2,a_3", Noon, Take, ..5000, 5160..12_000, 7000..);
        Refusal.Says(() => Read(), "an overlap of 0.31", "a_2.wav and a_3.wav");
        SaveParts("a_1,a_2,a_3", Noon, Take, ..5000, 5160..12_000, 11_200..);

        Assert.Equal(Take.Select(channel => (float[])[.. channel[..5000], .. new float[160], .. channel[5160..]]), Read());
        Assert.Contains("a gap of 0.01 s between a_1.wav and a_2.wav", Warnings[0]);
        Assert.Contains("an overlap of 0.05 s between a_2.wav and a_3.wav", Warnings[1]);
    }

    [Theory]
    [InlineData("a_0001,a_0002", Noon, "a gap of 43199 s")]
    [InlineData("a_0001,a_0003", null, "a gap in the numbers")]
    [InlineData("take1,take2", null, "8 channels in 2 files")]
    public void Files_that_are_not_consecutive_are_refused(string names, long? secondStart, string cause)
    {
        new WavBytes { TimeReference = 0 * secondStart }.Save(Folder[$"{names.Split(',')[0]}.wav"], Take);
        new WavBytes { TimeReference = secondStart }.Save(Folder[$"{names.Split(',')[1]}.wav"], Noise.Channels(new(2), 4, 900));

        Refusal.Says(() => Read(), cause);
    }

    [Fact]
    public void Numbered_files_that_fit_the_table_side_by_side_are_not_joined()
    {
        new WavBytes().Save(Folder["rec_0001.wav"], Take[..2]);
        new WavBytes().Save(Folder["rec_0002.wav"], Take[2..]);

        Assert.Equal(Take, Read());
        Assert.Equal(Take, Read((MicrophoneArray?)null));
        Assert.Equal(Take[..2], Read("a,b", channels: [1, 2]));
    }

    [Fact]
    public void Files_are_lined_up_on_the_first_microphone_by_their_time_stamps()
    {
        for (int seed = 0; seed < 8; seed++)
        {
            var random = new Random(seed);
            int[] starts = [.. Take.Select(_ => random.Next(seed % 2 == 0 ? 30 : 9000))];
            foreach ((int track, int start) in starts.Index())
            {
                SaveParts($"mic{track + 1}", seed < 4 ? Noon : (2 * Noon) - 10, [Take[track]], start..);
            }

            float[] Heard(float[] channel, int start) => [.. new float[start], .. channel[start..]];
            Assert.Equal(Take.Zip(starts, Heard).ToArray().Cut(starts[0]..), Read());
            Assert.Contains("Times count from the start of mic1.wav", Notes[^1]);
        }

        Assert.Empty(Warnings);
    }

    [Theory]
    [InlineData(null, "mic4.wav has none")]
    [InlineData(0L, "no time that all of them share")]
    public void Time_stamps_that_cannot_line_files_up_get_a_warning(long? last, string cause)
    {
        foreach ((int track, long? start) in new[] { Noon, Noon + 5, Noon, last }.Index())
        {
            SaveParts($"mic{track + 1}", start, [Take[track]], ..);
        }

        Assert.Equal(Take, Read());
        Assert.Contains(cause, Assert.Single(Warnings));
    }

    private void SaveParts(string names, long? start, float[][] channels, params Range[] ranges)
    {
        foreach ((string name, Range range) in names.Split(',').Zip(ranges))
        {
            var format = new WavBytes { TimeReference = (start + range.Start.Value) % (2 * Noon) };
            format.Save(Folder[$"{name}.wav"], channels.Cut(range));
        }
    }
}
