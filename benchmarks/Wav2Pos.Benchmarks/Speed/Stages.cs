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

/// <summary>
/// Runs <see cref="StageBenchmarks"/>, and sets each stage beside the time that its arithmetic takes at the peak rate.
/// </summary>
internal static class Stages
{
    public static Command Command()
    {
        var command = new Command("stages", "Each stage's time for a frame, by BenchmarkDotNet. Run it with -c Release.");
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
        static string NameOf(BenchmarkReport report) => report.BenchmarkCase.Descriptor.WorkloadMethod.Name;
        BenchmarkReport peak = reports.Single(report => NameOf(report) == nameof(StageBenchmarks.Peak));
        double flopsPerMicrosecond = 2 * Math.Pow(StageBenchmarks.PeakSide, 3) / Microseconds(peak);
        var arithmetic = new Arithmetic(StageBenchmarks.Rig, new StageBenchmarks().ProposalsPerFrame);

        Console.WriteLine($"One thread's peak: {flopsPerMicrosecond / 1000:0} GFLOP/s.");
        Table.Header("One frame, on one thread", "µs", "MFLOP", "floor in µs", "bytes allocated");
        foreach (BenchmarkReport report in reports.Where(report => report != peak))
        {
            double? flops = NameOf(report) switch
            {
                nameof(StageBenchmarks.Condition) => arithmetic.Condition,
                nameof(StageBenchmarks.Analyse) => arithmetic.Analyse,
                nameof(StageBenchmarks.Onset) => arithmetic.Onset,
                nameof(StageBenchmarks.Search) => Arithmetic.Search,
                nameof(StageBenchmarks.Judge) => arithmetic.Judge,
                _ => null,
            };
            Table.Row(
                report.BenchmarkCase.Descriptor.WorkloadMethodDisplayInfo.Trim('\''),
                $"{Microseconds(report):0}",
                $"{flops / 1e6:0.0}",
                $"{flops / flopsPerMicrosecond:0}",
                $"{report.GcStats.GetBytesAllocatedPerOperation(report.BenchmarkCase)}");
        }
    }
}
