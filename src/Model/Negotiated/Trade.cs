using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Negotiated;

/// <summary>What a sample of projects can expect to buy and pay. Totals are for the average project.</summary>
internal sealed class Trade
{
    private readonly ProjectSample sample;

    // For a unit of each project: the buyer's surplus, and the profit on each of the industry's own sellers' products.
    private readonly double[] surpluses;
    private readonly double[,] earnings;

    private Trade(ProjectSample sample)
    {
        this.sample = sample;
        (Shares, Profits) = (new double[sample.Industry.Products.Count], new double[sample.Industry.Products.Count]);
        (surpluses, earnings) = (
            new double[sample.Projects.Count],
            new double[sample.Projects.Count, sample.Industry.Sellers.Count]
        );
    }

    /// <summary>The share of projects that buy each product.</summary>
    public double[] Shares { get; }

    public double[] Profits { get; }

    public double Units { get; private set; }

    public double Revenue { get; private set; }

    /// <summary>Above what buyers would have with the outside good alone.</summary>
    public double BuyerSurplus { get; private set; }

    public double Profit => Profits.Sum();

    public static Trade Negotiated(ProjectSample sample, Ownership ownership)
    {
        var (trade, bargain, owners) = (new Trade(sample), sample.Primitives.Bargain, ownership.Owners);
        var portfolios = Enumerable
            .Range(0, owners.Length)
            .GroupBy(j => owners[j])
            .Select(group => group.ToArray())
            .ToArray();
        var (shares, profits, masses, scaled) = (
            new double[owners.Length],
            new double[owners.Length],
            new double[portfolios.Length],
            new double[owners.Length]
        );
        foreach (var (i, project) in sample.Projects.Index())
        {
            // Sums stay in logs: a distant rival's mass would underflow, and it still caps the markup.
            for (var f = 0; f < portfolios.Length; f++)
            {
                var portfolio = portfolios[f];
                for (var k = 0; k < portfolio.Length; k++)
                {
                    shares[portfolio[k]] = project.Values[portfolio[k]] - ownership.Cost(project, portfolio[k]);
                    scaled[k] = bargain.InverseScale / bargain.Nesting * shares[portfolio[k]];
                }

                masses[f] = LogSum.Of(scaled.AsSpan(0, portfolio.Length));
            }

            var (choice, paid) = (Choice.Among(bargain, shares), 0.0);
            for (var f = 0; f < portfolios.Length; f++)
            {
                var (own, share) = (masses[f], 0.0);
                masses[f] = double.NegativeInfinity;
                var skill = sample.Primitives.Skill(
                    ownership.Sizes[owners[portfolios[f][0]]],
                    project.Project.BuyerSize
                );
                var markup = ExpectedMarkup.OfSeller(bargain, own, LogSum.Of(masses), skill);
                (masses[f], paid) = (own, paid + markup);
                foreach (var j in portfolios[f])
                {
                    share += shares[j];
                }

                foreach (var j in portfolios[f])
                {
                    profits[j] = share == 0 ? 0 : markup * (shares[j] / share);
                }
            }

            trade.Add(i, ownership, choice.Inside, shares, profits, choice.Best - paid);
        }

        return trade;
    }

    public static Trade AtPrices(ProjectSample sample, Ownership ownership, double[] prices)
    {
        var (trade, shares, profits) = (new Trade(sample), new double[prices.Length], new double[prices.Length]);
        foreach (var (i, project) in sample.Projects.Index())
        {
            var choice = UniformPrices.Choose(sample, project, prices, shares);
            for (var j = 0; j < prices.Length; j++)
            {
                profits[j] = choice.Inside * shares[j] * (prices[j] - ownership.Cost(project, j));
            }

            trade.Add(i, ownership, choice.Inside, shares, profits, choice.Best);
        }

        return trade;
    }

    /// <summary>Sums a figure of each product's over those that a seller has in fact.</summary>
    public double OfSeller(double[] byProduct, int seller) =>
        byProduct.Where((_, j) => sample.Industry.Products[j].Seller == seller).Sum();

    /// <summary>The shares of projects that expect more surplus, and less, than in another trade of the same sample.</summary>
    /// <param name="before">The other trade.</param>
    /// <param name="smoothing">
    /// Zero to count. Otherwise a project counts in part if its gain is within this fraction of all that changed for it,
    /// which gives the shares a slope in the parameters, and none where every project must lose.
    /// </param>
    public (double Winners, double Losers) Against(Trade before, double smoothing = 0)
    {
        var (winners, losers, negligible) = (0.0, 0.0, 1e-6 / sample.Primitives.Bargain.InverseScale);
        for (var i = 0; i < surpluses.Length; i++)
        {
            var gain = surpluses[i] - before.surpluses[i];
            var (welfare, moved) = (gain, 0.0);
            for (var f = 0; f < earnings.GetLength(1); f++)
            {
                var change = earnings[i, f] - before.earnings[i, f];
                (welfare, moved) = (welfare + change, moved + Math.Abs(change));
            }

            var width = negligible + (smoothing * (moved + Math.Abs(welfare)));
            double Count(double amount) =>
                smoothing == 0
                    ? (amount > negligible ? 1 : 0)
                    : Math.Clamp(0.5 + ((amount - negligible) / (2 * width)), 0, 1);
            winners += sample.Projects[i].Weight * Count(gain);
            losers += sample.Projects[i].Weight * Count(-gain);
        }

        return (Math.Min(winners, 1), Math.Min(losers, 1));
    }

    private void Add(int i, Ownership ownership, double inside, double[] shares, double[] profits, double surplus)
    {
        var (project, takings) = (sample.Projects[i], 0.0);
        var (products, volume) = (sample.Industry.Products, project.Volume);
        for (var j = 0; j < shares.Length; j++)
        {
            Shares[j] += project.Weight * inside * shares[j];
            Profits[j] += volume * profits[j];
            earnings[i, products[j].Seller] += profits[j];
            takings += profits[j] + (inside * shares[j] * ownership.Cost(project, j));
        }

        surpluses[i] = surplus;
        Units += volume * inside;
        Revenue += volume * takings;
        BuyerSurplus += volume * surplus;
    }
}
