using System.Numerics.Tensors;

namespace Counteroffer.Model.Negotiated;

/// <summary>All the projects of a market, whatever they buy: project i stands for Weights[i] of them.</summary>
internal sealed record Population(Industry Industry, Primitives Primitives, double[] Weights)
{
    private const int Draws = 2048;

    /// <summary>For projects that are seen only because they bought an inside good: each stands for 1/P(inside | project).</summary>
    public static Population FromPurchases(Industry industry, Primitives primitives, ulong seed)
    {
        var (count, bargain) = (industry.Products.Count, primitives.Bargain);
        var scale = bargain.InverseScale / bargain.Nesting;
        var draws = new TypeDraws(primitives.TraitSds.Length, Draws, seed);
        var (tastes, shifts) = (new double[Draws][], new double[Draws]);
        for (var r = 0; r < Draws; r++)
        {
            draws.AddTastes(industry, primitives, r, tastes[r] = new double[count]);
            shifts[r] = Exponentiate(tastes[r], scale) - draws.CostShock(primitives, r);
        }

        // Projects take turns at blocks of the draws, so that their errors cancel. A few projects need longer blocks.
        var weights = new double[industry.Projects.Count];
        var block = weights.Length < 64 ? Draws : 128;
        var (distances, costs, surpluses, odds) = (
            new double[count],
            new double[count],
            new double[count],
            new double[block]
        );
        for (var i = 0; i < weights.Length; i++)
        {
            primitives.Means(industry, i, distances, costs, surpluses);
            var (best, first) = (Exponentiate(surpluses, scale), i % (Draws / block) * block);
            for (var r = 0; r < block; r++)
            {
                odds[r] = TensorPrimitives.Dot<double>(surpluses, tastes[first + r]);
            }

            TensorPrimitives.Log<double>(odds, odds);
            for (var r = 0; r < block; r++)
            {
                odds[r] = (bargain.Nesting * odds[r]) + (bargain.InverseScale * (best + shifts[first + r]));
            }

            TensorPrimitives.Sigmoid<double>(odds, odds);
            weights[i] = block / TensorPrimitives.Sum<double>(odds);
        }

        return new Population(industry, primitives, weights);
    }

    /// <summary>Replaces each value by exp(scale × (value − largest)), and returns the largest.</summary>
    internal static double Exponentiate(Span<double> values, double scale)
    {
        var largest = TensorPrimitives.Max<double>(values);
        TensorPrimitives.Subtract(values, largest, values);
        TensorPrimitives.Multiply(values, scale, values);
        TensorPrimitives.Exp(values, values);
        return largest;
    }
}
