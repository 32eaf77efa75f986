using Counteroffer.Data;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Segments;

namespace Counteroffer.Pipeline.Segments;

/// <summary>A world whose samples have an independent one from each segment's world.</summary>
internal static class SegmentedExperiment
{
    public static Experiment Of(Experiment[] worlds, string[] names, SegmentedParameters map, double[] estimate)
    {
        var truth = map.With(map.List.Zip(estimate, (parameter, value) => parameter with { Start = value }));
        var observations = worlds.Sum(world => world.Observations);
        return worlds[0].Draw is null
            ? Experiment.OfLikelihood(truth.List, observations, DrawLikelihood)
            : Experiment.Of(truth.List, observations, DrawMoments);

        MomentProblem DrawMoments(ulong seed)
        {
            var samples = worlds.Select((world, s) => world.Draw!(SegmentedLikelihood.SeedOf(seed, s))).ToArray();
            var haveAllParameters = samples
                .Zip(worlds)
                .All(pair => pair.First.Parameters.Count == pair.Second.Truth.Count);
            return haveAllParameters
                ? new SegmentedProblem(truth, names, samples)
                : throw new InputException("A segment's sample lacks some parameters.");
        }

        LikelihoodProblem DrawLikelihood(ulong seed, CancellationToken cancellation)
        {
            var samples = worlds.Select(
                (world, s) => world.DrawLikelihood!(SegmentedLikelihood.SeedOf(seed, s), cancellation)
            );
            return new SegmentedLikelihood(truth, samples.Cast<LikelihoodPart>());
        }
    }
}
