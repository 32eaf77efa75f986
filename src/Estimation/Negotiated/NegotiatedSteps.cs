using Counteroffer.Data;
using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Estimation.Segments;
using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// The transport regression and the share inversion of one or more segments. Segments that share a kind of parameter
/// take its step together.
/// </summary>
internal sealed class NegotiatedSteps : Derivation
{
    private readonly List<(int Place, double Value)> transport = [];
    private readonly ShareInversion[] inversions;

    public NegotiatedSteps(IEnumerable<ProjectSweep> sweeps, SegmentedParameters map)
    {
        PlacedSweep[] samples = [.. sweeps.Select((sweep, s) => new PlacedSweep(sweep, [.. map.PlacesOf(s)]))];
        var withTerms = samples.Where(sample => sample.Map.Transport < sample.Map.Deltas);
        foreach (var sharing in withTerms.GroupBy(sample => sample.Places[sample.Map.Transport]))
        {
            if (sharing.Any(sample => sample.Sweep.Data.ObservesTransport))
            {
                var first = sharing.First();
                var places = first.Places[first.Map.Transport..first.Map.Deltas];
                var parameters = Array.ConvertAll(places, place => map.List[place]);
                transport.AddRange(places.Zip(TransportRegression.Fit(sharing.Select(one => one.Sweep), parameters)));
            }
        }

        var byDeltas = samples.GroupBy(sample => sample.Places[sample.Map.Deltas]);
        inversions = [.. byDeltas.Select(sharing => new ShareInversion([.. sharing]))];
        RefuseFixedMeanUtilities(DeltaPlaces.Select(place => map.List[place]));
    }

    private IEnumerable<int> DeltaPlaces => inversions.SelectMany(inversion => inversion.Places);

    public static void RefuseFixedMeanUtilities(IEnumerable<Parameter> deltas)
    {
        if (deltas.FirstOrDefault(delta => delta.IsFixed) is { } held)
        {
            throw new InputException(
                $"{held.Name} cannot be fixed, since it follows from the product's share. "
                    + "Their mean, meanUtility, can be."
            );
        }
    }

    public override Derived? Solve(double[] values, Derived? near, int threads)
    {
        double[] solved = [.. values];
        foreach (var (place, value) in transport)
        {
            solved[place] = value;
        }

        // An inversion starts from the mean utilities and the Jacobian of a nearby point, if there is one.
        foreach (var place in DeltaPlaces)
        {
            solved[place] = (near?.Values ?? values)[place];
        }

        foreach (var (k, inversion) in inversions.Index())
        {
            if (!inversion.Solve(solved, near is null ? null : InverseJacobians(near)[k], threads))
            {
                return null;
            }
        }

        return new Derived(solved, new Matrix<double>?[inversions.Length]);
    }

    public override double[] Follow(double[] slopes, Derived at, int threads)
    {
        var total = slopes;
        foreach (var (k, inversion) in inversions.Index())
        {
            var inverse = InverseJacobians(at)[k] ??= inversion.InverseJacobian(at.Values, threads);
            total = total.Minus(inversion.ThroughDeltas(slopes, at.Values, inverse, threads));
        }

        return total;
    }

    // Each is known once a gradient has been taken there.
    private static Matrix<double>?[] InverseJacobians(Derived at) => (Matrix<double>?[])at.State!;
}
