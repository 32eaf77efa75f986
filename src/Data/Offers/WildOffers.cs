using System.Runtime.CompilerServices;
using Counteroffer.Data.Wild;

namespace Counteroffer.Data.Offers;

/// <summary>
/// Finds wild offers in three ways: an initial offer against its buyer's others, a buyer's level against other buyers',
/// and an external offer against its initial one.
/// </summary>
internal sealed class WildOffers
{
    // Where too few improvements can be compared, one is in doubt only from this share of the offer on.
    private const double LeastShareAlone = 0.5;

    // Fewer improvements show their tail poorly, so one is wild only if it is far for an initial offer too.
    private const int ManyImprovements = 100;

    // The distances of so many offers stay in the processor's cache.
    private const int OffersPerBlock = 4096;

    private readonly OfferData data;
    private readonly OfferSources sources;
    private readonly OfferLayout layout;
    private readonly double[] levels;
    private readonly double usualSize;
    private readonly List<Found> found = [];

    private WildOffers(OfferData data, OfferSources sources, OfferLayout layout, double[] levels)
    {
        this.data = data;
        this.sources = sources;
        this.layout = layout;
        this.levels = levels;
        usualSize = Medians.Of(levels.Length, buyer => Math.Abs(levels[buyer]));
    }

    public static FarOffers Find(OfferData data, OfferSources sources, OfferLayout layout, int threads)
    {
        // Buyers are compared with each other on a second thread, while this one judges their offers.
        var levels = BuyerLevels.Of(data, threads);
        var comparing = threads > 1 ? Task.Run(() => new BuyerSizes(data, levels)) : null;

        var judge = new WildOffers(data, sources, layout, levels);
        var ofInitials = judge.JudgeInitials();
        return judge.JudgeOthers(ofInitials, comparing?.GetAwaiter().GetResult() ?? new BuyerSizes(data, levels));
    }

    private FarOffers JudgeOthers(Fences ofInitials, BuyerSizes sizes)
    {
        var someAreFar = !layout.BuyerEffect && JudgeLevels(sizes.Differ, ofInitials);
        JudgeAnswers(ofInitials);

        var wild = found.Where(offer => layout.SetsWildAside && offer.Outlier.IsWild);
        HashSet<int> buyersAside = [.. wild.Select(offer => offer.Buyer)];
        if (buyersAside.Count == data.Buyers)
        {
            // Nothing would be left to read.
            buyersAside.Clear();
        }

        FarOffer Named(Found offer) =>
            new(
                offer.Outlier,
                data.BuyerIds[offer.Buyer],
                data.FirmNames[offer.Firm],
                offer.Line,
                SetAside: buyersAside.Contains(offer.Buyer)
            );

        var offersAside = buyersAside.Sum(buyer => data.PricesOf(buyer).Length);
        var left = (data.Buyers - buyersAside.Count, data.Prices.Length - offersAside);
        return new FarOffers(found.ConvertAll(Named), left, sizes.Advice(layout, someAreFar));
    }

    // A large buyer's offers may be further apart, so his differences count as shares of his level. A small buyer's
    // count as shares of the usual level, because his own may be near zero. Logs are such shares already.
    private double SizeAt(double level) =>
        data.Scale.InLogs || usualSize == 0 ? 1 : Math.Max(Math.Abs(level), usualSize);

    private static double Distance(double price, double usual, double size) => Math.Abs(price - usual) / size;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Fences JudgeInitials()
    {
        var fences = Fences.Of(InitialDistances(), Tail.Lognormal);
        List<Outlier> far = [];
        for (var buyer = 0; buyer < data.Buyers; buyer++)
        {
            var size = SizeAt(levels[buyer]);
            for (var offer = data.Starts[buyer]; offer < data.Starts[buyer + 1]; offer++)
            {
                var distance = Distance(data.Prices[offer], levels[buyer], size);
                if (distance >= fences.Named)
                {
                    far.Add(Initial(offer, levels[buyer], isWild: distance >= fences.Wild));
                }
            }
        }

        AddInitials(far);
        return fences;
    }

