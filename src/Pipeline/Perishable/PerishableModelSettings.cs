using System.Text.Json;
using Counteroffer.Data;
using Counteroffer.Data.Perishable;
using Counteroffer.Model.Perishable;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>
/// The <c>model</c> block. A value is required only once something needs it, since data can stand in for all of them.
/// </summary>
internal sealed class PerishableModelSettings
{
    /// <summary>As many as the days that a file of bookings may have.</summary>
    public const int MostPeriods = 10_000;

    /// <summary>No season with more of one product could be solved.</summary>
    public const int LargestCapacity = 1_000_000;

    public static readonly NumberRange NestingRange = new(x => x is >= 0 and < 1, "at least 0 and below 1");

    // By default a whole horizon of at least this length has one period for each unit of time, and any other has 20.
    private const int ShortestHorizonInDays = 10;
    private const int UsualPeriods = 20;

    private readonly SettingsBlock model;
    private readonly Product[] products;
    private readonly double? horizon;
    private readonly int periods;
    private readonly double[]? arrivals;
    private readonly double[]? alpha;
    private readonly double nesting;

    public PerishableModelSettings(SettingsBlock model)
    {
        this.model = model;
        products = [.. model.Blocks("products").Select(ReadProduct)];
        CheckNamesDiffer(products);
        horizon = model.OptionalNumber("horizon", NumberRange.Positive);
        periods = model.Integer("periods", DefaultPeriods(horizon), min: 1, max: MostPeriods);
        var isPolynomial = model.KindOf("arrivals") == JsonValueKind.Object;
        arrivals = isPolynomial ? LogPolynomial(model.Block("arrivals")) : ByPeriod("arrivals");
        alpha = ByPeriod("alpha");
        nesting = model.Number("nesting", 0, NestingRange);
    }

    /// <summary>
    /// The same season with one period as its unit of time, as a day is in data. Prices and values do not change.
    /// </summary>
    public static Season InDays(Season season)
    {
        var dayLength = season.Periods[0].Length;
        var goods = season.Goods.Select(good => good with { OutsideRate = good.OutsideRate * dayLength });
        var days = season.Periods.Select(period => new Period(1, period.Arrivals * period.Length, period.Alpha));
        return season with { Goods = [.. goods], Periods = [.. days] };
    }

    /// <summary>The season that the block describes by itself.</summary>
    public Season Season()
    {
        if (products.Length == 0)
        {
            throw model.Missing("products");
        }

        var owners = products.Select(product => product.Firm ?? throw product.Block.Missing("firm"));
        List<string> firms = [.. owners.Distinct()];
        var length = (horizon ?? throw model.Missing("horizon")) / periods;
        Good[] goods = [.. products.Select(product => GoodOf(product, firms))];
        var rates = arrivals ?? throw model.Missing("arrivals");
        var sensitivities = alpha ?? throw model.Missing("alpha");
        var demand = rates.Zip(sensitivities, (rate, sensitivity) => new Period(length, rate, sensitivity));
        return new Season(firms, goods, [.. demand], nesting);
    }

    /// <summary>
    /// The data's products and days, with what <c>products</c> says of them. Demand is left for an estimate to fill in.
    /// </summary>
    /// <param name="whole">The file that the data are a part of, which the block speaks of.</param>
    public Season Template(BookingData data, BookingData? whole = null)
    {
        whole ??= data;
        CheckProductsAreIn(whole);
        var dayLength = (horizon ?? whole.Days) / whole.Days;
        List<string> firms = [];
        List<Good> goods = [];
        foreach (var (j, (name, firmInData)) in data.Products.Index())
        {
            var given = products.FirstOrDefault(product => product.Name == name);
            var firm = given?.Firm ?? firmInData;
            if (!firms.Contains(firm))
            {
                firms.Add(firm);
            }

            var capacity = given?.Capacity ?? data.Capacity(j);
            var outsideRate = (given?.OutsideRate ?? 0) * dayLength;
            goods.Add(new Good(name, firms.IndexOf(firm), capacity, Utility: 0, outsideRate));
        }

        var placeholder = new Period(Length: 1, Arrivals: 1, Alpha: 1);
        return new Season(firms, goods, [.. Enumerable.Repeat(placeholder, data.Days)], Nesting: 0);
    }

