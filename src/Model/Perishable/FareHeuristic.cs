namespace Counteroffer.Model.Perishable;

/// <summary>What a firm takes its rivals' fares to be for the rest of the season.</summary>
internal enum FareBelief
{
    /// <summary>Those posted in the last period: the lowest at first, and none for a good that was sold out by its start. A fare that expires gives way to the next one up.</summary>
    Lagged,

    /// <summary>The lowest on each period's menu.</summary>
    Deterministic,
}

/// <summary>
/// At the start of each period each firm picks fares from a menu, by a dynamic program over its own stocks that takes
/// rivals' fares as fixed and their stocks as endless. Not for use from several threads.
/// </summary>
/// <remarks>A posting is one number for all goods' fares, with a digit for each: its place on the menu, or one past the end for none.</remarks>
internal sealed class FareHeuristic
{
    /// <summary>The most pairs of inventories and posted fares that are followed.</summary>
    public const double MostStates = 2e7;

    private readonly Season season;
    private readonly double[] menu;
    private readonly int[][] offered;
    private readonly FareBelief belief;
    private readonly CancellationToken cancellation;
    private readonly SalesChain market;
    private readonly int[] places;
    private readonly Seller[] sellers;

    public FareHeuristic(
        Season season,
        IReadOnlyList<Fare> fares,
        FareBelief belief,
        CancellationToken cancellation = default
    )
    {
        (this.season, this.belief, this.cancellation, market) = (season, belief, cancellation, new SalesChain(season));
        menu = [.. fares.Select(fare => fare.Price).Distinct().Order(), double.PositiveInfinity];
        offered =
        [
            .. season.Periods.Select(
                (_, period) =>
                    fares
                        .Where(fare => period < fare.Until)
                        .Select(fare => Array.IndexOf(menu, fare.Price))
                        .Distinct()
                        .Order()
                        .ToArray()
            ),
        ];
        if (offered[^1].Length == 0)
        {
            throw new ArgumentException("No fare lasts to the deadline.", nameof(fares));
        }

        places = [.. season.Goods.Select((_, j) => checked((int)Math.Pow(menu.Length, j)))];
        sellers =
        [
            .. Enumerable
                .Range(0, places.Length)
                .GroupBy(j => season.Goods[j].Firm, (_, own) => new Seller([.. own], new SalesChain(season, own), [])),
        ];
    }

    /// <summary>How many pairs of inventories and posted fares there could be.</summary>
    public static double Size(Season season, IReadOnlyList<Fare> fares) =>
        Inventories.Size(season) * Math.Pow(fares.DistinctBy(fare => fare.Price).Count() + 1, season.Goods.Count);

    /// <summary>The fares posted in a period, +∞ where sold out, after those of the period before (null in the first).</summary>
    public double[] Fares(int period, int[] stocks, double[]? last) =>
        Prices(
            Post(
                period,
                market.States.State(stocks),
                Plans(last?.Select((fare, j) => Array.IndexOf(menu, fare) * places[j]).Sum() ?? 0)
            )
        );

    /// <summary>Exact expectations, from the joint distribution of inventories and last period's fares.</summary>
    public SeasonOutcomes Outcomes()
    {
        var (count, tally) = (market.States.Count, new SalesTally(places.Length));
        var chances = new SortedDictionary<int, double[]> { [0] = new double[count] };
        chances[0][market.States.Full] = 1;
        for (var period = 0; period < season.Periods.Count; period++)
        {
            var next = new SortedDictionary<int, double[]>();
            foreach (var (last, before) in chances)
            {
                var plans = Plans(last);
                for (var state = 0; state < count; state++)
                {
                    if (before[state] > 1e-20)
                    {
                        var posting = Post(period, state, plans);
                        (next.TryGetValue(posting, out var after) ? after : next[posting] = new double[count])[state] +=
                            before[state];
                    }
                }
            }

            foreach (var (posting, during) in chances = next)
            {
                cancellation.ThrowIfCancellationRequested();
                market.Advance(period, Prices(posting), during, tally);
            }
        }

        return market.Outcomes(
            [.. Enumerable.Range(0, count).Select(state => chances.Values.Sum(part => part[state]))],
            tally
        );
    }

    private int Digit(int posting, int good) => posting / places[good] % menu.Length;

    private double[] Prices(int posting) => [.. places.Select((_, j) => menu[Digit(posting, j)])];

    private int Post(int period, int state, int[][][] plans)
    {
        var posting = 0;
        for (var f = 0; f < sellers.Length; f++)
        {
            var (seller, own) = (sellers[f], 0);
            for (var i = 0; i < seller.Goods.Length; i++)
            {
                own += market.States.Stock(state, seller.Goods[i]) * seller.Chain.States.Stride(i);
            }

            posting += plans[f][period][own];
        }

        return posting;
    }

    private int[][][] Plans(int last) => Array.ConvertAll(sellers, seller =>
        {
            var rivals = belief == FareBelief.Lagged ? last - seller.Goods.Sum(j => Digit(last, j) * places[j]) : 0;
            return seller.Plans.TryGetValue(rivals, out var plan) ? plan : seller.Plans[rivals] = Plan(seller, rivals);
        });

    /// <summary>What a fare has become by a period: the lowest still offered that is no lower, or failing that the highest. None stays none.</summary>
    private int Successor(int digit, int period) =>
        digit == menu.Length - 1 ? digit : offered[period].FirstOrDefault(fare => fare >= digit, offered[period][^1]);

    /// <summary>By period and own stocks, a firm's digits of the posting, if rivals keep to theirs while those last.</summary>
    private int[][] Plan(Seller seller, int rivals)
    {
        var states = seller.Chain.States;
        var (plan, later) = (new int[season.Periods.Count][], new double[states.Count]);
        for (var period = plan.Length - 1; period >= 0; period--)
        {
            var (best, chosen) = (new double[states.Count], plan[period] = new int[states.Count]);
            var options = seller.Goods.Aggregate((int[])[0], (some, j) =>
                [.. some.SelectMany(option => offered[period].Select(fare => option + (fare * places[j])))]
            );
            var expected = Enumerable
                .Range(0, places.Length)
                .Except(seller.Goods)
                .Sum(j => Successor(Digit(rivals, j), period) * places[j]);
            Array.Fill(chosen, options[0]);
            foreach (var option in options)
            {
                cancellation.ThrowIfCancellationRequested();
                var values = seller.Chain.Values(period, Prices(expected + option), later);
                for (var state = 0; state < values.Length; state++)
                {
                    // A tie goes to the lower fare, whatever the rounding.
                    if (values[state] > best[state] * (1 + 1e-12))
                    {
                        (best[state], chosen[state]) = (values[state], option);
                    }
                }
            }

            for (var state = 0; state < chosen.Length; state++)
            {
                foreach (var (i, j) in seller.Goods.Index())
                {
                    chosen[state] +=
                        states.Stock(state, i) == 0 ? (menu.Length - 1 - Digit(chosen[state], j)) * places[j] : 0;
                }
            }

            later = best;
        }

        return plan;
    }

    private sealed record Seller(int[] Goods, SalesChain Chain, Dictionary<int, int[][]> Plans);
}
