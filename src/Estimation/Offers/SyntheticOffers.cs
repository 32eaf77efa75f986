using System.Globalization;
using Counteroffer.Data.Offers;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Offers;

/// <summary>Offer data made by playing an equilibrium. A buyer's draws depend only on the seed and his number.</summary>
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
        var (game, lineups) = (equilibrium.Game, equilibrium.Market.Lineups);
        var named = game
            .Firms.SelectMany(
                (firm, type) =>
                    FirmNames(firm.Name, lineups.Max(lineup => lineup.Types.Count(other => other == type)))
                        .Select(name => (Name: name, Type: type))
            )
            .ToArray();
        var firmsOf = lineups
            .Select(lineup =>
                lineup
                    .Types.Select(
                        (type, position) =>
                            Array.FindIndex(named, firm => firm.Type == type)
                            + position
                            - Array.IndexOf(lineup.Types, type)
                    )
                    .ToArray()
            )
            .ToArray();
        var (starts, asked, accepted, external) = (
            new int[buyers + 1],
            new int[buyers],
            new int[buyers],
            new double[buyers]
        );
        var (firms, prices) = (new List<int>(), new List<double>());
        for (var i = 0; i < buyers; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            var random = new SeededRandom(SeededRandom.Derive(seed, i));
            var lineup = Lineup.Draw(lineups, random);
            var buyer = equilibrium.Play(lineup, random);
            firms.AddRange(firmsOf[lineup]);
            prices.AddRange(buyer.Prices);
            (starts[i + 1], asked[i], accepted[i], external[i]) = (
                prices.Count,
                buyer.Asked,
                buyer.Chosen,
                buyer.ExternalPrice
            );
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
}
