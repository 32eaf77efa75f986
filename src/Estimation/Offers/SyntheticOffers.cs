using System.Globalization;
using Counteroffer.Data.Offers;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Offers;

/// <summary>
/// Offer data made by playing an equilibrium. A buyer's draws depend only on the seed and his number.
/// </summary>
internal static class SyntheticOffers
{
    /// <summary>A type's firms are named after it: A if it has one, else A1, A2, ….</summary>
    public static IEnumerable<string> FirmNames(string type, int count) =>
        count == 1
            ? [type]
            : Enumerable.Range(1, count).Select(number => type + number.ToString(CultureInfo.InvariantCulture));

    /// <summary>The offers, and each firm's type.</summary>
    public static (OfferData Data, int[] TypeOfFirm) Draw(
        Equilibrium equilibrium,
        int buyers,
        ulong seed,
        CancellationToken cancellation = default
    )
    {
        var lineups = equilibrium.Market.Lineups;
        var named = NamedFirms(equilibrium);
        int[][] firmsOf = [.. lineups.Select(lineup => FirmsIn(lineup, named))];
        var starts = new int[buyers + 1];
        var asked = new int[buyers];
        var accepted = new int[buyers];
        var external = new double[buyers];
        var firms = new List<int>();
        var prices = new List<double>();
        for (var i = 0; i < buyers; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            var random = new SeededRandom(SeededRandom.Derive(seed, i));
            var lineup = Lineup.Draw(lineups, random);
            var buyer = equilibrium.Play(lineup, random);
            firms.AddRange(firmsOf[lineup]);
            prices.AddRange(buyer.Prices);
            starts[i + 1] = prices.Count;
            asked[i] = buyer.Asked;
            accepted[i] = buyer.Chosen;
            external[i] = buyer.ExternalPrice;
        }

        var data = new OfferData
        {
            BuyerIds = [.. Enumerable.Range(1, buyers).Select(number => number.ToString(CultureInfo.InvariantCulture))],
            FirmNames = [.. named.Select(firm => firm.Name)],
            Starts = starts,
            Firms = [.. firms],
            Prices = [.. prices],
            Asked = asked,
            ExternalPrices = external,
            Accepted = accepted,
        };
        return (data, [.. named.Select(firm => firm.Type)]);
    }

    // Each type has as many firms as any lineup holds of it.
    private static (string Name, int Type)[] NamedFirms(Equilibrium equilibrium)
    {
        var named = new List<(string Name, int Type)>();
        foreach (var (type, firm) in equilibrium.Game.Firms.Index())
        {
            var count = equilibrium.Market.Lineups.Max(lineup => lineup.Types.Count(other => other == type));
            named.AddRange(FirmNames(firm.Name, count).Select(name => (name, type)));
        }

        return [.. named];
    }

    // A lineup with k firms of a type has the first k of that type.
    private static int[] FirmsIn(Lineup lineup, (string Name, int Type)[] named)
    {
        var firms = new int[lineup.Size];
        foreach (var (position, type) in lineup.Types.Index())
        {
            var firstOfType = Array.FindIndex(named, firm => firm.Type == type);
            var earlierOfType = position - Array.IndexOf(lineup.Types, type);
            firms[position] = firstOfType + earlierOfType;
        }

        return firms;
    }
}
