using System.CommandLine;
using Wav2Pos.Benchmarks;
using Wav2Pos.Benchmarks.Accuracy;
using Wav2Pos.Benchmarks.Speed;

var root = new RootCommand("Measures the figures in the docs, on simulated scenes, and prints them as Markdown tables.")
{
    Study.Command("ablation", "What each part of the default method adds, by microphone count.", 100, Ablation.Run),
    Study.Command("sounds", "The default method against SRP-PHAT, by kind of sound.", 16, Conditions.Sounds),
    Study.Command("faults", "What each flaw of a real rig costs.", 32, Conditions.Faults),
    Study.Command("lived-in", "Furnished rooms, with fans and electrical faults.", 24, Conditions.LivedIn),
    Study.Command("arrays", "Accuracy and time by microphone count and array size.", 12, Conditions.Arrays),
    Study.Command("source-audio", "What knowing the emitted signal gains.", 32, Conditions.SourceAudio),
    Study.Command("talkers", "Fast talkers, talkers who take turns, and several at once.", 16, Talkers.Run),
    Study.Command("check", "How often check finds each fault, and how often it blames the innocent.", 16, RigFaults.Run),
    Study.Command("misplaced", "How often check names a microphone that is out of place.", 20, RigFaults.Misplaced),
    Study.Command("false-alarms", "How often check finds fault with a sound rig.", 64, RigFaults.FalseAlarms),
    Study.Command("microphones", "How well unmeasured and rough microphones are found.", 16, UnmeasuredMicrophones.Run),
    Study.Command("calibrate", "How well calibrate finds a rig on one clock, and how often it fails.", 20, Tours.OneClock),
    Study.Command("free-clocks", "The same for separate recorders.", 20, Tours.FreeClocks),
    Study.Command("setups", "A site model in the paper's four setups, in one fixed room.", 40, SiteModels.Setups),
    Study.Command("denoising", "A site model's denoising, beside the best low-pass filter.", 12, SiteModels.Denoising),
    WholeProcess.Command(),
    Stages.Command(),
};
return root.Parse(args).Invoke();
