using System.Runtime.CompilerServices;
using Counteroffer.Data.Offers;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers.OneRequest;

namespace Counteroffer.Estimation.Offers.OneRequest;

/// <summary>
/// Every <see cref="Quantity"/> for one firm's offers to a block of simulated buyers. An offer's appeal is
/// exp(utility), so the probability that a buyer takes it is its appeal over the total.
/// </summary>
internal sealed class SimulatedOffers : IDisposable
{
    private const int MostBuyers = PlayedBlock.MostBuyers;

    // exp of this is far from overflow, and a step is long since 0 or 1.
    private const double LargestExponent = 300;

    private static readonly int QuantityCount = Enum.GetValues<Quantity>().Length;

    private readonly Scratch scratch = new();
    private readonly PlayedBlock block;
    private readonly OfferScales scales;
    private readonly ImprovementKernel kernel;
    private readonly double lambda;
    private readonly bool buyerEffect;
    private readonly bool takenOnly;
    private readonly ArraySegment<double> table;
    private readonly ArraySegment<double> measures;

    // For each buyer, the mean of his initial prices, in the data's units.
    private readonly ArraySegment<double> meanPrices;

    // For each buyer who asks, the sum over his initial offers of appeal times relative price.
    private readonly ArraySegment<double> appealTimesPrices;

    // For each buyer, the sum over the firms that he might ask of one over the total appeal after the answer.
    private readonly ArraySegment<double> inverseTotals;

    public SimulatedOffers(
        PlayedBlock block,
        double lambda,
        OfferSpecification specification,
        OfferScales scales,
        ImprovementKernel kernel
    )
    {
        this.block = block;
        this.lambda = lambda;
        this.scales = scales;
        this.kernel = kernel;
        buyerEffect = specification.BuyerEffect;
        takenOnly = specification.Recorded == RecordedRequests.TakenOnly;
        table = scratch.Take(QuantityCount * MostBuyers);
        measures = scratch.Take(ImprovementKernel.Count * MostBuyers);
        meanPrices = scratch.Take(MostBuyers);
        appealTimesPrices = scratch.Take(MostBuyers);
        inverseTotals = scratch.Take(MostBuyers);
        table.AsSpan(Row(Quantity.One), MostBuyers).Fill(1);
    }

    /// <summary>A quantity's value for buyer r is at its <see cref="Row"/> plus r.</summary>
    public ReadOnlySpan<double> Table => table;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Row(Quantity quantity) => (int)quantity * MostBuyers;

    /// <summary>Works out what is the same for all of a buyer's firms. Call it once for each block.</summary>
    public void MeasureBuyers()
    {
        var buyers = new BuyerKernel(this);
        Kernels.Run(ref buyers, block.Buyers);
    }

    /// <summary>Fills the table for the firm at one position of the block's lineup.</summary>
    public void MeasureFirm(int firm)
    {
        kernel.Expected(block.Improvements.Slice(firm * block.Buyers, block.Buyers), measures);
        var offers = new FirmKernel(this, firm);
        Kernels.Run(ref offers, block.Buyers);
    }

    public void Dispose() => scratch.Dispose();

