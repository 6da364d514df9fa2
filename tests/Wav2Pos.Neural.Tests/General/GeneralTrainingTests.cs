using Wav2Pos.Audio;
using Wav2Pos.Neural.General.Training;
using Wav2Pos.Neural.Training;
using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.Tests.General;

public sealed class GeneralTrainingTests : TorchTest
{
    [Fact]
    public void A_run_that_is_stopped_in_each_stage_resumes_to_the_same_usable_model()
    {
        using var folder = new TempFolder();
        WavFile.Write(folder["voice.wav"], [SoundLibrary.Synthetic(SyntheticSound.Speech).Draw(new Random(1), 80_000)]);
        var training = new GeneralTraining(folder["voice.wav"]) { Rooms = 3, OnsetSteps = 4, Steps = 4 };
        var options = new TrainingOptions { Threads = 1 };

        training.Run(folder["whole"], options);
        foreach (string stage in (string[])["onset", "wav2pos"])
        {
            using var stop = new CancellationTokenSource();
            void StopAtSecondStep(string name, IReadOnlyDictionary<string, double> row)
            {
                if (name == stage && row["step"] == 2)
                {
                    stop.Cancel();
                }
            }

            TrainingOptions stopping = options with { Logged = StopAtSecondStep };
            Assert.Throws<OperationCanceledException>(() => training.Run(folder["resumed"], stopping, stop.Token));
            Assert.False(File.Exists(folder["resumed"]));
        }

        training.Run(folder["resumed"], options);

        Assert.Equal(File.ReadAllBytes(folder["whole"]), File.ReadAllBytes(folder["resumed"]));
        Assert.Empty(Directory.GetFiles(folder.Path, "*.checkpoint"));
        Assert.Equal(5, File.ReadAllLines(folder["resumed.wav2pos.csv"]).Length);
        Scene scene = Scenes.Make(Scenes.Easy);
        Assert.InRange(scene.MeanError(scene.Locate(LocationMethod.SrpPhat(Wav2PosModel.LoadDelays(folder["resumed"])))), 0, 0.1);
        Assert.NotEmpty(scene.Locate(Wav2PosModel.Load(folder["resumed"])));
    }
}
