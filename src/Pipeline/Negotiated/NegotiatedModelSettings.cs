using Counteroffer.Data;
using Counteroffer.Data.Negotiated;
using Counteroffer.Estimation.Negotiated;
using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>The <c>model</c> block, and the industry that it makes of three tables.</summary>
internal sealed class NegotiatedModelSettings
{
    private readonly SettingsBlock block;
    private readonly TermList tastes,
        transport,
        costs,
        random;
    private readonly double? near,
        inverseScale,
        nesting,
        costSd,
        meanUtility;
    private readonly double meanUtilitySd,
        skillLevel,
        skillBySize;

    public NegotiatedModelSettings(SettingsBlock model)
    {
        block = model;
        Protocol = model.Choice(
            "protocol",
            "outside-option",
            ("outside-option", Protocol.OutsideOption),
            ("take-it-or-leave-it", Protocol.TakeItOrLeaveIt),
            ("rival-disagreement", Protocol.RivalDisagreement)
        );
        near = model.OptionalNumber("near", NumberRange.Positive);
        (tastes, transport) = (new(model, "tastes"), new(model, "transport"));
        (costs, random) = (new(model, "costs", hasConstant: true), new(model, "random", NumberRange.NotNegative));
        inverseScale = model.OptionalNumber("inverseScale", NumberRange.Positive);
        nesting = model.OptionalNumber("nesting", NumberRange.PositiveShare);
        costSd = model.OptionalNumber("costSd", NumberRange.Positive);
        (skillLevel, skillBySize) = (model.Number("skillLevel", 0.0), model.Number("skillBySize", 0.0));
        (meanUtility, meanUtilitySd) = (
            model.OptionalNumber("meanUtility"),
            model.Number("meanUtilitySd", 0, NumberRange.NotNegative)
        );
        Synthetic = new SyntheticIndustry(model.Block("industry"));
    }

    public Protocol Protocol { get; }

    public SyntheticIndustry Synthetic { get; }

    /// <summary>The invented industry, with the pipeline's values.</summary>
    public (PurchaseData Tables, Industry Industry, Primitives Primitives) Invent(ulong seed)
    {
        var tables = Synthetic.Draw(SeededRandom.Derive(seed, Streams.Industry));
        var (builder, draws) = (
            new TermBuilder(tables, near),
            new SeededRandom(SeededRandom.Derive(seed, Streams.IndustryDraws))
        );
        double[] Coefficients(TermList list) => [.. builder.Expand(list).Select(term => list.Coefficient(term, seed))];
        var primitives = new Primitives
        {
            Bargain = new(
                Protocol,
                inverseScale ?? throw block.Missing("inverseScale"),
                nesting ?? throw block.Missing("nesting")
            ),
            MeanUtilities =
            [
                .. Enumerable
                    .Range(0, tables.Products.Count)
                    .Select(_ =>
                        (meanUtility ?? throw block.Missing("meanUtility")) + (meanUtilitySd * draws.NextNormal())
                    ),
            ],
            Tastes = Coefficients(tastes),
            Transport = Coefficients(transport),
            Costs = Coefficients(costs),
            TraitSds = [.. builder.Expand(random).Select(term => random.Value(term.Source))],
            CostSd = costSd ?? throw block.Missing("costSd"),
            SkillLevel = skillLevel,
            SkillBySize = skillBySize,
        };
        return (tables, IndustryOf(tables), primitives);
    }

    public Transactions TransactionsOf(PurchaseData data)
    {
        var industry = IndustryOf(data);
        if (industry.Tastes.FirstOrDefault(IsOfProductAlone) is { } absorbed)
        {
            throw tastes.Error(
                absorbed.Name,
                "which is the same in every project, so that mean utilities absorb it. Remove it, or multiply it by a column of projects or markets."
            );
        }

        return new Transactions(
            industry,
            data.RowsIn(data.Products, "product"),
            data.Purchases.Numbers("price"),
            data.Purchases.Find("transport_cost")?.Numbers ?? [.. Enumerable.Repeat(double.NaN, data.Purchases.Count)],
            [.. data.Markets.Numbers("outside").Select(count => (int)count)]
        );
    }

    private static bool IsOfProductAlone(Term term) =>
        term is { DistancePower: 0, OnlyNear: false } && term.ByProject.All(value => value == term.ByProject[0]);

    private static Dictionary<string, double> LogCounts(IEnumerable<string> names) =>
        names.CountBy(name => name).ToDictionary(count => count.Key, count => Math.Log(count.Value));

    private static Seller[] SellersOf(PurchaseData data)
    {
        var owners = data.Products.Labels("seller");
        if (data.Products.Find("seller_size")?.Complete().Numbers is not { } given)
        {
            var sizes = LogCounts(data.RowsIn(data.Products, "product").Select(product => owners[product]));
            return [.. owners.Distinct().Select(name => new Seller(name, sizes[name]))];
        }

        return
        [
            .. owners
                .Zip(given)
                .GroupBy(row => row.First, row => row.Second)
                .Select(sizes =>
                    sizes.Distinct().Count() == 1
                        ? new Seller(sizes.Key, sizes.First())
                        : throw new InputException(
                            $"{data.Products.Source}: seller {Quoted.Text(sizes.Key)} has more than one seller_size.\nGive all its products the same."
                        )
                ),
        ];
    }

    private Industry IndustryOf(PurchaseData data)
    {
        var (builder, products, projects) = (new TermBuilder(data, near), data.Products, data.Purchases);
        Term[] Terms(TermList list) => [.. builder.Expand(list).Select(term => term.Term)];
        var traits = Terms(random);
        if (traits.FirstOrDefault(term => !IsOfProductAlone(term)) is { } wrong)
        {
            throw random.Error(
                wrong.Name,
                "but tastes can be random only for a product's own traits. Use columns of the products."
            );
        }

        var sellers = SellersOf(data);
        var (owners, buyers, markets) = (
            products.Labels("seller"),
            projects.Labels("buyer"),
            data.RowsIn(data.Markets, "market")
        );
        var counts = LogCounts(buyers);
        var sizes = projects.Find("buyer_size")?.Complete().Numbers ?? [.. buyers.Select(buyer => counts[buyer])];
        var (quantities, x, y) = (projects.Numbers("quantity"), projects.Numbers("x"), projects.Numbers("y"));
        return new Industry
        {
            Products =
            [
                .. products
                    .Labels("product")
                    .Select(
                        (name, j) =>
                            new Product(
                                name,
                                Array.FindIndex(sellers, seller => seller.Name == owners[j]),
                                products.Numbers("x")[j],
                                products.Numbers("y")[j],
                                [.. traits.Select(trait => trait.ByProject[0] * trait.ByProduct[j])]
                            )
                    ),
            ],
            Sellers = sellers,
            Projects = [.. markets.Select((market, i) => new Project(market, quantities[i], x[i], y[i], sizes[i]))],
            Traits = [.. traits.Select(trait => trait.Name)],
            Tastes = Terms(tastes),
            Transport = Terms(transport),
            Costs = Terms(costs),
            NearRadius = near ?? 0,
        };
    }
}
