using Counteroffer.Data;
using Counteroffer.Data.Offers;
using Counteroffer.Data.Rows;
using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Offers;

/// <summary>The buyers that the model can speak of, sorted into lineups of firm types.</summary>
internal sealed class OfferSample
{
    // Scales and start values need no more buyers than this to stand for the weighted ones.
    private const int MostRepresentatives = 100_000;

    public OfferSample(OfferData data, OfferSpecification specification)
    {
        Data = data;
        Specification = specification;
        RefuseContradictions();
        var listedOfFirm = specification.ByFirm
            ? [.. Enumerable.Range(0, data.FirmNames.Count)]
            : specification.GroupOfFirm;
        Buyers = KeptBuyers(listedOfFirm);
        Records = specification.Records ?? FirmRecord.Ranked(data, specification, Buyers, listedOfFirm);
        Types = [.. Records.Select((_, type) => MakeType(type))];
        TypeOfListed = [.. Enumerable.Range(0, Types.Count).OrderBy(type => Records[type].Listed)];
        TypeOfFirm = [.. listedOfFirm.Select(listed => TypeOfListed[listed])];
        Traits = data.Traits.Take(Buyers);
        RepresentativeUnits = Representatives();
        (var lineups, LineupOf) = SortIntoLineups();
        Market = new Market(lineups, specification.RivalsKnown);

        // A simulated sample may miss a tiny firm, and must still have the parameters of its original.
        var tiny = TypeOfListed.Where(type => Records[type] is { IsThinInCosts: true, Offers: > 0 });
        PresentTypes = [.. lineups.SelectMany(lineup => lineup.Types).Union(tiny).Order()];
    }

    public OfferData Data { get; }

    public OfferSpecification Specification { get; }

    /// <summary>
    /// The groups, or the firms themselves if any parameter is by firm, in the order of
    /// <see cref="FirmRecord.Ranked"/>. That is not the order of the template's groups.
    /// </summary>
    public IReadOnlyList<FirmType> Types { get; }

    /// <summary>What the data show of each type.</summary>
    public IReadOnlyList<FirmRecord> Records { get; }

    /// <summary>All types in the order in which results list them: firms by name, and groups as given.</summary>
    public int[] TypeOfListed { get; }

    public int[] TypeOfFirm { get; }

    /// <summary>The types that made an offer to a buyer in the sample.</summary>
    public int[] PresentTypes { get; }

    /// <summary>The same types, in the order in which results list them.</summary>
    public IEnumerable<int> ListedTypes => TypeOfListed.Where(PresentTypes.Contains);

    /// <summary>The type against which the others are measured.</summary>
    public int BaseType => PresentTypes[0];

    /// <summary>Each unit's buyer in the data.</summary>
    public int[] Buyers { get; }

    /// <summary>Each unit's lineup in <see cref="Market"/>.</summary>
    public int[] LineupOf { get; }

    /// <summary>Each unit's cluster and sampling weight.</summary>
    public UnitTraits Traits { get; }

    /// <summary>
    /// The units, each repeated in proportion to its sampling weight, so that plain statistics of them are weighted
    /// ones. That is exact for whole-number weights from 1 up.
    /// </summary>
    public int[] RepresentativeUnits { get; }

    /// <summary>The same as buyers in the data.</summary>
    public IEnumerable<int> RepresentativeBuyers => RepresentativeUnits.Select(unit => Buyers[unit]);

    public Market Market { get; }

    /// <summary>Set aside: without an outside option, a lone firm has no best price.</summary>
    public int LoneFirmBuyers { get; private set; }

    /// <summary>Set aside: without an outside option, everyone buys.</summary>
    public int NonBuyers { get; private set; }

    /// <summary>Set aside at the user's wish.</summary>
    public int FewFirmBuyers { get; private set; }

    /// <summary>Set aside: they met a firm for which the parameters that this sample must use have no values.</summary>
    public int UnknownFirmBuyers { get; private set; }

    public bool HasChoices => Data.Accepted is not null;

    /// <summary>
    /// Whether the sample's types have more than one value of a parameter that is shared in this way.
    /// </summary>
    public bool Differs(Sharing sharing) => PresentTypes.Select(type => KeyOf(sharing, type)).Distinct().Count() > 1;

    /// <summary>The same number for all types that share one value of a parameter.</summary>
    public int KeyOf(Sharing sharing, int type) =>
        sharing switch
        {
            Sharing.Common => 0,
            Sharing.Group => GroupOfType(type),
            _ => type,
        };

    private int GroupOfType(int type)
    {
        var listed = Records[type].Listed;
        return Specification.ByFirm ? Specification.GroupOfFirm[listed] : listed;
    }

    private FirmType MakeType(int type)
    {
        var group = Specification.Template.Firms[GroupOfType(type)];
        return Specification.ByFirm ? group with { Name = Data.FirmNames[Records[type].Listed] } : group;
    }

