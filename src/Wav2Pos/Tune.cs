namespace Wav2Pos;
internal static class Tune
{
    // 0 tau 1 sigma h 2 sigma z 3 weight 4 cap 5 bias 6 closeness weight 7 birth 8 jump 9 cov scale 10 floor 11 timing 12 doubt
    public static double[] V = [2, 0.6, 0.25, 0.5, 3, 2.5, 0.5, 3, 5, 1, 0.01, 0.03, 1, 0.5, 1, 3, 5, 1, 0.7, 1, 6];
}
