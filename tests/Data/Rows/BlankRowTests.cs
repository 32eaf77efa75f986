using Counteroffer.Data.CustomerCapital;
using Counteroffer.Data.Negotiated;
using Counteroffer.Data.Offers;
using Counteroffer.Data.Perishable;
using Counteroffer.Data.Procurement;
using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Tests.Rows;

public sealed class BlankRowTests : IDisposable
{
    private const string Offers = "buyer,firm,initial_offer,external_offer,accepted,region\n";
    private const string Bookings = "market,day,product,firm,price,stock,bookings,searches\n";
    private const string Panel = "firm,period,customers,price,state\n";
    private const string Contracts = "solicited,bids,contract_type,base_price,outcome,adjustment,office\n";

    private static readonly RowRules SetAside = new() { SetsBlanksAside = true };
    private static readonly string[] Blanks = ["", "NA", "."];

    private readonly TempFolder folder = new();

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 8)];

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(Seeds))]
    public void OffersReadAsIfBuyersWithABlankWereNotInTheFile(int seed)
    {
        var rows =
            from buyer in Enumerable.Range(1, 40)
            from firm in Enumerable.Range(0, 3)
            select $"{buyer},F{firm},{10 + ((buyer * firm) % 7)},,{(firm == buyer % 3 ? 1 : 0)},r{buyer % 6}";
        var (dirty, clean, lines) = Spoil(rows, seed, columns: [1, 4, 5], unit: cells => cells[0]);
        var rules = SetAside with { Cluster = "region" };

        var read = Read(Offers + dirty, rules, ReadOffers);
        var expected = Read(Offers + clean, new RowRules { Cluster = "region" }, ReadOffers).Data;

        Assert.Equal(expected.BuyerIds, read.Data.BuyerIds);
        Assert.Equal(expected.Prices, read.Data.Prices);
        Assert.Equal(expected.Accepted, read.Data.Accepted);
        Assert.Equal(expected.Traits.Clusters, read.Data.Traits.Clusters);
        Assert.Equal(lines, read.Selection.Blanks.Select(row => row.Line));
        Assert.Equal(read.Rows.Read, read.Rows.Used + read.Rows.SetAsideForBlanks);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void BookingsReadAsIfMarketDaysWithABlankWereNotInTheFile(int seed)
    {
        var rows =
            from market in Enumerable.Range(1, 10)
            from day in Enumerable.Range(0, 4)
            from product in Enumerable.Range(0, 2)
            select $"m{market},{day},P{product},F{product},{market + day + product},9,{day},{market}";
        var (dirty, clean, lines) = Spoil(rows, seed, [2, 3, 4, 5, 6, 7], unit: cells => $"{cells[0]} {cells[1]}");

        var read = Read(Bookings + dirty, SetAside, ReadBookings);
        var expected = Read(Bookings + clean, RowRules.Plain, ReadBookings);

        Assert.Equal(
            expected.Rows.Select(row => row with { Line = 0 }),
            read.Rows.Select(row => row with { Line = 0 })
        );
        Assert.Equal(lines, read.Selection.Blanks.Select(row => row.Line));
        Assert.DoesNotContain(read.Warnings(), warning => warning.Contains("no row", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("1,,1,,1,r\n")]
    [InlineData(",A,1,,1,r\n")]
    [InlineData("1,A,1,,1,\n")]
    [InlineData("1,A,1,,,r\n1,B,2,,0,r\n")]
    [InlineData("1,A,1,,0,r\n1,B,2,,,r\n")]
    public void TheErrorForABlankNamesTheKey(string rows)
    {
        var error = Refusal(Offers + rows, new RowRules { Cluster = "region" }, ReadOffers);

        Assert.EndsWith("set \"blanks\": \"set-aside\" under \"data\".", error);
    }

    [Fact]
    public void OtherErrorsDoNot() =>
        Assert.DoesNotContain("set-aside", Refusal(Offers + "1,A,1,,,r\n1,B,x,,1,r\n", RowRules.Plain, ReadOffers));

    [Fact]
    public void ABlankThatMeansSomethingIsNotSetAside()
    {
        var offers = Read(Offers + "1,A,1,,1,\n1,B,2,,,\n", SetAside, ReadOffers);
        var bookings = Read(Bookings + "m,0,A,F,,0,0,5\nm,0,B,F,2,3,1,5\n", SetAside, ReadBookings);

        Assert.Equal([1, 2], offers.Data.Prices);
        Assert.Equal(2, bookings.Rows.Count);
    }

    [Fact]
    public void ARowOfNoKnownBuyerGoesAloneWithAWarning()
    {
        var read = Read(Offers + "1,A,1,,1,r\n,B,2,,0,r\n1,C,3,,0,r\n", SetAside, ReadOffers);

        Assert.Equal([1, 3], read.Data.Prices);
        Assert.Contains("because buyer is blank: 1, first on line 3", string.Concat(read.Warnings("")));
    }

    [Fact]
    public void ARowOfNoKnownDayTakesItsMarket()
    {
        const string Rows = "m,0,A,F,1,3,1,5\nm,,B,F,1,3,1,5\nn,0,A,F,2,3,1,5\nn,1,A,F,3,3,1,5\nn,1.0,B,F,,3,1,5\n";

        var read = Read(Bookings + Rows + "o,1,A,F,4,3,1,5\n", SetAside, ReadBookings);

        Assert.Equal([2, 4], read.Rows.Select(row => row.Price));
        Assert.Contains("day 1 has a blank in every market", Refusal(Bookings + Rows, SetAside, ReadBookings));
    }

    [Fact]
    public void AFirmsBlankRowStillShowsThatItWasThere()
    {
        const string Rows = "a,1,,2,x\na,2,5,2,x\nb,1,3,2,y\nb,2,4,2,y\nc,,3,2,y\nc,2,3,2,y\nd,2,1,,x\n";

        var panel = Read(Panel + Rows, SetAside with { Cluster = "state" }, ReadPanel);

        Assert.Equal(["1 2", "1 2", "2"], panel.Firms.Select(rows => string.Join(' ', rows.Select(row => row.Period))));
        Assert.Equal([5, 3, 4], panel.Rows.Select(row => row.Customers));
        Assert.Equal([0, 1, 0], panel.Traits.Clusters!);
        Assert.Equal([2, 6, 7, 8], panel.Selection.Blanks.Select(row => row.Line));
    }

    [Fact]
    public void AWhereThatSplitsAUnitIsWarnedOf()
    {
        const string Firms = Panel + "a,1,3,2,x\na,2,5,2,y\nb,1,3,2,y\nb,2,4,2,y\nb,3,4,2,y\n";
        const string Days = Bookings + "m,0,A,F,1,3,1,5\nm,0,B,G,1,3,1,5\nn,0,A,F,1,3,1,5\n";
        string OfPanel(string column, params string[] values) =>
            string.Concat(Read(Firms, Where(column, values), ReadPanel).Warnings());
        string OfBookings(string column, string value) =>
            string.Concat(Read(Days, Where(column, value), ReadBookings).Warnings());

        Assert.Contains("1 firms count as entrants only because", OfPanel("state", "y"));
        Assert.DoesNotContain("where", OfPanel("period", "2", "3"));
        Assert.Contains("only some of the products on 1 market-days", OfBookings("firm", "F"));
        Assert.DoesNotContain("where", OfBookings("market", "m"));
    }

    [Fact]
    public void OutsideCountsShrinkWithThePurchasesThatAreSetAside()
    {
        // Market m keeps half of its purchases. Only the column that a term uses is needed.
        const string Rows = "b,m,A,1,1,0,0,1,\nb,m,A,,1,0,0,1,\nb,m,A,1,1,0,0,,\nc,m,A,1,1,0,0,0,\nc,n,A,1,1,0,0,1,\n";

        var data = Read("buyer,market,product,price,quantity,x,y,north,note\n" + Rows, SetAside, ReadPurchases);

        Assert.Equal([5, 7], data.Markets.Numbers("outside"));
        Assert.Equal([1, 0, 1], data.Purchases.Numbers("north"));
        Assert.Equal(["b", "b"], data.BlankPurchases.Select(purchase => purchase.Buyer));
    }

    [Fact]
    public void ANamedColumnHidesTheOneWithTheUsualName()
    {
        var names = new Dictionary<ColumnRole, string>
        {
            [PurchaseColumns.Price] = "net",
            [PurchaseColumns.X] = "east",
        };
        const string Text = "buyer,market,product,price,net,quantity,east,y\nb,m,A,9,4,1,3,0\n";

        var data = Read(Text, new RowRules { Columns = names }, ReadPurchases);

        Assert.Equal([4], data.Purchases.Numbers("price"));
        Assert.Equal([3], data.Purchases.Numbers("x"));
        Assert.Equal([8], data.Products.Numbers("x"));
    }

    [Fact]
    public void ClustersFollowTheirContractsPastBlanksAndWildValues()
    {
        var rows = Enumerable.Range(0, 60).Select(i => $"1,{i % 20},fixed,{(i == 7 ? 1e7 : 100 + i)},ok,0,o{i % 4}\n");

        var read = Read(Contracts + string.Concat(rows), SetAside with { Cluster = "office" }, ReadContracts);
        var data = WildContracts.Screen(read, setsAside: true, fewestOfAKind: 5);

        var offices = data.Rows.Select(row => row.BasePrice % 4);
        Assert.Equal(56, data.Rows.Count);
        Assert.Equal(4, offices.Zip(data.Traits.Clusters!).Distinct().Count());
    }

    [Fact]
    public void RulesThatCannotHoldAreRefused()
    {
        var twice = new RowRules { Columns = new Dictionary<ColumnRole, string> { [FirmColumns.Price] = "customers" } };
        const string Rows = Panel + "a,1,3,,x\na,2,5,,y\n";

        Assert.Contains("would be both \"customers\" and \"price\"", Refusal(Rows, twice, ReadPanel));
        Assert.Contains(
            "no row is left once blanks are set aside. They are in price (2)",
            Refusal(Rows, SetAside, ReadPanel)
        );
        Assert.Contains(
            "line 3: firm a's state is \"y\" here",
            Refusal(Rows, SetAside with { Cluster = "state" }, ReadPanel)
        );
    }

    private static RowRules Where(string column, params string[] values) => new() { Where = [new(column, values)] };

    /// <summary>Shuffles the rows and blanks some cells. Clean is what is left without those cells' units.</summary>
    private static (string Dirty, string Clean, long[] LinesLost) Spoil(
        IEnumerable<string> rows,
        int seed,
        int[] columns,
        Func<string[], string> unit
    )
    {
        var random = new Random(seed);
        string[][] cells = [.. rows.Select(row => row.Split(','))];
        random.Shuffle(cells);
        HashSet<string> lost = [];
        foreach (var row in random.GetItems(cells, 6))
        {
            row[columns[random.Next(columns.Length)]] = Blanks[random.Next(Blanks.Length)];
            lost.Add(unit(row));
        }

        static string Text(IEnumerable<string[]> rows) =>
            string.Concat(rows.Select(row => string.Join(',', row) + "\n"));
        var lines = cells.Index().Where(row => lost.Contains(unit(row.Item))).Select(row => row.Index + 2L);
        return (Text(cells), Text(cells.Where(row => !lost.Contains(unit(row)))), [.. lines]);
    }

    private static OfferReading ReadOffers(TableReader table, RowRules rules) =>
        OfferReader.Read(table, new OfferLayout { Rules = rules });

    private static BookingData ReadBookings(TableReader table, RowRules rules) => BookingReader.Read(table, rules);

    private static ContractData ReadContracts(TableReader table, RowRules rules) => ContractReader.Read(table, rules);

    private static FirmPanel ReadPanel(TableReader table, RowRules rules) =>
        FirmPanelReader.Read(table, rules, allowNegativePrices: false);

    private PurchaseData ReadPurchases(TableReader table, RowRules rules)
    {
        var products = folder.Write("products.csv", "product,seller,x,y\nA,S,8,0\n");
        var markets = folder.Write("markets.csv", "market,outside\nm,10\nn,7\n");
        return PurchaseReader.Read(table, (products, markets), new TableOptions(), rules, factors: ["north"]);
    }

    private T Read<T>(string text, RowRules rules, Func<TableReader, RowRules, T> read)
    {
        var path = folder.Write("data.csv", text);
        using var table = TableReader.Open(path);
        return read(table, rules with { Reopen = () => TableReader.Open(path) });
    }

    private string Refusal(string text, RowRules rules, Func<TableReader, RowRules, object> read) =>
        Assert.Throws<InputException>(() => Read(text, rules, read)).Message;
}
