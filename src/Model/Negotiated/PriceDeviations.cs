namespace Counteroffer.Model.Negotiated;

/// <summary>A check of uniform prices, since first-order conditions alone do not make an equilibrium.</summary>
internal static class PriceDeviations
{
    // The share of its profit that an owner must gain, so that the solver's own error does not count as a gain.
    private const double SmallestGain = 1e-6;

    // The place in Moves of leaving prices as they are.
    private const int NoMove = 0;

    // What an owner tries adding to all its prices, in logit units.
    private static readonly double[] Moves = [0, -8, -4, -2, -0.5, 0.5, 2, 4, 8, 16];

    /// <summary>Whether some owner earns more by moving all its prices together, near or far.</summary>
    public static bool AnyPays(ProjectSample sample, Ownership ownership, double[] prices)
    {
        var profits = ProfitsAfterMoves(sample, ownership, prices);
        for (var owner = 0; owner < ownership.OwnerCount; owner++)
        {
            var current = profits[owner, NoMove];
            var toBeat = current + (SmallestGain * Math.Abs(current));
            for (var move = NoMove + 1; move < Moves.Length; move++)
            {
                if (profits[owner, move] > toBeat)
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>[owner, move]: its profit if it alone makes that move.</summary>
    private static double[,] ProfitsAfterMoves(ProjectSample sample, Ownership ownership, double[] prices)
    {
        var bargain = sample.Primitives.Bargain;
        var logitUnit = bargain.MoneyPerLogitUnit;
        var owners = ownership.OwnerCount;
        var appealFactors = Array.ConvertAll(Moves, move => Math.Exp(-move));
        var shares = new double[prices.Length];
        var ownerShares = new double[owners];
        var ownerMargins = new double[owners];
        var profits = new double[owners, Moves.Length];
        foreach (var project in sample.Projects)
        {
            var choice = Choice.AtPrices(bargain, project, prices, shares);
            Array.Clear(ownerShares);
            Array.Clear(ownerMargins);
            for (var j = 0; j < shares.Length; j++)
            {
                ownerShares[ownership.Owners[j]] += shares[j];
                ownerMargins[ownership.Owners[j]] += shares[j] * (prices[j] - ownership.Cost(project, j));
            }

            for (var owner = 0; owner < owners; owner++)
            {
                var share = ownerShares[owner];
                if (!(share > 0))
                {
                    continue;
                }

                for (var move = 0; move < appealFactors.Length; move++)
                {
                    // In docs/negotiated-prices.md (4), the move multiplies the owner's part of Z by its factor.
                    var totalFactor = Math.Max(0, 1 - share) + (share * appealFactors[move]);
                    var inside = 1 / (1 + Math.Exp(-bargain.Nesting * (choice.LogTotal + Math.Log(totalFactor))));
                    var margin = ownerMargins[owner] + (share * Moves[move] * logitUnit);
                    profits[owner, move] += project.Volume * inside * appealFactors[move] / totalFactor * margin;
                }
            }
        }

        return profits;
    }
}
