using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Negotiated;

/// <summary>What a sample of projects can expect to buy and pay. Totals are for the average project.</summary>
internal sealed class Trade
{
    // In logit units. A smaller change in a buyer's surplus is numerical error, and makes no winner or loser.
    private const double NegligibleGain = 1e-6;

    private readonly ProjectSample sample;

    // The buyer's surplus on a unit of each project.
    private readonly double[] unitSurpluses;

    // [project, seller]: the profit on a unit, from the products that the seller has in fact.
    private readonly double[,] unitProfits;

    private Trade(ProjectSample sample)
    {
        this.sample = sample;
        Shares = new double[sample.Industry.Products.Count];
        Profits = new double[sample.Industry.Products.Count];
        Sales = new double[sample.Industry.Products.Count];
        UsualCosts = new double[sample.Industry.Products.Count];
        unitSurpluses = new double[sample.Projects.Count];
        unitProfits = new double[sample.Projects.Count, sample.Industry.Sellers.Count];
    }

    /// <summary>The share of projects that buy each product.</summary>
    public double[] Shares { get; }

    /// <summary>The profit on each product.</summary>
    public double[] Profits { get; }

    /// <summary>The units sold of each product.</summary>
    public double[] Sales { get; }

    /// <summary>What those units cost, before shocks and savings.</summary>
    public double[] UsualCosts { get; }

    public double Units { get; private set; }

    public double Revenue { get; private set; }

    /// <summary>Above what buyers would have with the outside good alone.</summary>
    public double BuyerSurplus { get; private set; }

    public double Profit => Profits.Sum();

    /// <summary>For a unit sold.</summary>
    public double MeanPrice => Revenue / Units;

    /// <summary>
    /// Trade at negotiated prices. For each project:
    /// <list type="number">
    /// <item>Find each product's surplus, and from those each owner's appeal and the project's choice.</item>
    /// <item>Find each owner's expected markup against its rivals, and divide it among its products.</item>
    /// <item>The buyer keeps the expected best surplus, less all those markups.</item>
    /// </list>
    /// </summary>
    public static Trade Negotiated(ProjectSample sample, Ownership ownership)
    {
        var trade = new Trade(sample);
        var bargain = sample.Primitives.Bargain;
        var portfolios = ownership.Portfolios();
        var products = ownership.Owners.Length;
        var surpluses = new double[products];
        var shares = new double[products];
        var profits = new double[products];
        var scratch = new double[products];
        var logAppeals = new double[portfolios.Length];
        foreach (var (i, project) in sample.Projects.Index())
        {
            for (var j = 0; j < products; j++)
            {
                surpluses[j] = project.Values[j] - ownership.Cost(project, j);
            }

            for (var f = 0; f < portfolios.Length; f++)
            {
                logAppeals[f] = LogAppeal(portfolios[f], surpluses, bargain.NestScale, scratch);
            }

            surpluses.CopyTo(shares.AsSpan());
            var choice = Choice.Among(bargain, shares);

            var allMarkups = 0.0;
            for (var f = 0; f < portfolios.Length; f++)
            {
                var owner = ownership.Owners[portfolios[f][0]];
                var skill = sample.Primitives.Skill(ownership.Sizes[owner], project.Project.BuyerSize);
                var markup = ExpectedMarkup.OfSeller(bargain, logAppeals[f], LogSumWithout(logAppeals, f), skill);
                DivideMarkup(markup, portfolios[f], shares, profits);
                allMarkups += markup;
            }

            trade.AddProject(i, ownership, choice.Inside, shares, profits, choice.Best - allMarkups);
        }

        return trade;
    }

    /// <summary>Trade when each product has one price, before transport, for every project.</summary>
    public static Trade AtPrices(ProjectSample sample, Ownership ownership, double[] prices)
    {
        var trade = new Trade(sample);
        var shares = new double[prices.Length];
        var profits = new double[prices.Length];
        foreach (var (i, project) in sample.Projects.Index())
        {
            var choice = Choice.AtPrices(sample.Primitives.Bargain, project, prices, shares);
            for (var j = 0; j < prices.Length; j++)
            {
                profits[j] = choice.Inside * shares[j] * (prices[j] - ownership.Cost(project, j));
            }

            trade.AddProject(i, ownership, choice.Inside, shares, profits, choice.Best);
        }

        return trade;
    }

    /// <summary>Sums a figure of each product's over those that a seller has in fact.</summary>
    public double OfSeller(double[] byProduct, int seller) =>
        byProduct.Where((_, j) => sample.Industry.Products[j].Seller == seller).Sum();

