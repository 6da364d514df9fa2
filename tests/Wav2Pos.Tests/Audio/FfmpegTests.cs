using System.Diagnostics;
using System.Numerics.Tensors;
using Wav2Pos.Audio;
using Wav2Pos.Audio.Decoding;

namespace Wav2Pos.Tests.Audio;

public sealed class FfmpegTests : TakeTest
{
    [Fact]
    public void Lossy_files_line_up_to_the_sample_and_get_one_warning()
    {
        Encode("-af pan=mono|c0=c0 -ar 44100 mic1.mp3 -af pan=mono|c0=c1 -ar 48000 mic2.m4a "
            + "-af pan=mono|c0=c2 mic3.opus -af pan=mono|c0=c3 mic4.ogg");

        foreach ((float[] original, float[] decoded) in Take.Zip(Read()))
        {
            float Match(int lag) => TensorPrimitives.Dot(original.AsSpan(4000, 4000), decoded.AsSpan(4000 + lag, 4000));
            Assert.Equal(0, Enumerable.Range(-2000, 4000).MaxBy(Match));
        }

        Assert.Contains("tens of milliseconds", Assert.Single(Warnings));
    }

    [Fact]
    public void The_streams_of_a_video_are_channels_and_keep_their_starts()
    {
        Encode("-f lavfi -i color=s=16x16:d=1 -filter_complex "
            + "[0]pan=stereo|c0=c0|c1=c1[a];[0]pan=stereo|c0=c2|c1=c3,atrim=start_sample=1600[b] "
            + "-map 1 -map [a] -map [b] -c:v mjpeg -c:a pcm_s16le file:-a;$(b).mkv");
        float[][] read = Read();

        Assert.Equal(Take[..2], read[..2]);
        Assert.Equal(Take.Cut(1600..), read.Cut(1600..));
        Assert.Contains("mic3 <- stream 2 channel 1", Assert.Single(Notes));
        Assert.Empty(Warnings);
    }

    [Theory]
    [InlineData("-c:a pcm_s24be a.aiff")]
    [InlineData("-c:a pcm_f32be a.aifc")]
    [InlineData("-c:a pcm_s24le a.caf")]
    [InlineData("-c:a pcm_f64le a.w64")]
    public void What_ffmpeg_writes_is_read_without_it(string output)
    {
        Encode(output);
        using var recording = Recording.FromStream(File.OpenRead(Directory.GetFiles(Folder.Path)[0]));

        Assert.Equal(Take, recording.ReadToEnd());
    }

    [Fact]
    public void A_playlist_cannot_name_other_files_and_a_silent_video_is_refused()
    {
        Encode("-f lavfi -i color=s=16x16:d=0.1 -ac 1 -map 0 other.mp3 -map 1 -c:v mjpeg silent.mov");
        string playlist = Folder.Write("list.mp3", "ffconcat version 1.0\nfile other.mp3\n");

        Refusal.Says(() => Recording.Open(playlist), "list.mp3", "ffmpeg cannot read it");
        Refusal.Says(() => Recording.Open(Folder["silent.mov"]), "silent.mov has no audio");
    }

    [Fact]
    public void Compressed_audio_in_a_pipe_is_refused_with_the_way_round() =>
        Refusal.Says(() => Recording.FromStream(new Trickle([.. "OggS\0\0\0\0"u8], 9)), "compressed", "-f wav -");

    /// <summary>Has ffmpeg write the take into the folder.</summary>
    private void Encode(string arguments)
    {
        string? program = Ffmpeg.Find();
        Assert.SkipWhen(program is null, "Needs ffmpeg on the PATH.");
        string input = new WavBytes().Save(Folder["input"], Take);
        var start = new ProcessStartInfo(program, $"-nostdin -v error -i input {arguments}") { WorkingDirectory = Folder.Path };
        using Process process = Process.Start(start)!;
        process.WaitForExit();
        File.Delete(input);
        Assert.Equal(0, process.ExitCode);
    }
}
