using System.Reflection;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Wav2Pos.Cli.Tests;

/// <summary>The README and the pages under docs, with the examples in them.</summary>
internal static class Manual
{
    /// <summary>Relative to the checkout.</summary>
    public static IEnumerable<string> Pages => Directory
        .GetFiles(Path.Combine(Repository.Root, "docs"), "*.md", SearchOption.AllDirectories)
        .Select(path => Path.GetRelativePath(Repository.Root, path))
        .Append("README.md");

    public static string Read(string page) => File.ReadAllText(Path.Combine(Repository.Root, page)).ReplaceLineEndings("\n");

    public static IEnumerable<string> Blocks(string page, string language) =>
        Regex.Matches(Read(page), $"(?sm)^```{language}\n(.*?)^```").Select(match => match.Groups[1].Value);

    /// <summary>As in a new console project, with its implicit usings.</summary>
    public static Assembly Compile(string code)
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
}
