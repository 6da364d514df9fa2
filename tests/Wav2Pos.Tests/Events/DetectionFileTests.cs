using Wav2Pos.Audio;
using Wav2Pos.Events;
using Wav2Pos.Geometry;

namespace Wav2Pos.Tests.Events;

public sealed class DetectionFileTests : IDisposable
{
    private readonly TempFolder temp = new();
    private readonly List<string> warnings = [];
    private readonly Recording recording;

    /// <summary>Two recorders with two files each, a minute apart.</summary>
    public DetectionFileTests()
    {
        string[] names = ["A_20240501_050000", "A_20240501_050100", "B_20240501_050002", "B_20240501_050102"];
        Array.ForEach(names, name => new WavBytes().Save(temp[$"{name}.wav"], new float[100]));
        var stations = new MicrophoneArray([new Microphone("A", default(Point3)), new Microphone("B", new Point3(9, 0, 0))]);
        recording = Recording.Open(temp.Path, new() { Microphones = stations, ReadsDates = true, Note = _ => { } });
    }

    [Theory]
    [InlineData("Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\tLow Freq (Hz)\tHigh Freq (Hz)\tDelta Time (s)\tWho\n"
        + "1\tWaveform 1\t1\t1.5\t2\t2000\t6000\t0.5\tcall: # 2 (faint)\n"
        + "1\tSpectrogram 1\t1\t1.5\t2\t2000\t6000\t0.5\tcall: # 2 (faint)")]
    [InlineData("1,500000\t2,000000\tcall: # 2 (faint)\r\n\\\t2000,0\t6000,0\r\n")]
    [InlineData("Station1,Station2,From,To,F_Low,F_High,Species,Comments\n,,,,,,,Ignored\n"
        + "NA,,1.5,2,2000,6000,call: # 2 (faint),")]
    [InlineData("Calls of May\nstart (ms);end (ms);low (kHz);high (kHz);label\n1500;2000;2;6;\"call: # 2 (faint)\"")]
    [InlineData("start,end,fmin,fmax,label\n0:01.5,0:00:02,2000,6000,call: # 2 (faint)")]
    public void Every_program_gives_the_same_detection(string text) =>
        Assert.Equal([new Detection(1.5, 2, "call: # 2 (faint)") { Band = new(2000, 6000) }], Read("calls.txt", text));

    [Fact]
    public void Times_count_from_the_file_that_a_row_names_or_the_table_is_named_after()
    {
        const string BirdNet = "Start (s),End (s),Scientific name,Common name,Confidence";
        Detection[] expected = [new(65, 68, "Wren") { HeardAt = 1 }];

        Assert.Equal(expected, Read("B_20240501_050102.BirdNET.results.csv", $"{BirdNet}\n3.0,6.0,T. troglodytes,Wren,0.9"));
        Assert.Equal(expected, Read("all.csv", $"{BirdNet},File\n3,6,T. troglodytes,Wren,0.9,D:\\May\\B_20240501_050102.WAV"));
        Assert.Equal(expected, Read("all.csv", "file,start_time,end_time,Owl,Wren\nx/B_20240501_050102.wav,3,6,0,1.0"));
        Assert.Equal(expected, Read("all.csv", "Wren,notes,file,start_time,end_time\n1,checked,B_20240501_050102.wav,3,6"));
        Assert.Equal(expected,
            Read("all.txt", "Selection\tBegin Time (s)\tEnd Time (s)\tBegin Path\tFile Offset (s)\tCommon Name\n"
            + "1\t903\t906\t/x/B_20240501_050102.wav\t3\tWren"));
        Assert.Empty(warnings);
    }

    [Fact]
    public void Stations_are_found_by_name_and_labels_stay_text()
    {
        Detection read = Assert.Single(Read("locaR.csv", "Station1,Station2,From,To,Species\nB,NA,1,2,007"));

        Assert.Equal([1], read.Microphones);
        Assert.Equal("007", read.Label);
    }

    [Fact]
    public void A_long_label_is_cut_between_characters()
    {
        string kept = $"{new string('a', 499)}\U0001F426";

        Assert.Equal(kept, Assert.Single(Read("calls.csv", $"start,end,label\n1,2,{kept}\U0001F426")).Label);
    }

    [Fact]
    public void A_folder_gives_its_tables_and_rows_of_other_audio_are_left_out_with_a_warning()
    {
        temp.Write("settings.csv", "Overlap,Sensitivity\n0,1");
        temp.Write("calls.csv", "file,start,end\nA_20240501_050100.wav,1,2\nC_20240501_050100.wav,1,2");

        Assert.Equal([new Detection(61, 62) { HeardAt = 0 }], DetectionFile.Read([temp.Path], recording, warnings.Add));
        Assert.Contains("C_20240501_050100.wav", Assert.Single(warnings));
    }

    [Theory]
    [InlineData("name,x,y,z\na,0,0,0", "no table of detections")]
    [InlineData("start,end\n1,2\n5,4", "line 3", "from 5 to 4")]
    [InlineData("start,end\n1,", "line 2", "missing")]
    [InlineData("start,end\n1,5,2,5", "line 2", "decimal commas")]
    [InlineData("start,end,low,high\n1,2,6000,2000", "lower frequency first")]
    [InlineData("Station1,From,To\nC,1,2", "no station 'C'", "A, B")]
    [InlineData("file,start_time,end_time,Wren\nA_20240501_050000.wav,0,3,0.83", "threshold")]
    public void A_table_that_could_be_misread_is_refused(string text, params string[] parts) =>
        Refusal.Says(() => Read("calls.csv", text), ["calls.csv", .. parts]);

    public void Dispose()
    {
        recording.Dispose();
        temp.Dispose();
    }

    private IReadOnlyList<Detection> Read(string name, string text) =>
        DetectionFile.Read([temp.Write(name, text)], recording, warnings.Add);
}
