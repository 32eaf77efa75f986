using System.Runtime.CompilerServices;
using Counteroffer.Data.Offers;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.OneRequest;

namespace Counteroffer.Estimation.Offers.OneRequest;

/// <summary>Measures real and simulated buyers by the moments of <see cref="MomentList"/>.</summary>
internal sealed class OneRequestMoments : IOfferMoments
{
    private readonly OfferSample sample;
    private readonly OfferScales scales;
    private readonly ImprovementKernel kernel;
    private readonly Moment[] moments;

    // For each type of firm, the expectations that its offers add to.
    private readonly Term[][] termsOfType;

    public OneRequestMoments(OfferSample sample, OfferScales scales)
    {
        this.sample = sample;
        this.scales = scales;
        kernel = new ImprovementKernel(scales, sample.Specification.ImprovedOnly);
        moments = [.. new MomentList(sample, scales).Moments];
        Names = [.. moments.Select(moment => moment.Name)];

        Term[] terms = [.. moments.Select((moment, place) => new Term(moment.Model, place))];
        Term[] TermsOf(int type) => [.. terms.Where(term => term.Type is null || term.Type == type)];
        termsOfType = [.. Enumerable.Range(0, sample.Types.Count).Select(TermsOf)];
    }

    public IReadOnlyList<string> Names { get; }

    public double[][] Observed(OfferData data, int[] buyers)
    {
        var buyer = new ObservedBuyer(data, sample, scales, kernel);
        var rows = new double[buyers.Length][];
        for (var unit = 0; unit < rows.Length; unit++)
        {
            buyer.Read(buyers[unit]);
            var row = new double[moments.Length];
            for (var place = 0; place < row.Length; place++)
            {
                row[place] = moments[place].Data(buyer);
            }

            ScaleBySize(row, buyer.Firms);
            rows[unit] = row;
        }

        return rows;
    }

    public ExpectedMoments Expected(DrawPlan plan) =>
        new(equilibrium => Expected((OneRequestEquilibrium)equilibrium, plan));

    // The expectation over costs is a mean over draws, and that over requests and choices is exact:
    // 1. Play a block of one lineup's buyers: their costs, initial offers, and each firm's answer if it is asked.
    // 2. For each firm, work out every quantity for its offers.
    // 3. Add each moment's weighted product of quantities to the lineup's row.
    private double[][] Expected(OneRequestEquilibrium equilibrium, DrawPlan plan)
    {
        var lineups = equilibrium.Market.Lineups;
        var lambda = equilibrium.Game.Lambda;
        double[][] rows = [.. lineups.Select(_ => new double[moments.Length])];
        using var block = new PlayedBlock(equilibrium, equilibrium.Game, plan);
        using var offers = new SimulatedOffers(block, lambda, sample.Specification, scales, kernel);
        while (block.Next())
        {
            block.ScaleBuyers();
            offers.MeasureBuyers();
            var weights = new Weights(1.0 / plan.CountOf(block.Lineup), lambda, block.Types.Length);
            for (var firm = 0; firm < block.Types.Length; firm++)
            {
                offers.MeasureFirm(firm);
                var sums = new SumKernel(offers, termsOfType[block.Types[firm]], weights, rows[block.Lineup]);
                Kernels.Run(ref sums, block.Buyers);
            }
        }

        for (var lineup = 0; lineup < rows.Length; lineup++)
        {
            ScaleBySize(rows[lineup], lineups[lineup].Size);
        }

        return rows;
    }

    private void ScaleBySize(double[] row, int firms)
    {
        for (var place = 0; place < row.Length; place++)
        {
            if (moments[place].BySize is { } factor)
            {
                row[place] *= factor(firms);
            }
        }
    }

    // An expectation with its quantities turned into rows of the table, and its place among the moments.
    private sealed class Term(Expectation model, int place)
    {
        public int Place { get; } = place;

        public int? Type { get; } = model.Type;

        public Average Average { get; } = model.Average;

        public int[] Factors { get; } = [.. model.Factors.Select(SimulatedOffers.Row)];

        public bool HasStep { get; } = model.Step is not null;

        public int Power { get; } = SimulatedOffers.Row(model.Step?.Power ?? Quantity.One);

        public double Shift { get; } = model.Step?.Shift ?? 0;
    }

    // What one offer to one simulated buyer counts for, under each kind of average.
    private readonly struct Weights(double buyer, double lambda, int firms)
    {
        private readonly double choice = buyer;
        private readonly double offer = buyer / firms;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double Of(Average average) =>
            average switch
            {
                Average.OverOffers => offer,
                Average.OverRequests => lambda * offer,
                _ => choice,
            };
    }

    private readonly struct SumKernel(SimulatedOffers offers, Term[] terms, Weights weights, double[] row) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            var table = offers.Table;
            foreach (var term in terms)
            {
                row[term.Place] += weights.Of(term.Average) * SumOf<T>(term, table, start, end).Sum();
            }
        }

        // Nearly every term has one factor or two, and those get loops of their own.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static T SumOf<T>(Term term, ReadOnlySpan<double> table, int start, int end)
            where T : struct, ILanes<T>
        {
            var factors = term.Factors;
            var first = factors[0];
            T sum = 0;
            if (!term.HasStep && factors.Length <= 2)
            {
                var second = factors.Length == 2 ? factors[1] : SimulatedOffers.Row(Quantity.One);
                for (var r = start; r < end; r += T.Count)
                {
                    sum += Kernels.Load<T>(table, first + r) * Kernels.Load<T>(table, second + r);
                }

                return sum;
            }

            // Without a step the shift is 0, and so the divisor is 1.
            T shift = term.Shift;
            var power = term.Power;
            for (var r = start; r < end; r += T.Count)
            {
                var product = Kernels.Load<T>(table, first + r);
                for (var k = 1; k < factors.Length; k++)
                {
                    product *= Kernels.Load<T>(table, factors[k] + r);
                }

                sum += product / ((Kernels.Load<T>(table, power + r) * shift) + 1);
            }

            return sum;
        }
    }
}
