using Wav2Pos.Audio;
using Wav2Pos.Geometry;

namespace Wav2Pos.Tests.Audio;

public sealed class ChannelMapTests : TakeTest
{
    private static readonly float[][] Mix = [Sum(0.4f, 0.3f, 0.1f, 0), Sum(0, 0.1f, 0.3f, 0.4f)];

    // A mix that went through a limiter or an equaliser is no plain sum, so only its name can tell.
    private static readonly float[][] Other = Noise.Channels(new Random(2), 2, Take[0].Length);

    [Fact]
    public void Named_tracks_are_found_in_any_order_among_any_others()
    {
        string[] names = ["R&D", "Küche", "mic 3", "Mic_10", "MixL", "spare"];
        float[][] tracks = ((float[][])[.. Take, .. Other]).Cut(..33);
        for (int seed = 0; seed < 30; seed++)
        {
            int[] order = [.. Enumerable.Range(0, 4 + (seed % 3))];
            new Random(seed).Shuffle(order);
            var format = new WavBytes { TrackNames = [.. order.Select(i => names[i])], HasTagsAtEnd = seed % 2 == 0 };
            format.Save(Folder["a.wav"], [.. order.Select(i => tracks[i])]);

            Assert.Equal(tracks[..4], Read("r&d,Küche,mic3,mic10"));
            Assert.Contains($"by track name: r&d <- channel {Array.IndexOf(order, 0) + 1}, Küche <- ", Notes[seed]);
        }

        Assert.Empty(Warnings);
    }

    [Fact]
    public void A_caller_that_takes_no_notes_is_warned_of_a_new_order()
    {
        byte[] bytes = new WavBytes { TrackNames = ["b", "a"] }.Encode(Take[1], Take[0]);
        using var pipe = Recording.FromStream(new Trickle(bytes, 999), new() { Microphones = Named("a,b"), Warn = Warnings.Add });

        Assert.Equal(Take[..2], pipe.ReadToEnd());
        Assert.Contains("a <- channel 2, b <- channel 1", Assert.Single(Warnings));
    }

    [Theory]
    [InlineData("mic2,mic1,boom,mic4", "channel 2 is named mic1")]
    [InlineData("mic1,mic1,mic3,mic4", "several tracks named mic1")]
    public void Track_names_that_fit_in_part_and_go_against_the_order_are_refused(string tracks, string cause)
    {
        new WavBytes { TrackNames = tracks.Split(',') }.Save(Folder["a.wav"], Take);

        Refusal.Says(() => Read(), cause, "--channels");
        Assert.Equal(Take, Read(channels: [1, 2, 3, 4]));
    }

    [Fact]
    public void Files_and_tracks_that_are_named_against_each_other_are_refused()
    {
        new WavBytes { TrackNames = ["b"] }.Save(Folder["a.wav"], Take[0]);
        new WavBytes { TrackNames = ["a"] }.Save(Folder["b.wav"], Take[1]);

        Refusal.Says(() => Read("a,b"), "the file a.wav", "the track in b.wav");
    }

    [Fact]
    public void Broken_track_names_get_a_warning_and_their_entities_are_not_resolved()
    {
        new WavBytes { TrackNames = ["&secret;", "b", "c", "d"] }.Save(Folder["a.wav"], Take);

        Assert.Equal(Take, Read());
        Assert.Contains("iXML", Assert.Single(Warnings));
    }

    [Theory]
    [InlineData("MixL,MixR")]
    [InlineData("L,R")]
    public void A_mix_is_known_by_its_name_where_the_other_names_do_not_fit(string mix)
    {
        new WavBytes { TrackNames = $"{mix},Tr1,Tr2,Tr3,Tr4".Split(',') }.Save(Folder["a.wav"], [.. Other, .. Take]);

        Assert.Equal(Take, Read());
        Assert.Contains("Left out: channel 1, channel 2", Assert.Single(Notes));
    }

    [Theory]
    [InlineData(0, 2)]
    [InlineData(4, 2)]
    [InlineData(0, 1)]
    public void A_mix_without_a_name_is_known_by_its_sound(int place, int count)
    {
        new WavBytes().Save(Folder["a.wav"], [.. Take[..place], .. Mix[..count], .. Take[place..]]);

        Assert.Equal(Take, Read());
    }

    [Fact]
    public void Extra_channels_that_are_no_sum_are_refused_with_both_possibilities()
    {
        new WavBytes().Save(Folder["a.wav"], [.. Other, .. Take]);
        Refusal.Says(() => Read(), "--channels 1-4 if", "--channels 3-6 if");

        // Either of two copies could be the extra one.
        new WavBytes().Save(Folder["a.wav"], [.. Take, Take[0]]);
        Refusal.Says(() => Read(), "--channels 1-4 if", "--channels 2-5 if");
    }

    [Theory]
    [InlineData("T1_LR.WAV", FourMicrophones)]
    [InlineData("T1_TrLR.WAV", FourMicrophones)]
    [InlineData("T1_MIX.WAV", "Tr1,Tr2,Tr3,Tr4")]
    public void A_mix_file_is_left_out_with_a_note(string mix, string names)
    {
        new WavBytes().Save(Folder[mix], Other);
        SaveTracks("T1_Tr", "1", "2", "3", "4");

        Assert.Equal(Take, Read(names));
        Assert.Contains(Notes, note => note.Contains("Left out") && note.Contains(mix));
        Assert.Empty(Warnings);
    }