    /// <summary>
    /// The shares of projects that expect more surplus, and less, than in another trade of the same projects.
    /// </summary>
    /// <param name="before">The other trade.</param>
    /// <param name="smoothing">
    /// Zero to count projects whole. Otherwise a project counts in part if its gain is within this fraction of all that
    /// changed for it. That gives the shares a slope in the parameters, and none where every project must lose.
    /// </param>
    public (double Winners, double Losers) Against(Trade before, double smoothing = 0)
    {
        var negligible = NegligibleGain / sample.Primitives.Bargain.InverseScale;
        var winners = 0.0;
        var losers = 0.0;
        for (var i = 0; i < unitSurpluses.Length; i++)
        {
            var gain = unitSurpluses[i] - before.unitSurpluses[i];
            var welfareChange = gain;
            var profitMoved = 0.0;
            for (var f = 0; f < unitProfits.GetLength(1); f++)
            {
                // Sellers that have entered come last, and earned nothing before.
                var profitChange =
                    unitProfits[i, f] - (f < before.unitProfits.GetLength(1) ? before.unitProfits[i, f] : 0);
                welfareChange += profitChange;
                profitMoved += Math.Abs(profitChange);
            }

            var width = negligible + (smoothing * (profitMoved + Math.Abs(welfareChange)));
            winners += sample.Projects[i].Weight * PartCounted(gain, width);
            losers += sample.Projects[i].Weight * PartCounted(-gain, width);
        }

        // The weights add up to one only to within rounding.
        return (Math.Min(winners, 1), Math.Min(losers, 1));

        double PartCounted(double amount, double width)
        {
            if (smoothing == 0)
            {
                return amount > negligible ? 1 : 0;
            }

            return Math.Clamp(0.5 + ((amount - negligible) / (2 * width)), 0, 1);
        }
    }

    /// <summary>
    /// ln Σ exp(scale × surplus) over one owner's products. It stays in logs because a distant rival's appeal would
    /// underflow, and that rival still caps the markup.
    /// </summary>
    private static double LogAppeal(int[] portfolio, double[] surpluses, double scale, double[] scratch)
    {
        var indices = scratch.AsSpan(0, portfolio.Length);
        for (var k = 0; k < portfolio.Length; k++)
        {
            indices[k] = scale * surpluses[portfolio[k]];
        }

        return LogSum.Of(indices);
    }

    /// <summary>ln Σ exp over all entries but one. The entries are left as they were.</summary>
    private static double LogSumWithout(double[] logs, int excluded)
    {
        var setAside = logs[excluded];
        logs[excluded] = double.NegativeInfinity;
        var logSum = LogSum.Of(logs);
        logs[excluded] = setAside;
        return logSum;
    }

    /// <summary>Which of its products an owner wins with is independent of the markup, so shares divide it.</summary>
    private static void DivideMarkup(double markup, int[] portfolio, double[] shares, double[] profits)
    {
        var ownerShare = 0.0;
        foreach (var j in portfolio)
        {
            ownerShare += shares[j];
        }

        foreach (var j in portfolio)
        {
            profits[j] = ownerShare == 0 ? 0 : markup * (shares[j] / ownerShare);
        }
    }

    /// <param name="i">The project's place in the sample.</param>
    /// <param name="ownership">Gives the costs.</param>
    /// <param name="inside">The probability that it buys.</param>
    /// <param name="shares">Each product's share of its inside purchases.</param>
    /// <param name="profits">Each product's expected profit on a unit, won or lost.</param>
    /// <param name="surplus">The buyer's expected surplus on a unit.</param>
    private void AddProject(
        int i,
        Ownership ownership,
        double inside,
        double[] shares,
        double[] profits,
        double surplus
    )
    {
        var project = sample.Projects[i];
        var products = sample.Industry.Products;
        var volume = project.Volume;
        var unitRevenue = 0.0;
        for (var j = 0; j < shares.Length; j++)
        {
            Shares[j] += project.Weight * inside * shares[j];
            Profits[j] += volume * profits[j];
            Sales[j] += volume * inside * shares[j];
            UsualCosts[j] += volume * inside * shares[j] * project.Costs[j];
            unitProfits[i, products[j].Seller] += profits[j];
            unitRevenue += profits[j] + (inside * shares[j] * ownership.Cost(project, j));
        }

        unitSurpluses[i] = surplus;
        Units += volume * inside;
        Revenue += volume * unitRevenue;
        BuyerSurplus += volume * surplus;
    }
}