    private void RefuseContradictions()
    {
        if (Specification.BuyerEffect && Specification.Template.OutsideOption)
        {
            throw new InputException(
                "\"buyerEffect\" cannot be combined with an outside option, since the level of a buyer's offers then "
                    + "matters. Remove it, or set \"outsideOption\": false under \"model\" to leave out buyers who "
                    + "bought nothing."
            );
        }

        if (Specification.Scaled && !Specification.BuyerEffect)
        {
            throw new InputException(
                "\"buyerScale\" multiplies a buyer's prices, and so moves their level too. To estimate it, "
                    + "set \"buyerEffect\": true under \"data\". Otherwise remove it from \"model\"."
            );
        }
    }

    // Counts the buyers who are set aside, and returns the others.
    private int[] KeptBuyers(IReadOnlyList<int> listedOfFirm)
    {
        var inherited = Specification.Inherits;
        bool[]? isUnknown = inherited is null ? null : [.. listedOfFirm.Select(listed => !inherited.Serves(listed))];
        var mustBuy = !Specification.Template.OutsideOption;
        var kept = new List<int>(Data.Buyers);
        for (var buyer = 0; buyer < Data.Buyers; buyer++)
        {
            var firms = Data.FirmsOf(buyer).Length;
            if (firms > Lineup.MaxFirms)
            {
                throw new InputException(
                    $"Buyer {Data.BuyerIds[buyer]} has offers from {firms} firms, and the limit is {Lineup.MaxFirms}. "
                        + "Check the buyer column."
                );
            }

            if (mustBuy && firms == 1)
            {
                LoneFirmBuyers++;
            }
            else if (mustBuy && Data.Accepted?[buyer] == OfferData.None)
            {
                NonBuyers++;
            }
            else if (firms < Specification.LeastFirms)
            {
                FewFirmBuyers++;
            }
            else if (isUnknown is not null && Data.FirmsOf(buyer).ToArray().Any(firm => isUnknown[firm]))
            {
                UnknownFirmBuyers++;
            }
            else
            {
                kept.Add(buyer);
            }
        }

        return kept.Count > 0 ? [.. kept] : throw new InputException(WhyNobodyIsLeft());
    }

    // A systematic sample: the running sum of the weights is rounded, and a unit is repeated as often as that rises.
    private int[] Representatives()
    {
        if (Traits.Weights is not { } weights)
        {
            return [.. Enumerable.Range(0, Buyers.Length)];
        }

        var step = Math.Max(weights.Min(), weights.Sum() / Math.Max(MostRepresentatives, weights.Length));
        List<int> units = [];
        var runningSum = 0.0;
        foreach (var (unit, weight) in weights.Index())
        {
            runningSum += weight / step;
            units.AddRange(Enumerable.Repeat(unit, (int)Math.Round(runningSum) - units.Count));
        }

        return [.. units];
    }

    private string WhyNobodyIsLeft() =>
        FewFirmBuyers > 0
            ? $"No buyer has offers from {Specification.LeastFirms} firms. Lower \"minFirms\" under \"estimate\"."
            : $"No buyer is left to estimate from: {LoneFirmBuyers} had one firm only and {NonBuyers} bought nothing, "
                + "and the model has no outside option. "
                + "Check the buyer column, or set \"outsideOption\": true under \"model\".";

    // A lineup's key is its sorted types as the characters of a string, which can be looked up without allocating.
    private (Lineup[] Lineups, int[] LineupOf) SortIntoLineups()
    {
        var numbers = new Dictionary<string, int>().GetAlternateLookup<ReadOnlySpan<char>>();
        var numberOf = new int[Buyers.Length];
        var counts = new List<double>();
        Span<char> space = stackalloc char[Lineup.MaxFirms];
        var lastFirms = ReadOnlySpan<int>.Empty;
        var number = 0;
        for (var unit = 0; unit < Buyers.Length; unit++)
        {
            // Neighbours often have the same firms.
            var firms = Data.FirmsOf(Buyers[unit]);
            if (unit == 0 || !firms.SequenceEqual(lastFirms))
            {
                lastFirms = firms;
                var key = KeyOfLineup(firms, space);
                if (!numbers.TryGetValue(key, out number))
                {
                    number = counts.Count;
                    numbers[key] = number;
                    counts.Add(0);
                }
            }

            counts[number] += Traits.WeightOf(unit);
            numberOf[unit] = number;
        }

        // Sorted, so that the order of the rows does not change the draws.
        var keys = numbers.Dictionary.Keys.OrderBy(key => key.Length).ThenBy(key => key, StringComparer.Ordinal);
        var lineups = new Lineup[counts.Count];
        var placeOf = new int[counts.Count];
        var total = counts.Sum();
        foreach (var (place, key) in keys.Index())
        {
            number = numbers.Dictionary[key];
            placeOf[number] = place;
            lineups[place] = new Lineup([.. key.Select(type => (int)type)], counts[number] / total);
        }

        return (lineups, Array.ConvertAll(numberOf, own => placeOf[own]));
    }

    private Span<char> KeyOfLineup(ReadOnlySpan<int> firms, Span<char> space)
    {
        var key = space[..firms.Length];
        for (var j = 0; j < firms.Length; j++)
        {
            key[j] = checked((char)TypeOfFirm[firms[j]]);
        }

        key.Sort();
        return key;
    }
}