    private static Product ReadProduct(SettingsBlock block) =>
        new(
            block,
            block.Text("name"),
            block.OptionalText("firm"),
            block.OptionalInteger("capacity", min: 1, max: LargestCapacity),
            block.OptionalNumber("delta"),
            block.Number("outsideRate", 0, NumberRange.NotNegative)
        );

    private static void CheckNamesDiffer(Product[] products)
    {
        var namesakes = products.GroupBy(product => product.Name).FirstOrDefault(named => named.Count() > 1);
        if (namesakes is not null)
        {
            var last = namesakes.Last();
            throw last.Block.Error(
                "name",
                $"is {Quoted.Text(last.Name)}, as another product's is. Give each a name of its own."
            );
        }
    }

    private static int DefaultPeriods(double? horizon)
    {
        if (horizon is >= ShortestHorizonInDays and <= MostPeriods && double.IsInteger(horizon.Value))
        {
            return (int)horizon.Value;
        }

        return UsualPeriods;
    }

    private static Good GoodOf(Product product, List<string> firms) =>
        new(
            product.Name,
            firms.IndexOf(product.Firm!),
            product.Capacity ?? throw product.Block.Missing("capacity"),
            product.Delta ?? throw product.Block.Missing("delta"),
            product.OutsideRate
        );

    private void CheckProductsAreIn(BookingData data)
    {
        List<string> known = [.. data.Products.Select(product => product.Name)];
        var stray = products.FirstOrDefault(product => !known.Contains(product.Name));
        if (stray is not null)
        {
            throw stray.Block.Error(
                "name",
                $"is {Quoted.Text(stray.Name)}, which is not in {data.Source}. Use one of: {string.Join(", ", known)}."
            );
        }
    }

    /// <summary>A value for each period, from one number or a list that covers equal runs; null if absent.</summary>
    private double[]? ByPeriod(string key)
    {
        var values = NumberOrList(key);
        if (values is null)
        {
            return null;
        }

        if (periods % values.Length != 0)
        {
            throw model.Error(
                key,
                $"has {values.Length} entries, which do not divide the {periods} periods into equal runs. "
                    + $"Change the list, or set \"periods\" to a multiple of {values.Length}."
            );
        }

        var run = periods / values.Length;
        return [.. values.SelectMany(value => Enumerable.Repeat(value, run))];
    }

    private double[]? NumberOrList(string key)
    {
        if (model.KindOf(key) == JsonValueKind.Array)
        {
            return model.OptionalNumbers(key, NumberRange.Positive);
        }

        return model.OptionalNumber(key, NumberRange.Positive) is { } only ? [only] : null;
    }

    private double[] LogPolynomial(SettingsBlock block)
    {
        var coefficients = block.Numbers("logPolynomial");
        var rates = new double[periods];
        for (var period = 0; period < periods; period++)
        {
            var time = (double)period / periods;
            var terms = coefficients.Select((coefficient, power) => coefficient * Math.Pow(time, power));
            rates[period] = Math.Exp(terms.Sum());
        }

        if (!rates.All(double.IsNormal))
        {
            throw block.Error(
                "logPolynomial",
                "gives an arrival rate of zero or infinity. "
                    + "Its terms add up to the log of the rate, so make them smaller."
            );
        }

        return rates;
    }

    /// <summary>One entry of <c>products</c>, with the block that its errors point to.</summary>
    private sealed record Product(
        SettingsBlock Block,
        string Name,
        string? Firm,
        int? Capacity,
        double? Delta,
        double OutsideRate
    );
}
