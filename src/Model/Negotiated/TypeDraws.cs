using Counteroffer.Model.Numerics;
using MathNet.Numerics.Distributions;

namespace Counteroffer.Model.Negotiated;

/// <summary>
/// Quasi-random draws of what is known of a project before its logit shocks. Each aligned block of 2^k draws is evenly
/// spread.
/// </summary>
internal sealed class TypeDraws
{
    // The dimensions of the Sobol sequence. Each trait has its own, from the last of these on.
    private const int PlaceDimension = 0;
    private const int CostShockDimension = 1;
    private const int FirstTraitDimension = 2;

    // Rounding must not give a probability of one, whose normal quantile is infinite.
    private static readonly double JustBelowOne = Math.BitDecrement(1.0);

    private readonly double[] costNormals;
    private readonly double[][] traitNormals;

    /// <param name="traits">How many traits have random tastes.</param>
    /// <param name="count">A power of two.</param>
    /// <param name="seed">Decides the scrambling.</param>
    public TypeDraws(int traits, int count, ulong seed)
    {
        var random = new SeededRandom(seed);
        Places = Uniforms(PlaceDimension);
        costNormals = Normals(CostShockDimension);
        traitNormals = [.. Enumerable.Range(FirstTraitDimension, traits).Select(Normals)];

        double[] Normals(int dimension) =>
            Array.ConvertAll(Uniforms(dimension), uniform => Normal.InvCDF(0, 1, uniform));

        double[] Uniforms(int dimension)
        {
            // Dimensions beyond those of the sequence get plain random draws.
            if (dimension >= Sobol.MaxDimensions)
            {
                return [.. Enumerable.Range(0, count).Select(_ => random.NextUniform())];
            }

            var strata = Sobol.Strata(dimension, count, seed);
            return Array.ConvertAll(strata, stratum =>
                Math.Min((stratum + random.NextUniform()) / count, JustBelowOne)
            );
        }
    }

    /// <summary>A uniform number for each draw, by which to pick its project.</summary>
    public double[] Places { get; }

    public double CostShock(Primitives primitives, int draw) => primitives.CostSd * costNormals[draw];

    /// <summary>Adds a draw's tastes for traits to each product's surplus.</summary>
    public void AddTastes(Industry industry, Primitives primitives, int draw, Span<double> surpluses)
    {
        for (var j = 0; j < surpluses.Length; j++)
        {
            var traits = industry.Products[j].Traits;
            for (var k = 0; k < primitives.TraitSds.Length; k++)
            {
                surpluses[j] += primitives.TraitSds[k] * traitNormals[k][draw] * traits[k];
            }
        }
    }
}
