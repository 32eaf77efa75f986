namespace Counteroffer.Data.Offers.Guessing;

/// <summary>Finds the buyer and the firm together. Names propose, and the market that results decides.</summary>
internal static class PartyGuess
{
    // A column with more values than this is not taken for the firm on its contents alone.
    private const int MostFirms = 200;

    // Each candidate costs a pass over the sample for each possible firm. The buyer is among those with most values.
    private const int UnnamedBuyersTried = 4;

    // A column with a larger share of blanks describes only some rows, and so is neither party.
    private const double MostBlanks = 0.1;

    // Yields that are this close differ only by a registry's slips, and names then decide.
    private const double NearlyBest = 0.95;

    /// <summary>Null if no two columns look like a market.</summary>
    public static Parties? Of(IReadOnlyList<SampledColumn> columns)
    {
        SampledColumn[] ids = [.. columns.Where(IsId)];
        SampledColumn[] namedBuyers = [.. ids.Where(column => NameStems.Buyer.Any(column.Mentions))];
        SampledColumn[] namedFirms = [.. ids.Where(column => NameStems.Firm.Any(column.Mentions))];
        SampledColumn[] others = [.. ids.Where(column => column.Distinct > 1 && !IsNamedForOtherRole(column))];
        SampledColumn[] anyFirm = [.. others.Where(column => column.Distinct <= MostFirms)];
        SampledColumn[] anyBuyer =
        [
            .. others.Where(RepeatsLikeBuyers).OrderByDescending(column => column.Distinct).Take(UnnamedBuyersTried),
        ];
        SampledColumn[] choices =
        [
            .. columns.Where(column => column.IsYesNo && NameStems.Accepted.Any(column.Mentions)),
        ];

        // Many columns vary by chance, so those that no name proposes are tried only if the others fail.
        var named = Markets(namedBuyers, namedFirms);
        var halfNamed = Markets(namedBuyers, anyFirm).Concat(Markets(anyBuyer, namedFirms));
        var unnamed = Markets(anyBuyer, anyFirm);
        IEnumerable<Parties>[] tiers = [named, halfNamed, unnamed];

        // A trait of buyers yields a market too, but one in which each "buyer" accepts many offers.
        var withOneChoice = tiers.Select(tier => tier.Where(parties => choices.Any(parties.MarksOneFirm)));
        var tried = choices.Length > 0 ? withOneChoice.Concat(tiers) : tiers;
        return tried.Select(Best).FirstOrDefault(best => best is not null);
    }

    public static bool IsId(SampledColumn column) =>
        column.Blanks <= MostBlanks * column.Rows.Count && !(column.IsNumeric && column.HasFractions);

    private static IEnumerable<Parties> Markets(SampledColumn[] buyers, SampledColumn[] firms) =>
        buyers
            .SelectMany(buyer => firms.Where(firm => firm != buyer).Select(firm => new Parties(buyer, firm)))
            .Where(parties => parties.LookLikeAMarket);

    /// <summary>Of those that keep about the most rows, the one with the surest names.</summary>
    private static Parties? Best(IEnumerable<Parties> markets)
    {
        Parties[] all = [.. markets];
        var mostPairs = all.Select(parties => parties.Pairs).DefaultIfEmpty().Max();
        return all.Where(parties => parties.Pairs >= NearlyBest * mostPairs)
            .OrderBy(parties => IsNamedForOtherRole(parties.Buyer) || IsNamedForOtherRole(parties.Firm))
            .ThenBy(parties => Doubt(parties.Buyer, NameStems.Buyer))
            .ThenBy(parties => Doubt(parties.Firm, NameStems.Firm))
            .ThenByDescending(parties => parties.Buyer.Distinct)
            .ThenBy(parties => parties.Firm.Distinct)
            .FirstOrDefault();
    }

    // Earlier stems are surer signs, and a name with none comes last.
    private static int Doubt(SampledColumn column, string[] stems) =>
        stems.TakeWhile(stem => !column.Mentions(stem)).Count();

    // A buyer has at least one and a half rows on average.
    private static bool RepeatsLikeBuyers(SampledColumn column) => 3 * column.Distinct <= 2 * column.Rows.Count;

    private static bool IsNamedForOtherRole(SampledColumn column)
    {
        string[] ofFlags = [.. NameStems.Accepted, .. NameStems.IsExternal];
        string[] ofAmounts = [.. NameStems.Offer, .. NameStems.External, .. NameStems.Commission];
        return (column.IsYesNo && ofFlags.Any(column.Mentions))
            || (column.IsNumeric && NameStems.Round.Any(column.Mentions))
            || (column.IsNumeric && !column.IsLabel && ofAmounts.Any(column.Mentions));
    }
}
