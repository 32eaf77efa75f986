using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Identification;

/// <summary>
/// Where a scan's points lie. Each side of the box is cut into as many equal strata as there are points, and the Sobol
/// sequence puts one point in the middle of each. A bin is a run of neighbouring strata.
/// </summary>
internal sealed class ScanDesign(
    IReadOnlyList<(int Place, double Lower, double Upper)> box,
    int points,
    int bins,
    ulong seed
)
{
    // By side and then point.
    private readonly int[][] strata = [.. Dense.Indices(box.Count).Select(side => Sobol.Strata(side, points, seed))];

    public int Bins => bins;

    /// <summary>
    /// Every parameter at one point. Those outside the box keep their values in <paramref name="estimate"/>.
    /// </summary>
    public double[] ValuesAt(int point, double[] estimate)
    {
        double[] values = [.. estimate];
        for (var side = 0; side < box.Count; side++)
        {
            values[box[side].Place] = Along(side, strata[side][point] + 0.5);
        }

        return values;
    }

    public bool IsInBin(int point, int side, int bin) =>
        strata[side][point] >= FirstStratum(bin) && strata[side][point] < FirstStratum(bin + 1);

    /// <summary>One bin of one side, given how many of its points were solved.</summary>
    public ScanBin Describe(int side, int bin, int solved)
    {
        var first = FirstStratum(bin);
        var next = FirstStratum(bin + 1);
        return new ScanBin(Along(side, first), Along(side, next), solved, Failed: next - first - solved);
    }

    private int FirstStratum(int bin) => (int)((long)bin * points / bins);

    private double Along(int side, double stratum) =>
        box[side].Lower + ((box[side].Upper - box[side].Lower) * stratum / points);
}
