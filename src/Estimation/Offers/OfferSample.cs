using Counteroffer.Data;
using Counteroffer.Data.Offers;
using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Offers;

/// <summary>The buyers that the model can speak of, sorted into lineups of firm types.</summary>
internal sealed class OfferSample
{
    public OfferSample(OfferData data, OfferSpecification specification)
    {
        (Data, Specification) = (data, specification);
        var template = specification.Template;
        if (specification.BuyerEffect && template.OutsideOption)
        {
            throw new InputException(
                "\"buyerEffect\" cannot be combined with an outside option, since the level of a buyer's offers then matters. "
                    + "Remove it, or set \"outsideOption\": false under \"model\" to leave out buyers who bought nothing."
            );
        }

        if (specification.Scaled && !specification.BuyerEffect)
        {
            throw new InputException(
                "\"buyerScale\" multiplies a buyer's prices, and so moves their level too. To estimate it, "
                    + "set \"buyerEffect\": true under \"data\". Otherwise remove it from \"model\"."
            );
        }

        TypeOfFirm = specification.ByFirm
            ? [.. Enumerable.Range(0, data.FirmNames.Count)]
            : [.. specification.GroupOfFirm];
        Types = specification.ByFirm
            ?
            [
                .. data.FirmNames.Select(
                    (name, firm) => template.Firms[specification.GroupOfFirm[firm]] with { Name = name }
                ),
            ]
            : template.Firms;
        var (kept, lineupOf, counts) = (new List<int>(data.Buyers), new List<int>(data.Buyers), new List<int>());
        var lineups = new Dictionary<string, int>().GetAlternateLookup<ReadOnlySpan<char>>();
        Span<char> key = stackalloc char[Lineup.MaxFirms];
        for (var buyer = 0; buyer < data.Buyers; buyer++)
        {
            var firms = data.FirmsOf(buyer);
            if (firms.Length > Lineup.MaxFirms)
            {
                throw new InputException(
                    $"Buyer {data.BuyerIds[buyer]} has offers from {firms.Length} firms, and the limit is {Lineup.MaxFirms}. Check the buyer column."
                );
            }

            if (!template.OutsideOption && (firms.Length == 1 || data.Accepted?[buyer] == OfferData.None))
            {
                _ = firms.Length == 1 ? LoneFirmBuyers++ : NonBuyers++;
                continue;
            }

            if (firms.Length < specification.LeastFirms)
            {
                FewFirmBuyers++;
                continue;
            }

            for (var j = 0; j < firms.Length; j++)
            {
                key[j] = checked((char)TypeOfFirm[firms[j]]);
            }

            key[..firms.Length].Sort();
            if (!lineups.TryGetValue(key[..firms.Length], out var lineup))
            {
                lineups[key[..firms.Length]] = lineup = counts.Count;
                counts.Add(0);
            }

            counts[lineup]++;
            kept.Add(buyer);
            lineupOf.Add(lineup);
        }

        if (kept.Count == 0)
        {
            throw new InputException(
                FewFirmBuyers > 0
                    ? $"No buyer has offers from {specification.LeastFirms} firms. Lower \"minFirms\" under \"estimate\"."
                    : $"No buyer is left to estimate from: {LoneFirmBuyers} had one firm only and {NonBuyers} bought nothing, and the model has no outside option. "
                        + "Check the buyer column, or set \"outsideOption\": true under \"model\"."
            );
        }

        // Sorted, so that the order of the rows does not change the draws.
        var sorted = lineups
            .Dictionary.OrderBy(pair => pair.Key.Length)
            .ThenBy(pair => pair.Key, StringComparer.Ordinal)
            .ToArray();
        var rank = new int[sorted.Length];
        foreach (var (position, pair) in sorted.Index())
        {
            rank[pair.Value] = position;
        }

        Buyers = [.. kept];
        Clusters = data.Clusters is { } clusters ? [.. kept.Select(buyer => clusters[buyer])] : null;
        LineupOf = [.. lineupOf.Select(lineup => rank[lineup])];
        Market = new Market(
            [
                .. sorted.Select(pair => new Lineup(
                    [.. pair.Key.Select(type => (int)type)],
                    (double)counts[pair.Value] / kept.Count
                )),
            ],
            specification.RivalsKnown
        );
        PresentTypes = [.. Market.Lineups.SelectMany(lineup => lineup.Types).Distinct().Order()];
    }

    public OfferData Data { get; }

    public OfferSpecification Specification { get; }

    /// <summary>The groups, or the firms themselves if any parameter is by firm.</summary>
    public IReadOnlyList<FirmType> Types { get; }

    public int[] TypeOfFirm { get; }

    /// <summary>The types that made an offer to a buyer in the sample.</summary>
    public int[] PresentTypes { get; }

    /// <summary>Each unit's buyer in the data.</summary>
    public int[] Buyers { get; }

    /// <summary>Each unit's lineup in <see cref="Market"/>.</summary>
    public int[] LineupOf { get; }

    /// <summary>Each unit's cluster, or null.</summary>
    public int[]? Clusters { get; }

    public Market Market { get; }

    /// <summary>Set aside: without an outside option, a lone firm has no best price.</summary>
    public int LoneFirmBuyers { get; }

    /// <summary>Set aside: without an outside option, everyone buys.</summary>
    public int NonBuyers { get; }

    /// <summary>Set aside at the user's wish.</summary>
    public int FewFirmBuyers { get; }

    public bool HasChoices => Data.Accepted is not null;

    /// <summary>Whether the sample's types have more than one value of a parameter that is shared in this way.</summary>
    public bool Differs(Sharing sharing) => PresentTypes.Select(type => KeyOf(sharing, type)).Distinct().Count() > 1;

    /// <summary>The same number for all types that share one value of a parameter.</summary>
    public int KeyOf(Sharing sharing, int type) =>
        sharing switch
        {
            Sharing.Common => 0,
            Sharing.Group => GroupOfType(type),
            _ => type,
        };

    private int GroupOfType(int type) => Specification.ByFirm ? Specification.GroupOfFirm[type] : type;
}
