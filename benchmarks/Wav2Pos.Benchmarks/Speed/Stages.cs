using System.CommandLine;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Perfolizer.Horology;

namespace Wav2Pos.Benchmarks.Speed;

/// <summary>Runs <see cref="StageBenchmarks"/>, and sets each stage against the whole and the machine's own rates.</summary>
internal static class Stages
{
    public static Command Command()
    {
        var command = new Command("stages", "Each stage's share of a frame, by BenchmarkDotNet. Run it with -c Release.");
        command.SetAction(_ => Run());
        return command;
    }

    private static void Run()
    {
        // In this process, since a generated project would copy libtorch.
        Job job = Job.Default.WithToolchain(InProcessEmitToolchain.Instance).WithWarmupCount(2).WithIterationCount(7)
            .WithIterationTime(TimeInterval.FromMilliseconds(200));
        IConfig config = ManualConfig.CreateEmpty()
            .AddJob(job)
            .AddDiagnoser(MemoryDiagnoser.Default)
            .AddLogger(NullLogger.Instance)
            .WithOptions(ConfigOptions.DisableLogFile);
        BenchmarkReport[] reports = [.. BenchmarkRunner.Run<StageBenchmarks>(config).Reports];
        static double Microseconds(BenchmarkReport report) => report.ResultStatistics!.Median / 1000;
        static bool IsStage(BenchmarkReport report) => report.BenchmarkCase.Descriptor.HasCategory(StageBenchmarks.Stage);
        static bool IsYardstick(BenchmarkReport report) => report.BenchmarkCase.Descriptor.HasCategory(StageBenchmarks.Yardstick);
        double Of(string method) =>
            Microseconds(reports.Single(report => report.BenchmarkCase.Descriptor.WorkloadMethod.Name == method));
        double frame = reports.Where(IsStage).Sum(Microseconds);
        double fft = Of(nameof(StageBenchmarks.TorchFft)) / StageBenchmarks.FftBatch;
        double megaflopsPerMicrosecond = StageBenchmarks.ConvolutionMegaflops / Of(nameof(StageBenchmarks.TorchConvolution));

        Console.WriteLine($"libtorch on one thread: {fft:0.0} µs for a real FFT of 4096, "
            + $"{1000 * megaflopsPerMicrosecond:0} GFLOP/s of convolution.");
        Table.Header("On one thread", "µs", "share of a frame", "as FFTs", "as MFLOP of convolution", "bytes allocated");
        foreach (BenchmarkReport report in reports.Where(report => !IsYardstick(report)))
        {
            double time = Microseconds(report);
            Table.Row(
                report.BenchmarkCase.Descriptor.WorkloadMethodDisplayInfo.Trim('\''),
                $"{time:0.#}",
                IsStage(report) ? $"{100 * time / frame:0} %" : "",
                $"{time / fft:0.#}",
                $"{time * megaflopsPerMicrosecond:0.#}",
                $"{report.GcStats.GetBytesAllocatedPerOperation(report.BenchmarkCase)}");
        }
    }
}
