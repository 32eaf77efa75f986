using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Offers;

/// <summary>Worlds in which the offer game is right.</summary>
internal static class OfferExperiments
{
    /// <summary>Fresh samples from a model given in full.</summary>
    /// <param name="equilibrium">The model, solved.</param>
    /// <param name="specification">What to estimate. Its template and groups are replaced by the model's.</param>
    /// <param name="buyers">The size of a sample.</param>
    /// <param name="withChoices">Whether choices are recorded.</param>
    /// <param name="recording">How offers are recorded.</param>
    public static Experiment FromModel(
        Equilibrium equilibrium,
        OfferSpecification specification,
        int buyers,
        bool withChoices,
        Recording recording
    )
    {
        OfferProblem Draw(ulong seed)
        {
            var (data, types) = SyntheticOffers.Draw(equilibrium, buyers, withChoices, SeededRandom.Derive(seed, 3));
            var atTruth = specification with
            {
                Template = equilibrium.Game,
                GroupOfFirm = types,
                Start = new Dictionary<string, double>(),
            };
            return OfferProblem.Create(recording.Apply(data, SeededRandom.Derive(seed, 5)), atTruth, seed);
        }

        return Experiment.Of(Draw(0).Parameters, buyers, Draw);
    }

    /// <summary>The estimation sample over again: the same buyers face the same firms and are recorded in the same way.</summary>
    /// <param name="problem">The original problem.</param>
    /// <param name="estimate">Its estimate.</param>
    /// <param name="equilibrium">The equilibrium there.</param>
    public static Experiment FromEstimate(OfferProblem problem, double[] estimate, Equilibrium equilibrium)
    {
        var sample = problem.Sample;
        var specification = sample.Specification with
        {
            Start = problem.Parameters.Zip(estimate).ToDictionary(pair => pair.First.Name, pair => pair.Second),
        };
        return Experiment.Of(
            [.. problem.Parameters.Zip(estimate, (parameter, value) => parameter with { Start = value })],
            sample.Buyers.Length,
            seed => OfferProblem.Create(Replay(sample, equilibrium, SeededRandom.Derive(seed, 3)), specification, seed)
        );
    }

    /// <summary>New offers, requests and choices for the sample's buyers.</summary>
    public static OfferData Replay(OfferSample sample, Equilibrium equilibrium, ulong seed)
    {
        var (data, count, random) = (sample.Data, sample.Buyers.Length, new SeededRandom(seed));
        var (starts, asked, accepted, external) = (
            new int[count + 1],
            new int[count],
            new int[count],
            new double[count]
        );
        var (firms, prices) = (new List<int>(), new List<double>());
        for (var unit = 0; unit < count; unit++)
        {
            // A lineup lists its firms by type, and the data by name.
            var own = data.FirmsOf(sample.Buyers[unit]).ToArray();
            int[] place = [.. Enumerable.Range(0, own.Length).OrderBy(j => sample.TypeOfFirm[own[j]])];
            var buyer = BuyerSimulator.Draw(equilibrium, sample.LineupOf[unit], random);
            var (tick, phase) = (data.Ticks?[sample.Buyers[unit]] ?? 0, random.NextUniform());
            double Round(double price) => tick > 0 ? tick * (Math.Round((price / tick) + phase) - phase) : price;

            var recorded =
                buyer.Asked >= 0
                && (
                    !sample.Specification.ImprovedOnly || Round(buyer.ExternalPrice) < Round(buyer.Prices[buyer.Asked])
                );
            (asked[unit], external[unit]) = recorded
                ? (place[buyer.Asked], Round(buyer.ExternalPrice))
                : (OfferData.None, double.NaN);
            accepted[unit] = buyer.Chosen < 0 ? OfferData.None : place[buyer.Chosen];
            firms.AddRange(own);
            prices.AddRange(own.Select((_, j) => Round(buyer.Prices[Array.IndexOf(place, j)])));
            starts[unit + 1] = prices.Count;
        }

        return data with
        {
            BuyerIds = [.. sample.Buyers.Select(buyer => data.BuyerIds[buyer])],
            Starts = starts,
            Firms = [.. firms],
            Prices = [.. prices],
            Asked = asked,
            ExternalPrices = external,
            Accepted = sample.HasChoices ? accepted : null,
            Ticks = data.Ticks is { } ticks ? [.. sample.Buyers.Select(buyer => ticks[buyer])] : null,
            Shifts = null,
            Clusters = sample.Clusters,
        };
    }
}
