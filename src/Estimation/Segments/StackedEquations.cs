using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Estimation.Segments;

/// <summary>
/// The information and the covariance of parameters that solve scores and other equations together, over all segments.
/// This is Murphy and Topel's (1985) correction for a first step, extended to parameters that follow the searched ones.
/// <list type="number">
/// <item>Add up the segments' information, and the slopes of their equations.</item>
/// <item>Let the derived parameters follow the searched ones, which concentrates them out of the information.</item>
/// <item>Write the estimate's error as a linear function of a segment's row: the error that is there before the search,
/// plus the search's response to the score at that error.</item>
/// <item>The covariance is that of the sum of those errors, in which a cluster may have units of several
/// segments.</item>
/// </list>
/// </summary>
internal sealed class StackedEquations
{
    private readonly SegmentedLikelihood problem;
    private readonly Expansion[] expansions;
    private readonly int size;
    private readonly double[,] information;

    // How the derived parameters move with a disturbance of their equations.
    private readonly double[,] inverseSlopes;

    // Column k is how all parameters move with the searched parameter k. The derived ones' columns are zero.
    private readonly double[,] moves;
    private readonly double[,] concentrated;

    public StackedEquations(SegmentedLikelihood problem, Expansion[] expansions)
    {
        this.problem = problem;
        this.expansions = expansions;
        size = problem.Parameters.Count;
        information = Sum(expansion => expansion.Information);
        var slopes = Sum(expansion => expansion.EquationSlopes);
        inverseSlopes = InverseAmongDerived(slopes);

        var following = Dense.Identity(size).Minus(inverseSlopes.Times(slopes));
        moves = Dense.Matrix(size, size, (i, k) => problem.IsDerived(k) ? 0 : following[i, k]);
        concentrated = moves.Transposed().Sandwich(information);
    }

    /// <param name="scale">What multiplies every sampling weight. The covariance does not depend on it.</param>
    public Information InformationTimes(double scale) =>
        new(Dense.Matrix(size, size, (i, k) => scale * concentrated[i, k]), Covariance)
        {
            OverDraws = expansions[0].OverDraws is null ? null : CovarianceOverDraws,
        };

    private double[,] Covariance(int[] free)
    {
        var errors = ErrorsPerRow(free);
        var unclustered = AroundEach(errors, expansion => expansion.Unclustered());
        if (problem.Clusters is not { } clusters)
        {
            return unclustered;
        }

        var ofUnits = expansions.SelectMany((expansion, s) => expansion.UnitRows().Select(row => errors[s].Times(row)));
        return unclustered.Plus(clusters.Covariance([.. ofUnits]));
    }

    private double[,] CovarianceOverDraws(int[] free, EstimationOptions options) =>
        AroundEach(ErrorsPerRow(free), expansion => expansion.OverDraws!(options));

    /// <summary>The covariance that comes from rows which are independent between segments.</summary>
    private double[,] AroundEach(double[][,] errors, Func<Expansion, double[,]> ofRows) =>
        expansions
            .Select((expansion, s) => errors[s].Sandwich(ofRows(expansion)))
            .Aggregate((sum, one) => sum.Plus(one));

    /// <summary>For each segment, what turns one of its rows into an error in every parameter.</summary>
    private double[][,] ErrorsPerRow(int[] free)
    {
        var perScore = moves.Sandwich(Information.Inverse(concentrated, free));
        var perEquation = inverseSlopes.Minus(perScore.Times(information).Times(inverseSlopes));
        double[,] Of(Expansion expansion, int s)
        {
            var places = problem.Map.PlacesOf(s);
            var throughScores = perScore.KeepColumns(places).Times(expansion.ToScores);
            return throughScores.Plus(perEquation.KeepColumns(places).Times(expansion.ToEquations));
        }

        return [.. expansions.Select(Of)];
    }

    private double[,] Sum(Func<Expansion, double[,]> of)
    {
        var sum = new double[size, size];
        foreach (var (s, expansion) in expansions.Index())
        {
            AddAt(sum, problem.Map.PlacesOf(s), of(expansion));
        }

        return sum;
    }

    // A fixed parameter is known, so its equation is not used.
    private double[,] InverseAmongDerived(double[,] slopes)
    {
        int[] derived = [.. Dense.Indices(size).Where(k => problem.IsDerived(k) && !problem.Parameters[k].IsFixed)];
        var inverse = new double[size, size];
        AddAt(inverse, derived, Matrix<double>.Build.DenseOfArray(slopes.Block(derived)).Inverse().ToArray());
        return inverse;
    }

    private static void AddAt(double[,] sum, IReadOnlyList<int> places, double[,] block)
    {
        for (var i = 0; i < places.Count; i++)
        {
            for (var k = 0; k < places.Count; k++)
            {
                sum[places[i], places[k]] += block[i, k];
            }
        }
    }
}
