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
    /// <param name="recording">How offers are recorded.</param>
    public static Experiment FromModel(
        Equilibrium equilibrium,
        OfferSpecification specification,
        int buyers,
        Recording recording
    )
    {
        OfferProblem Draw(ulong seed, IReadOnlyList<FirmRecord>? records)
        {
            var (data, types) = SyntheticOffers.Draw(
                equilibrium,
                buyers,
                SeededRandom.Derive(seed, Streams.Simulation)
            );
            var atTruth = specification with
            {
                Template = equilibrium.Game,
                GroupOfFirm = types,
                Start = new Dictionary<string, double>(),
                Records = records,
            };
            return OfferProblem.Create(
                recording.Apply(data, SeededRandom.Derive(seed, Streams.Recording)),
                atTruth,
                seed
            );
        }

        var pilot = Draw(0, records: null);
        return Experiment.Of(pilot.Parameters, buyers, seed => Draw(seed, pilot.Sample.Records));
    }

    /// <summary>
    /// The estimation sample over again: the same buyers face the same firms and are recorded in the same way.
    /// </summary>
    /// <param name="problem">The original problem.</param>
    /// <param name="estimate">Its estimate.</param>
    /// <param name="equilibrium">The equilibrium there.</param>
    public static Experiment FromEstimate(OfferProblem problem, double[] estimate, Equilibrium equilibrium)
    {
        var sample = problem.Sample;
        var specification = sample.Specification with
        {
            Start = problem.Parameters.Zip(estimate).ToDictionary(pair => pair.First.Name, pair => pair.Second),
            Records = sample.Records,
        };
        return Experiment.Of(
            [.. problem.Parameters.Zip(estimate, (parameter, value) => parameter with { Start = value })],
            sample.Buyers.Length,
            seed =>
                OfferProblem.Create(
                    ControlCorrection.Repeat(
                        sample,
                        Replay(sample, equilibrium, SeededRandom.Derive(seed, Streams.Simulation))
                    ),
                    specification,
                    seed
                )
        );
    }

    /// <summary>
    /// About <paramref name="count"/> of the sample's representative units: all of them as often as it takes, or every
    /// so many.
    /// </summary>
    public static int[] Spread(OfferSample sample, int count)
    {
        var units = sample.RepresentativeUnits;
        var every = Math.Max(1, units.Length / count);
        var copies = Math.Max(1, count / units.Length);
        return [.. units.Where((_, place) => place % every == 0).SelectMany(unit => Enumerable.Repeat(unit, copies))];
    }

    /// <summary>New offers, requests and choices for the sample's buyers.</summary>
    /// <param name="units">Which of them to play, in order; null for each once.</param>
    /// <param name="asks">Whether the buyer at each place in that order asks; null to leave it to chance.</param>
    /// <param name="threads">The most to use. No result depends on it.</param>
    public static OfferData Replay(
        OfferSample sample,
        Equilibrium equilibrium,
        ulong seed,
        int[]? units = null,
        Func<int, bool>? asks = null,
        int threads = 1
    )
    {
        units ??= [.. Enumerable.Range(0, sample.Buyers.Length)];
        return new ReplayedBuyers(sample, equilibrium, units, asks).Play(seed, threads);
    }
}