    /// <returns>Whether a buyer with several offers is far from the others.</returns>
    private bool JudgeLevels(bool sizesDiffer, Fences ofInitials)
    {
        // Sizes that differ all round, or that controls may explain, are no slips.
        var mayBeSlips = !sizesDiffer && layout.Controls.Count == 0;
        var named = found.Select(offer => offer.Outlier.Row).ToHashSet();

        // Offers outnumber buyers, and so show the tail better. A level is far only if one offer there would be too.
        var least = ofInitials.Exist ? ofInitials.Named * SizeAt(usualSize) : 0;
        var amongLevels = Outliers.ByDifference(layout.Columns.Offer, levels);
        var farBuyers = Array.FindAll(amongLevels, level => Math.Abs(level.Value - level.Usual) >= least);
        List<Outlier> far = [];
        foreach (var level in farBuyers)
        {
            var first = data.Starts[level.Row];
            var offers = Enumerable
                .Range(first, data.PricesOf(level.Row).Length)
                .Where(offer => !named.Contains(offer));
            far.AddRange(offers.Select(offer => Initial(offer, level.Usual, mayBeSlips && level.IsWild)));
        }

        AddInitials(far);
        return farBuyers.Any(level => data.PricesOf(level.Row).Length > 1);
    }

    private void JudgeAnswers(Fences ofInitials)
    {
        // An answer to a far initial offer would seem far through no fault of its own.
        var named = found.Select(offer => offer.Outlier.Row).ToHashSet();
        var answers = sources.Answers.Where(answer => !named.Contains(AskedOffer(answer)));
        List<double> improvements = new(sources.Answers.Count);
        improvements.AddRange(answers.Where(Improves).Select(DistanceOf));
        var ofImprovements = Fences.Of(improvements, Tail.Lognormal);
        if (improvements.Count < ManyImprovements && ofInitials.Exist)
        {
            ofImprovements = ofImprovements with { Wild = Math.Max(ofImprovements.Wild, ofInitials.Named) };
        }

        // An answer that is worse, or has too few peers, is judged as an initial offer would be.
        var alone = Math.Max(ofInitials.Named, LeastShareAlone);
        var column = layout.Columns.IsExternal is null ? layout.Columns.ExternalOffer : layout.Columns.Offer;
        foreach (var answer in answers)
        {
            var hasPeers = Improves(answer) && improvements.Count > Fences.Fewest;
            var fences = hasPeers ? ofImprovements : new Fences(Named: alone, Wild: alone);
            var distance = DistanceOf(answer);
            if (distance >= fences.Named)
            {
                var offer = AskedOffer(answer);
                var value = data.Scale.ToOffer(answer.Price);
                var usual = data.Scale.ToOffer(data.Prices[offer]);
                var outlier = new Outlier(offer, column, value, usual, IsWild: distance >= fences.Wild);
                found.Add(new Found(outlier, answer.Buyer, data.Firms[offer], answer.Line));
            }
        }

        bool Improves(RecordedAnswer answer) => answer.Price < data.Prices[AskedOffer(answer)];

        double DistanceOf(RecordedAnswer answer) =>
            Distance(answer.Price, data.Prices[AskedOffer(answer)], SizeAt(levels[answer.Buyer]));
    }

    private int AskedOffer(RecordedAnswer answer) => data.Starts[answer.Buyer] + data.Asked[answer.Buyer];

    private Outlier Initial(int offer, double usualPrice, bool isWild) =>
        new(
            offer,
            layout.Columns.Offer,
            data.Scale.ToOffer(data.Prices[offer]),
            data.Scale.ToOffer(usualPrice),
            isWild
        );

    private void AddInitials(List<Outlier> far)
    {
        foreach (var outlier in far.SparingTraitsOf(data.Firms))
        {
            // Every buyer has an offer, so the starts rise strictly.
            var place = Array.BinarySearch(data.Starts, outlier.Row);
            var buyer = place >= 0 ? place : ~place - 1;
            var line = sources.LineOf(buyer, outlier.Row - data.Starts[buyer]);
            found.Add(new Found(outlier, buyer, data.Firms[outlier.Row], line));
        }
    }

    // Each block is overwritten by the next.
    private IEnumerable<ReadOnlyMemory<double>> InitialDistances()
    {
        var block = new double[OffersPerBlock + data.FirmNames.Count];
        var buyer = 0;
        while (buyer < data.Buyers)
        {
            yield return block.AsMemory(0, FillWithDistances(block, ref buyer));
        }
    }

    /// <summary>Takes whole buyers from this one on, moves past them, and returns the number of their offers.</summary>
    private int FillWithDistances(double[] block, ref int buyer)
    {
        var count = 0;
        for (; buyer < data.Buyers && count < OffersPerBlock; buyer++)
        {
            var level = levels[buyer];
            var size = SizeAt(level);
            foreach (var price in data.PricesOf(buyer))
            {
                block[count++] = Distance(price, level, size);
            }
        }

        return count;
    }

    /// <param name="Outlier">Its row is the place of the initial offer that it is, or that it answers.</param>
    /// <param name="Buyer">His place in the data.</param>
    /// <param name="Firm">Its place among the firms' names.</param>
    private readonly record struct Found(Outlier Outlier, int Buyer, int Firm, uint Line);
}
