namespace Wav2Pos.Diagnosis;

/// <summary>A <see cref="RigReport"/> in the making.</summary>
internal sealed class Checklist
{
    private readonly List<Finding> findings = [];
    private readonly List<string> untested = [];

    public bool HasTestedPositions { get; set; }

    public bool Has(FaultKind kind) => findings.Exists(finding => finding.Kind == kind);

    public void Add(Finding finding) => findings.Add(finding);

    /// <summary>Notes what could not be tested, and why.</summary>
    public void Skip(string what) => untested.Add(what);

    public RigReport ToReport() => new(findings, untested) { HasTestedPositions = HasTestedPositions };
}
