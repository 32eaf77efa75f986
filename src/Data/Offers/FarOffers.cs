using Counteroffer.Data.Wild;

namespace Counteroffer.Data.Offers;

/// <param name="SetAside">Whether its buyer is left out.</param>
internal readonly record struct FarOffer(Outlier Outlier, string Buyer, string Firm, uint Line, bool SetAside);

/// <summary>
/// What <see cref="WildOffers"/> found. It does not hold the data, so that they can go before they are built again.
/// </summary>
/// <param name="Left">How many buyers and initial offers remain without the buyers who are set aside.</param>
/// <param name="SizeAdvice">A warning if the layout does not allow for buyers' sizes; else null.</param>
internal sealed record FarOffers(IReadOnlyList<FarOffer> All, (int Buyers, int Offers) Left, string? SizeAdvice)
{
    /// <summary>The lines of the far offers whose buyers are set aside.</summary>
    public HashSet<uint> LinesToSetAside { get; } = [.. All.Where(offer => offer.SetAside).Select(offer => offer.Line)];

    /// <summary>Enters the far offers that are used all the same.</summary>
    public void NoteKept(RowLedger ledger)
    {
        foreach (var offer in All.Where(offer => !offer.SetAside))
        {
            ledger.Add(new IrregularRow(offer.Line, offer.Buyer, offer.Firm, Irregularity.WildOffer, SetAside: false));
        }
    }

    public WildValues Values(string source, int rowsSetAside)
    {
        var values = All.Select(offer => WildValue.Of(offer.Outlier, source, offer.Line, offer.SetAside));
        return new WildValues(values, "buyer", rowsSetAside);
    }
}
