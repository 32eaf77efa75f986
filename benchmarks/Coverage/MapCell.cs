using Counteroffer.Data.Offers;
using Counteroffer.Data.Rows;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace Counteroffer.Benchmarks.Coverage;

/// <summary>
/// One market and one size of sample. Each estimate starts from the data, and knows nothing of the truth.
/// </summary>
/// <param name="AlphaSigma">α times the standard deviation of costs.</param>
internal sealed record MapCell(ProtocolEstimation Protocol, double Lambda, double AlphaSigma, int Buyers, bool Choices)
{
    private const int Firms = 4;
    private const double CostSd = 0.02;

    // In a second round, news is half as large as the spread of costs. Shoppers have an α of their own to estimate,
    // whose true value is the other buyers': with a lower one, no firm ever replies where markups are large.
    private const double NewsShare = 0.5;

    // Each cluster has its own λ, up to this far from the mean one. Firms know only the mean.
    private const double ClusterReach = 0.2;

    // So many buyers also have an offer from a firm that is dearer and less liked than the others.
    private const double TinyFirmsBuyers = 8;

    // A stratified sample takes buyers with these chances, by whether they took an external offer. The chance is
    // halved if their first offer is above the median, so that prices are distorted too.
    private const double ChanceIfTook = 0.9;
    private const double ChanceIfNot = 0.3;

    /// <summary>The simulation draws of each estimate; null for the default.</summary>
    public int? Draws { get; init; }

    public int? Clusters { get; init; }

    public bool HasTinyFirm { get; init; }

    /// <summary>Whether the buyers are a population, from which a sample is drawn with unequal chances.</summary>
    public bool IsStratified { get; init; }

    public string Name =>
        Invariant($"λ {Lambda}, ασ {AlphaSigma}, {Buyers} buyers, {(Choices ? "choices" : "no choices")}")
        + (Clusters is null ? "" : $", {Clusters} clusters")
        + (HasTinyFirm ? ", a tiny firm" : "")
        + (IsStratified ? ", stratified" : "");

    private bool HasNews => Protocol.Protocol.OwnParameters.Contains("costNews");

    public static IEnumerable<MapCell> All(ProtocolEstimation protocol)
    {
        var grid =
            from buyers in (int[])[2000, 500]
            from choices in (bool[])[true, false]
            from alphaSigma in (double[])[0.1, 1, 3]
            from lambda in (double[])[0.02, 0.1, 0.6, 0.95]
            select new MapCell(protocol, lambda, alphaSigma, buyers, choices);
        var usual = new MapCell(protocol, Lambda: 0.6, AlphaSigma: 1, Buyers: 2000, Choices: true);
        return
        [
            .. grid,
            usual with
            {
                Clusters = 15,
            },
            usual with
            {
                Clusters = 50,
            },
            usual with
            {
                HasTinyFirm = true,
            },
            usual with
            {
                Buyers = 6000,
                IsStratified = true,
            },
        ];
    }

    public Equilibrium Solve()
    {
        var game = Game(AlphaSigma / CostSd, Lambda, mean: 1, CostSd);
        var market = Market.Of(Firms);
        if (HasTinyFirm)
        {
            var tiny = game.Firms[0] with { Name = "Tiny", Delta = -1, Cost = new NormalCost(1 + CostSd, CostSd) };
            var share = TinyFirmsBuyers / Buyers;
            game = game with { Firms = [game.Firms[0], tiny] };
            market = new Market([
                Lineup.Of([Firms]) with
                {
                    Share = 1 - share,
                },
                Lineup.Of([Firms, 1]) with
                {
                    Share = share,
                },
            ]);
        }

        return game.Protocol.Solve(game, market, seed: 1).Equilibrium;
    }

    public MomentEstimate Estimate(Equilibrium truth, ulong seed) =>
        MomentEstimator.Estimate(Problem(truth, seed), new EstimationOptions { Seed = seed, Threads = 1 });

    /// <summary>A new sample, set against the model.</summary>
    public MomentProblem Problem(Equilibrium truth, ulong seed)
    {
        var (data, _) = SyntheticOffers.Draw(truth, Buyers, SeededRandom.Derive(seed, Streams.Simulation));
        var byFirm = HasTinyFirm ? Sharing.Firm : Sharing.Common;
        var specification = new OfferSpecification
        {
            Template = Game(alpha: double.NaN, lambda: double.NaN, mean: double.NaN, sd: double.NaN),
            GroupOfFirm = new int[data.FirmNames.Count],
            Recorded = Protocol.Reads ?? RecordedRequests.All,
            Draws = Draws,
            Delta = byFirm,
            CostMean = byFirm,
        };
        if (Clusters is { } clusters)
        {
            data = Clustered(new OfferSample(data, specification), truth, clusters, seed);
        }

        if (IsStratified)
        {
            data = Stratified(data, seed);
        }

        return OfferProblem.Create(Choices ? data : data with { Accepted = null }, specification, seed);
    }

    public static double TruthOf(OfferGame game, string name)
    {
        var firm = game.Firms[name.EndsWith("[Tiny]", StringComparison.Ordinal) ? 1 : 0];
        return name.Split('[')[0] switch
        {
            "alpha" => game.Alpha,
            "lambda" => game.Lambda,
            "shopperAlpha" => game.AskerAlpha,
            "costMean" => firm.Cost.Mean,
            "costSd" => firm.Cost.Sd,
            "costNews" => firm.CostNews,
            "delta" => firm.Delta,
            _ => throw new ArgumentException($"The map has no parameter {name}.", nameof(name)),
        };
    }

    private static OfferData Stratified(OfferData population, ulong seed)
    {
        var random = new SeededRandom(SeededRandom.Derive(seed, Streams.Recording));
        var median = population.Prices.Median();
        double ChanceOf(int buyer) =>
            (population.TookExternal(buyer) ? ChanceIfTook : ChanceIfNot)
            / (population.PricesOf(buyer)[0] > median ? 2 : 1);

        int[] drawn =
        [
            .. Enumerable.Range(0, population.Buyers).Where(buyer => random.NextUniform() < ChanceOf(buyer)),
        ];
        return population.Take(drawn) with
        {
            Traits = UnitTraits.None with { Weights = [.. drawn.Select(buyer => 1 / ChanceOf(buyer))] },
        };
    }

    private OfferGame Game(double alpha, double lambda, double mean, double sd) =>
        new()
        {
            Protocol = Protocol.Protocol,
            Alpha = alpha,
            Lambda = lambda,
            Shoppers = HasNews ? new Shoppers(alpha, 0) : null,
            Firms =
            [
                new FirmType("A", 0 * alpha, new NormalCost(mean, sd)) { CostNews = HasNews ? NewsShare * sd : 0 },
            ],
        };

    private OfferData Clustered(OfferSample sample, Equilibrium truth, int clusters, ulong seed)
    {
        var random = new SeededRandom(SeededRandom.Derive(seed, Streams.Recording));
        double[] lambdas =
        [
            .. new int[clusters].Select(_ => Lambda + (ClusterReach * ((2 * random.NextUniform()) - 1))),
        ];
        bool Asks(int buyer) => random.NextUniform() < lambdas[buyer % clusters];
        var played = OfferExperiments.Replay(sample, truth, SeededRandom.Derive(seed, Streams.Simulation), asks: Asks);
        return played with { Traits = new([.. Enumerable.Range(0, Buyers).Select(buyer => buyer % clusters)]) };
    }
}