    private readonly struct BuyerKernel(SimulatedOffers owner) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            var block = owner.block;
            ReadOnlySpan<double> prices = block.Prices;
            ReadOnlySpan<double> appeals = block.AskerAppeals;
            ReadOnlySpan<double> rivals = block.RivalAppeals;
            ReadOnlySpan<double> answers = block.AnswerAppeals;
            Span<double> table = owner.table;
            var buyers = block.Buyers;
            var each = 1.0 / block.Types.Length;
            var perSpread = 1 / owner.scales.Spread;
            var perLevel = owner.buyerEffect ? 0 : perSpread;
            for (var r = start; r < end; r += T.Count)
            {
                T mean = 0;
                for (var i = r; i < prices.Length; i += buyers)
                {
                    mean += Kernels.Load<T>(prices, i) * each;
                }

                T variance = 0;
                T appealTimesPrice = 0;
                T inverseTotal = 0;
                for (var i = r; i < prices.Length; i += buyers)
                {
                    var relative = (Kernels.Load<T>(prices, i) - mean) * perSpread;
                    variance += relative * relative * each;
                    appealTimesPrice += relative * Kernels.Load<T>(appeals, i);
                    inverseTotal += 1.0 / (Kernels.Load<T>(rivals, i) + Kernels.Load<T>(answers, i));
                }

                Kernels.Store(mean, owner.meanPrices, r);
                Kernels.Store(appealTimesPrice, owner.appealTimesPrices, r);
                Kernels.Store(inverseTotal, owner.inverseTotals, r);
                Kernels.Store((mean - owner.scales.Centre) * perLevel, table, Row(Quantity.Level) + r);
                Kernels.Store(variance / (variance + 1), table, Row(Quantity.BoundedVariance) + r);
            }
        }
    }

    private readonly struct FirmKernel(SimulatedOffers owner, int firm) : IKernel
    {
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            Prices<T>(start, end);
            Choices<T>(start, end);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Prices<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            var block = owner.block;
            ReadOnlySpan<double> prices = block.Prices[(firm * block.Buyers)..];
            ReadOnlySpan<double> improvements = block.Improvements[(firm * block.Buyers)..];
            ReadOnlySpan<double> means = owner.meanPrices;
            Span<double> table = owner.table;
            var perSpread = 1 / owner.scales.Spread;
            for (var r = start; r < end; r += T.Count)
            {
                var relative = (Kernels.Load<T>(prices, r) - Kernels.Load<T>(means, r)) * perSpread;
                var price = Kernels.Load<T>(table, Row(Quantity.Level) + r) + relative;
                var external = price - (Kernels.Load<T>(improvements, r) * perSpread);
                Kernels.Store(relative, table, Row(Quantity.RelativePrice) + r);
                Kernels.Store(price, table, Row(Quantity.Price) + r);
                Kernels.Store(Power(price), table, Row(Quantity.InitialPower) + r);
                Kernels.Store(Power(external), table, Row(Quantity.ExternalPower) + r);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Choices<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            var block = owner.block;
            var firstOffer = firm * block.Buyers;
            ReadOnlySpan<double> demand = block.Demand[firstOffer..];
            ReadOnlySpan<double> appeals = block.AskerAppeals[firstOffer..];
            ReadOnlySpan<double> rivals = block.RivalAppeals[firstOffer..];
            ReadOnlySpan<double> answers = block.AnswerAppeals[firstOffer..];
            ReadOnlySpan<double> outside = block.AskerOutside;
            ReadOnlySpan<double> inverseTotals = owner.inverseTotals;
            ReadOnlySpan<double> appealTimesPrices = owner.appealTimesPrices;
            var counts = Measure(ImprovementKernel.Counts);
            var aboveLow = Measure(ImprovementKernel.AboveLow);
            var aboveMiddle = Measure(ImprovementKernel.AboveMiddle);
            var sizes = Measure(ImprovementKernel.Size);
            Span<double> table = owner.table;
            var asksNobody = 1 - owner.lambda;
            var asksOneFirm = owner.lambda / block.Types.Length;
            var takenOnly = owner.takenOnly;
            for (var r = start; r < end; r += T.Count)
            {
                // The firm sells to a buyer who asks nobody, to one who asks it, or to one who asks a rival.
                var appeal = Kernels.Load<T>(appeals, r);
                var answer = Kernels.Load<T>(answers, r);
                var perTotal = 1.0 / (Kernels.Load<T>(rivals, r) + answer);
                var winsIfAsked = answer * perTotal;
                var winsIfRivalsAsked = appeal * (Kernels.Load<T>(inverseTotals, r) - perTotal);
                var chosen =
                    (Kernels.Load<T>(demand, r) * asksNobody) + ((winsIfAsked + winsIfRivalsAsked) * asksOneFirm);
                Kernels.Store(chosen, table, Row(Quantity.Chosen) + r);
                Kernels.Store(winsIfAsked, table, Row(Quantity.AskedWins) + r);
                Kernels.Store(1.0 - (Kernels.Load<T>(outside, r) * perTotal), table, Row(Quantity.BoughtIfAsked) + r);

                // Where only taken offers are recorded, a request counts as far as the asked firm wins.
                var recorded = takenOnly ? winsIfAsked : 1;
                var request = Kernels.Load<T>(counts, r) * recorded;
                Kernels.Store(request, table, Row(Quantity.Request) + r);
                Kernels.Store(Kernels.Load<T>(aboveLow, r) * recorded, table, Row(Quantity.ImprovedSome) + r);
                Kernels.Store(Kernels.Load<T>(aboveMiddle, r) * recorded, table, Row(Quantity.ImprovedMuch) + r);
                Kernels.Store(Kernels.Load<T>(sizes, r) * recorded, table, Row(Quantity.Improvement) + r);

                // After the request, this firm's answer takes the place of its initial offer among the appeals.
                var relative = Kernels.Load<T>(table, Row(Quantity.RelativePrice) + r);
                var appealTimesPrice = Kernels.Load<T>(appealTimesPrices, r) + ((answer - appeal) * relative);
                var chosenPrice = takenOnly ? request * relative : request * appealTimesPrice * perTotal;
                Kernels.Store(chosenPrice, table, Row(Quantity.RequestTimesChosenPrice) + r);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private ReadOnlySpan<double> Measure(int which) => owner.measures.AsSpan(which * owner.block.Buyers);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static T Power<T>(T price)
            where T : struct, ILanes<T> =>
            T.Exp(T.Max(-LargestExponent, T.Min(LargestExponent, price * (1 / OfferScales.Bandwidth))));
    }
}
