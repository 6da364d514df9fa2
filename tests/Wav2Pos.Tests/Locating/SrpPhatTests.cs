namespace Wav2Pos.Tests.Locating;

public sealed class SrpPhatTests() : MethodContract(LocationMethod.SrpPhat());
