using Counteroffer.Data.CustomerCapital;
using Counteroffer.Data.Negotiated;
using Counteroffer.Data.Offers;
using Counteroffer.Data.Perishable;
using Counteroffer.Data.Procurement;
using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Tests.Tables;

/// <summary>What may be an id, in the readers of all five models.</summary>
public sealed class IdTests : TableFileTests
{
    private const string Offers = "buyer,firm,initial_offer,external_offer\n";
    private const string Panel = "firm,period,customers,price\n";

    // In each table, @ stands for an id on line 3.
    private static readonly Dictionary<string, string> Tables = new()
    {
        ["offers"] = Offers + "1,A,1,\n1,@,2,\n",
        ["panel"] = Panel + "A,0,5,1\n@,0,6,2\n",
        ["bookings"] = "market,day,product,firm,price,stock,bookings,searches\nm,0,P,A,1,2,1,3\n@,0,P,A,1,2,1,3\n",
        ["contracts"] =
            "solicited,bids,contract_type,base_price,outcome,adjustment\n1,2,fixed,9,late,0\n1,2,fixed,8,@,0\n",
        ["purchases"] = "buyer,market,product,price,quantity,x,y\nb,m,P,1,2,0,0\n@,m,P,2,3,0,0\n",
    };

    public static TheoryData<string> Models => [.. Tables.Keys];

    [Theory]
    [MemberData(nameof(Models))]
    public void NoMarkerOrErrorIsAnId(string model)
    {
        string[] markers = ["", "NA", "\" NA \"", "N/A", ".", ".b", "NULL", "\\N", "NaN", "nan", "<NA>", "NaT", "#N/A"];
        string[] errors = ["#REF!", "#DIV/0!", "#NAME?", "#¡VALOR!", "#SPILL!", "Err:502", "######"];
        string[] names = ["None", "Nan", "Na", "#1", "#1!", "NAS", "Total"];

        Assert.All([.. markers, .. errors], text =>
            Assert.Matches(@"line 3: \w+ is (missing|blank|empty|.*error)", Refusal(() => ReadWith(text)))
        );
        Assert.All(names, name => Assert.Null(Record.Exception(() => ReadWith(name))));

        object ReadWith(string id) => Read(model, Tables[model].Replace("@", id));
    }

    [Theory]
    [InlineData("csv")]
    [InlineData("xlsx")]
    [InlineData("parquet")]
    [InlineData("dta118")]
    public void AFailedFormulaIsMissingButNotLeftBlank(string format)
    {
        var bytes = new TestTable(["a", "p"], [1, "NaN"], [2, "#NUM!"]).Save(format);

        Assert.Equal([true, true], Column(Open(bytes), row => row.IsMissing(1)));
        Assert.Contains("p is \"#NUM!\"", Refusal(() => Column(Open(bytes), row => row.IsLeftBlank(1))));
    }

    [Theory]
    [InlineData("offers", Offers + "1,A,1,\n1,B,2,\nTotal,,3,\n", 4)]
    [InlineData("offers", Offers + "1,A,1,\n1,B,2,\nTotal,3\n", 4)]
    [InlineData("offers", Offers + "All,All,3.5,\n1,A,1.5,\n1,B,2,\n", 2)]
    [InlineData("offers", Offers + "1,A,1,\n1,B,2,\n1,Total,3,\n2,A,4,\n2,B,2,\n2,Total,6,\n", 4)]
    [InlineData("panel", Panel + "A,0,5,1\nB,0,6,2\nA,1,7,1\nB,1,6,2\nTOTAL:,0,11,1.5\nTOTAL:,1,13,1.5\n", 6)]
    [InlineData("panel", Panel + "A,0,5,1\nA,1,6,2\nA Total,,11,3\n", 4)]
    [InlineData("panel", Panel + "A,0,5,1\nGrand Total,,,\n", 3)]
    public void ARowOfTotalsIsNamed(string model, string text, int line) =>
        Assert.Matches($"(?s)line {line}: .*Remove totals", Refusal(() => Read(model, text)));

    [Fact]
    public void AFirmMayBeNamedTotal()
    {
        var text = Offers + "1,Esso,1.5,\n1,Shell,1.6,\n1,Total,1.4,\n2,Esso,1.5,\n2,Shell,1.4,\n2,Total,1.7,\n";

        Assert.Equal(["Esso", "Shell", "Total"], ((OfferData)Read("offers", text)).FirmNames);
    }

    [Fact]
    public void ARepeatedHeaderIsNamed() =>
        Assert.Matches("(?s)line 3: .*repeat the header", Refusal(() => Read("offers", Offers + "1,A,1,\n" + Offers)));

    [Theory]
    [InlineData("\" Peña Sur \"")]
    [InlineData("Peña  Sur")]
    [InlineData("Peña\u00A0Sur")]
    [InlineData("Peña Sur\u200B")]
    [InlineData("Pen\u0303a Sur")]
    public void NamesThatLookTheSameAreOneName(string twin)
    {
        var twinFirst = (OfferData)Read("offers", $"{Offers}1,{twin},1,\n2,Peña Sur,2,\n3,{twin},2,\n");
        var twinLast = (OfferData)Read("offers", $"{Offers}1,Peña Sur,1,\n2,{twin},2,\n");

        Assert.Equal(["Peña Sur"], twinFirst.FirmNames);
        Assert.Equal(["Peña Sur"], twinLast.FirmNames);
        Assert.Contains("listed twice", Refusal(() => Read("panel", $"{Panel}Peña Sur,0,5,1\n{twin},0,6,2\n")));
    }

    [Fact]
    public void TwoSpellingsOfABuyerOfPurchasesAreRefused() =>
        Assert.Contains(
            "line 3: buyer \"b\u200B\" differs from \"b\"",
            Refusal(() => Read("purchases", Tables["purchases"].Replace("@", "b\u200B")))
        );

    [Fact]
    public void AProductInAnotherCaseIsRefused() =>
        Assert.Contains("only in case", Refusal(() => Read("bookings", Tables["bookings"].Replace("@,0,P", "m,1,p"))));

    private object Read(string model, string text)
    {
        using var table = Open(text);
        return model switch
        {
            "offers" => OfferReader.Read(table),
            "panel" => FirmPanelReader.Read(table, RowRules.Plain, allowNegativePrices: false),
            "bookings" => BookingReader.Read(table),
            "contracts" => ContractReader.Read(table, RowRules.Plain),
            _ => PurchaseReader.Read(
                table,
                (Save("products.csv", "product,seller,x,y\nP,S,0,0\n"), Save("markets.csv", "market,outside\nm,1\n")),
                new TableOptions(),
                RowRules.Plain,
                factors: []
            ),
        };
    }
}
