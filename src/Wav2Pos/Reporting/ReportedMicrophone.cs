using Wav2Pos.Geometry;

namespace Wav2Pos.Reporting;

internal sealed record ReportedMicrophone(Microphone Microphone, bool IsEstimated = false, double? UncertaintyMetres = null);
