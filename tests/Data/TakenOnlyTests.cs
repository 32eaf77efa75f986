using Counteroffer.Data.Offers;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Tests;

public sealed class TakenOnlyTests
{
    [Fact]
    public void ExternalOffersThatWereNotTakenAreSetAsideAndListed()
    {
        // Buyer 1 takes an external offer, 2 takes another firm's initial one, and 3 the asked firm's initial one.
        const string Csv = """
            buyer,firm,offer,is_external,accepted
            1,A,10,0,0
            1,B,11,0,0
            1,B,9,1,1
            1,A,8,1,0
            2,A,10,0,1
            2,B,11,0,0
            2,B,9,1,0
            3,A,10,0,1
            3,B,11,0,0
            3,A,9,1,0
            """;
        using var folder = new TempFolder();
        using var table = TableReader.Open(folder.Write("offers.csv", Csv));
        var layout = new OfferLayout
        {
            Columns = new OfferColumns { Offer = "offer", IsExternal = "is_external" },
            Recorded = RecordedRequests.TakenOnly,
        };

        var reading = OfferReader.Read(table, layout);

        Assert.Equal([1, OfferData.None, OfferData.None], reading.Data.Asked);
        Assert.Equal([9, double.NaN, double.NaN], reading.Data.ExternalPrices);
        Assert.Equal([1, 0, 0], reading.Data.Accepted!);
        Assert.Equal(
            [5, 8, 11],
            reading.Rows.Irregular().Where(row => row.Reason == Irregularity.ExternalNotTaken).Select(row => row.Line)
        );
    }
}
