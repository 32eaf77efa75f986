namespace Counteroffer.Data.Offers.Guessing;

/// <summary>Two columns taken as the buyer and the firm, and the market that this yields.</summary>
internal sealed class Parties(SampledColumn buyer, SampledColumn firm)
{
    // An intermediary's id gives hardly more than one a buyer, since most buyers keep theirs.
    private const double FewestFirmsPerBuyer = 1.5;

    // An id of offers gives exactly one.
    private const double FewestBuyersPerFirm = 1.5;

    // A registry may list dozens of products for each buyer and firm. With more rows, the "buyer" is a kind of buyer.
    private const int MostRowsPerPair = 50;

    // Registries have slips, so a rule counts as holding if it does for this share of buyers.
    private const double NearlyAll = 0.9;

    public SampledColumn Buyer => buyer;

    public SampledColumn Firm => firm;

    /// <summary>How many pairs of a buyer and a firm there are. Of each pair's rows, the game uses about one.</summary>
    public int Pairs { get; } = Distinct(buyer, firm);

    public double FirmsPerBuyer => (double)Pairs / buyer.Distinct;

    public double BuyersPerFirm => (double)Pairs / firm.Distinct;

    /// <summary>Whether a buyer has several firms, a firm has several buyers, and a pair has few rows.</summary>
    public bool LookLikeAMarket =>
        FirmsPerBuyer > FewestFirmsPerBuyer
        && BuyersPerFirm > FewestBuyersPerFirm
        && Rows.Count() <= MostRowsPerPair * Pairs;

    private IEnumerable<int> Rows => Enumerable.Range(0, buyer.Rows.Count);

    /// <summary>Whether it differs between a buyer's offers, as a price does and his savings do not.</summary>
    public bool VariesWithOffer(SampledColumn column) => Distinct(buyer, column) > FewestFirmsPerBuyer * buyer.Distinct;

    /// <summary>Whether buyers with a yes have other rows too, as they do if it marks offers and not buyers.</summary>
    public bool MarksSomeOffers(SampledColumn flag)
    {
        var withYes = Rows.Where(flag.SaysYesAt).Select(row => buyer.Rows[row]).ToHashSet();
        var withBoth = Rows.Where(row => !flag.SaysYesAt(row)).Select(row => buyer.Rows[row]).Intersect(withYes);
        return 2 * withBoth.Count() > withYes.Count;
    }

    /// <summary>Whether it says yes somewhere, and for one firm a buyer.</summary>
    public bool MarksOneFirm(SampledColumn flag)
    {
        var marked = Rows.Where(flag.SaysYesAt).Select(row => (Buyer: buyer.Rows[row], Firm: firm.Rows[row]));
        var firmsOfEach = marked.Distinct().CountBy(pair => pair.Buyer).Select(count => count.Value).ToArray();
        return firmsOfEach.Length > 0 && firmsOfEach.Count(firms => firms == 1) >= NearlyAll * firmsOfEach.Length;
    }

    /// <summary>Whether a buyer still has several firms within each of its values, as he does in a round.</summary>
    public bool KeepsFirmsTogether(SampledColumn column)
    {
        var triples = Rows.Select(row => (buyer.Rows[row], column.Rows[row], firm.Rows[row])).Distinct().Count();
        return triples > FewestFirmsPerBuyer * Distinct(buyer, column);
    }

    private static int Distinct(SampledColumn one, SampledColumn other) => one.Rows.Zip(other.Rows).Distinct().Count();
}