    [Fact]
    public void Picks_count_a_mix_file_and_are_warned_of_it()
    {
        new WavBytes().Save(Folder["T1_LR.WAV"], Other);
        SaveTracks("T1_Tr", "1", "2", "3", "4");

        Assert.Equal(Take, Read(channels: [3, 4, 5, 6]));
        Assert.Equal(Take[2..], Read(channels: [5, 6]));
        Refusal.Says(() => Read(channels: [1, 3]), "T1_LR.WAV channel 1", "3,4,5,6");
        Assert.Empty(Warnings);
        Read(channels: [1, 2, 3, 4]);
        Assert.Contains("named as a mix", Assert.Single(Warnings));
    }

    [Theory]
    [InlineData("12", "3", "4")]
    [InlineData("1", "2", "34")]
    [InlineData("12", "34")]
    [InlineData("1", "2_3", "4")]
    [InlineData("910", "11", "12")]
    public void Linked_tracks_take_the_places_of_their_numbers(params string[] numbers)
    {
        SaveTracks("TAKE01_Tr", numbers);
        using var listed = Recording.Open([.. Directory.GetFiles(Folder.Path).Order(StringComparer.Ordinal)]);

        Assert.Equal(Take, Read());
        Assert.Equal(Take, listed.ReadToEnd());
    }

    [Fact]
    public void Linked_tracks_are_matched_by_name()
    {
        SaveTracks("TAKE01_Tr", "12", "3", "4");

        Assert.Equal([Take[3], Take[1], Take[0]], Read("Tr4,Tr2,Tr1"));
    }

    [Fact]
    public void A_stereo_file_that_is_named_for_one_microphone_gives_its_left_channel()
    {
        new WavBytes().Save(Folder["door.wav"], Take[1], Other[0]);
        new WavBytes().Save(Folder["window.wav"], Take[0]);

        Assert.Equal(Take[..2], Read("window,door"));
        Assert.Contains("left channel", Assert.Single(Warnings));
        Refusal.Says(() => Read("a,b"), "--channels 1,3 for the first of each file");
    }

    [Fact]
    public void Twelve_is_only_a_number_among_other_stereo_files()
    {
        new WavBytes().Save(Folder["rec11.wav"], Take[..2]);
        new WavBytes().Save(Folder["rec12.wav"], Take[2..]);

        Assert.Equal(Take, Read());
    }

    [Theory]
    [InlineData("6,3,5,4", null, false)]
    [InlineData("5,2,4,3", null, false)]
    [InlineData("4,1,3,2", null, true)]
    [InlineData("6,3,5,4", new[] { 6, 3, 5, 4 }, false)]
    public void A_channel_column_picks_the_channels(string column, int[]? picks, bool isMix)
    {
        // So many other channels come first that the column's lowest number is the take's first. A mix is not counted.
        new WavBytes().Save(Folder["a.wav"], [.. isMix ? Mix : Other[..(column[0] - '4')], .. Take]);
        string rows = string.Concat(column.Split(',').Select(number => $"{number},{number},0,0\n"));
        var microphones = MicrophoneArray.Load(Folder.Write("mics.csv", $"channel,x,y,z\n{rows}"));

        Assert.Equal(Take, Read(microphones, picks));
        Assert.Single(Notes);
    }

    [Fact]
    public void Rows_that_were_sorted_as_text_get_a_warning_unless_names_decide()
    {
        SaveTracks("mic", "1", "2", "9", "10");
        Assert.Equal([Take[0], Take[3], Take[1], Take[2]], Read("mic1,mic10,mic2,mic9"));
        Assert.Empty(Warnings);

        Assert.Equal(Take, Read("p1,p10,p2,p9"));
        Assert.Contains("sorted as text: p10 comes before p2", Assert.Single(Warnings));
    }

    [Fact]
    public void Other_kinds_of_file_in_a_folder_are_used_only_if_they_are_needed()
    {
        SaveTracks("Tr", "1", "2", "3");
        File.WriteAllBytes(Folder["Tr4.aif"], ContainerBytes.Encode("aiff", new WavBytes(), [Take[3]]));
        Folder.Write("session.mp4", "never opened");

        Assert.Equal(Take, Read());
        Assert.Contains("session.mp4", Assert.Single(Warnings));
    }

    private static float[] Sum(params float[] weights) =>
        [.. Take[0].Select((_, n) => weights.Zip(Take, (weight, track) => weight * track[n]).Sum())];

    /// <summary>Saves the take's channels in turn. A number that is written as two gets two of them.</summary>
    private void SaveTracks(string prefix, params string[] numbers)
    {
        int next = 0;
        foreach (string number in numbers)
        {
            bool isPair = number is "34" or "2_3" or "910" || (number == "12" && next == 0);
            new WavBytes().Save(Folder[$"{prefix}{number}.WAV"], Take[next..(next += isPair ? 2 : 1)]);
        }
    }
}
