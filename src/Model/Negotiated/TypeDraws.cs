using Counteroffer.Model.Numerics;
using MathNet.Numerics.Distributions;

namespace Counteroffer.Model.Negotiated;

/// <summary>Quasi-random draws of what is known of a project before its logit shocks. Each aligned block of 2^k is evenly spread.</summary>
internal sealed class TypeDraws
{
    // The cost shock's, and then each trait's.
    private readonly double[][] normals;

    /// <param name="traits">How many traits have random tastes.</param>
    /// <param name="count">A power of two.</param>
    /// <param name="seed">Decides the scrambling.</param>
    public TypeDraws(int traits, int count, ulong seed)
    {
        var random = new SeededRandom(seed);
        double[] Uniforms(int dimension) =>
            dimension < Sobol.MaxDimensions
                ? Array.ConvertAll(Sobol.Strata(dimension, count, seed), stratum =>
                    Math.Min((stratum + random.NextUniform()) / count, Math.BitDecrement(1.0))
                )
                : [.. Enumerable.Range(0, count).Select(_ => random.NextUniform())];
        Places = Uniforms(0);
        normals =
        [
            .. Enumerable
                .Range(1, traits + 1)
                .Select(dimension => Array.ConvertAll(Uniforms(dimension), u => Normal.InvCDF(0, 1, u))),
        ];
    }

    /// <summary>A uniform number for each draw, by which to pick its project.</summary>
    public double[] Places { get; }

    public double CostShock(Primitives primitives, int draw) => primitives.CostSd * normals[0][draw];

    /// <summary>Adds a draw's tastes for traits to each product's surplus.</summary>
    public void AddTastes(Industry industry, Primitives primitives, int draw, Span<double> surpluses)
    {
        for (var j = 0; j < surpluses.Length; j++)
        {
            var traits = industry.Products[j].Traits;
            for (var k = 0; k < primitives.TraitSds.Length; k++)
            {
                surpluses[j] += primitives.TraitSds[k] * normals[k + 1][draw] * traits[k];
            }
        }
    }
}
