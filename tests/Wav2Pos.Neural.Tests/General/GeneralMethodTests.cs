namespace Wav2Pos.Neural.Tests.General;

public sealed class GeneralMethodTests() : MethodContract(Wav2PosModel.General());
