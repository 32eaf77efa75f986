using System.Text.Json;
using Counteroffer.Data;
using Counteroffer.Data.Perishable;
using Counteroffer.Model.Perishable;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>The <c>model</c> block. A value is required only once something needs it, since data can stand in for all of them.</summary>
internal sealed class PerishableModelSettings
{
    public static readonly NumberRange NestingRange = new(x => x is >= 0 and < 1, "at least 0 and below 1");

    private const int MostPeriods = 10_000;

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
        products =
        [
            .. model
                .Blocks("products")
                .Select(block => new Product(
                    block,
                    block.Text("name"),
                    block.OptionalText("firm"),
                    block.OptionalInteger("capacity", 1, 1_000_000),
                    block.OptionalNumber("delta"),
                    block.Number("outsideRate", 0, NumberRange.NotNegative)
                )),
        ];
        if (products.GroupBy(product => product.Name).FirstOrDefault(named => named.Count() > 1)?.Last() is { } twin)
        {
            throw twin.Block.Error(
                "name",
                $"is {Quoted.Text(twin.Name)}, as another product's is. Give each a name of its own."
            );
        }

        horizon = model.OptionalNumber("horizon", NumberRange.Positive);
        periods = model.Integer(
            "periods",
            horizon is >= 10 and <= MostPeriods && double.IsInteger(horizon.Value) ? (int)horizon.Value : 20,
            1,
            MostPeriods
        );
        arrivals =
            model.KindOf("arrivals") == JsonValueKind.Object
                ? LogPolynomial(model.Block("arrivals"))
                : ByPeriod("arrivals");
        alpha = ByPeriod("alpha");
        nesting = model.Number("nesting", 0, NestingRange);
    }

    /// <summary>The same season with one period as its unit of time, as a day is in data. Prices and values do not change.</summary>
    public static Season InDays(Season season) =>
        season with
        {
            Goods =
            [
                .. season.Goods.Select(good => good with { OutsideRate = good.OutsideRate * season.Periods[0].Length }),
            ],
            Periods =
            [
                .. season.Periods.Select(period => new Period(1, period.Arrivals * period.Length, period.Alpha)),
            ],
        };

    /// <summary>The season that the block describes by itself.</summary>
    public Season Season()
    {
        List<string> firms =
            products.Length > 0
                ? [.. products.Select(product => product.Firm ?? throw product.Block.Missing("firm")).Distinct()]
                : throw model.Missing("products");
        var length = (horizon ?? throw model.Missing("horizon")) / periods;
        return new Season(
            firms,
            [
                .. products.Select(product => new Good(
                    product.Name,
                    firms.IndexOf(product.Firm!),
                    product.Capacity ?? throw product.Block.Missing("capacity"),
                    product.Delta ?? throw product.Block.Missing("delta"),
                    product.OutsideRate
                )),
            ],
            [
                .. (arrivals ?? throw model.Missing("arrivals")).Zip(
                    alpha ?? throw model.Missing("alpha"),
                    (rate, sensitivity) => new Period(length, rate, sensitivity)
                ),
            ],
            nesting
        );
    }

    /// <summary>The data's products and days, with what <c>products</c> says of them. Demand is left for an estimate to fill in.</summary>
    public Season Template(BookingData data)
    {
        if (products.FirstOrDefault(product => !data.Products.Any(known => known.Name == product.Name)) is { } stray)
        {
            throw stray.Block.Error(
                "name",
                $"is {Quoted.Text(stray.Name)}, which is not in {data.Source}. Use one of: {string.Join(", ", data.Products.Select(known => known.Name))}."
            );
        }

        Product?[] given =
        [
            .. data.Products.Select(known => products.FirstOrDefault(product => product.Name == known.Name)),
        ];
        string[] owners = [.. data.Products.Select((known, j) => given[j]?.Firm ?? known.Firm)];
        List<string> firms = [.. owners.Distinct()];
        var dayLength = (horizon ?? data.Days) / data.Days;
        return new Season(
            firms,
            [
                .. data.Products.Select(
                    (known, j) =>
                        new Good(
                            known.Name,
                            firms.IndexOf(owners[j]),
                            given[j]?.Capacity ?? data.Capacity(j),
                            0,
                            (given[j]?.OutsideRate ?? 0) * dayLength
                        )
                ),
            ],
            [.. Enumerable.Repeat(new Period(1, 1, 1), data.Days)],
            0
        );
    }

    private double[]? ByPeriod(string key)
    {
        var values =
            model.KindOf(key) == JsonValueKind.Array ? model.OptionalNumbers(key, NumberRange.Positive)
            : model.OptionalNumber(key, NumberRange.Positive) is { } only ? [only]
            : null;
        return values is null ? null
            : periods % values.Length == 0
                ? [.. values.SelectMany(value => Enumerable.Repeat(value, periods / values.Length))]
            : throw model.Error(
                key,
                $"has {values.Length} entries, which do not divide the {periods} periods into equal runs. Change the list, or set \"periods\" to a multiple of {values.Length}."
            );
    }

    private double[] LogPolynomial(SettingsBlock block)
    {
        var coefficients = block.Numbers("logPolynomial");
        double[] rates =
        [
            .. Enumerable
                .Range(0, periods)
                .Select(period =>
                    Math.Exp(
                        coefficients.Select((value, power) => value * Math.Pow((double)period / periods, power)).Sum()
                    )
                ),
        ];
        return rates.All(double.IsNormal)
            ? rates
            : throw block.Error(
                "logPolynomial",
                "gives an arrival rate of zero or infinity. Its terms add up to the log of the rate, so make them smaller."
            );
    }

    private sealed record Product(
        SettingsBlock Block,
        string Name,
        string? Firm,
        int? Capacity,
        double? Delta,
        double OutsideRate
    );
}
