using System.Globalization;
using System.Reflection;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Wav2Pos.Evaluation;
using Wav2Pos.Files;
using Wav2Pos.Geometry;

namespace Wav2Pos.Cli.Tests;

public sealed partial class DemoTests
{
    [Fact]
    public void The_demo_tracks_its_talker_and_the_readme_example_does_the_same()
    {
        using var folder = new TempFolder();

        Outcome outcome = CommandLine.Run("demo", "-o", folder.Path);

        IReadOnlyList<TruthPoint> truth = TruthFile.Read(folder["truth.csv"]);
        Assert.Equal((0, ""), (outcome.ExitCode, outcome.Error));
        Assert.Contains("Mean error", outcome.Output);
        Assert.InRange(new TrackScore(TrackFile.Read(folder["track.csv"]), truth).MeanMetres, 0, 0.04);

        string example = Examples("README.md").Single().Replace("wav2pos-demo", folder.Path.Replace('\\', '/'));
        Assembly program = Compile($"{example}\nWav2Pos.Files.TrackFile.Write(args[0], track);");
        program.EntryPoint!.Invoke(null, [new[] { folder["example.csv"] }]);
        Assert.InRange(new TrackScore(TrackFile.Read(folder["example.csv"]), truth).MeanMetres, 0, 0.04);
    }

    [Fact]
    public void The_library_page_compiles() => Assert.NotNull(Compile(string.Join('\n', Examples("docs/library.md"))).EntryPoint);

    [Fact]
    public void The_example_of_methods_of_ones_own_runs_and_is_scored()
    {
        using var folder = new TempFolder();
        Scenes.Make(Scenes.Easy with { MicrophoneCount = 6, Seconds = 1, Room = Box.Room(4, 3.5, 2.6) }).Save(folder["scene"]);
        string example = Examples("docs/extending.md").Single()
            .Replace("Console.WriteLine(", "File.WriteAllLines(args[1], [$\"{delaysError:R}\", $\"{methodError:R}\"]); _ = (");

        Compile(example).EntryPoint!.Invoke(null, [new[] { folder["scene"], folder["errors.txt"] }]);

        double[] metres =
            [.. File.ReadLines(folder["errors.txt"]).Select(line => double.Parse(line, CultureInfo.CurrentCulture))];
        Assert.InRange(metres[0], 0, 0.15);
        Assert.InRange(metres[1], 0.3, 2.9);
    }

    [Fact]
    public void The_demo_keeps_off_a_recording_of_the_user()
    {
        using var folder = new TempFolder();
        string audio = folder.Write("audio.wav", "precious");

        Outcome outcome = CommandLine.Run("demo", "-o", folder.Path);

        Assert.Equal((2, "precious"), (outcome.ExitCode, File.ReadAllText(audio)));
    }

    private static IEnumerable<string> Examples(string page) =>
        CodeBlock().Matches(File.ReadAllText(Path.Combine(Repository.Root, page))).Select(match => match.Groups[1].Value);

    /// <summary>As in a new console project, with its implicit usings.</summary>
    private static Assembly Compile(string code)
    {
        const string ImplicitUsings = """
            global using System;
            global using System.Collections.Generic;
            global using System.IO;
            global using System.Linq;
            """;
        string[] assemblies = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator);
        var compilation = CSharpCompilation.Create(
            $"Example{Guid.NewGuid():N}",
            [CSharpSyntaxTree.ParseText(ImplicitUsings), CSharpSyntaxTree.ParseText(code)],
            assemblies.Select(path => MetadataReference.CreateFromFile(path)));
        using var image = new MemoryStream();
        Assert.Empty(compilation.Emit(image).Diagnostics
            .Where(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error)
            .Select(error => error.ToString()));
        return Assembly.Load(image.ToArray());
    }

    [GeneratedRegex("```csharp\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex CodeBlock();
}
