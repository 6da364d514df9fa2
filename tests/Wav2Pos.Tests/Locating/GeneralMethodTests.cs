namespace Wav2Pos.Tests.Locating;

public sealed class GeneralMethodTests() : MethodContract(LocationMethod.General());
