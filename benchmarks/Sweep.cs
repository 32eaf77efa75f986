using System.Collections.Concurrent;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.Checks;

namespace Counteroffer.Benchmarks;

/// <summary>Solves and certifies random markets, lists the failures, and audits each success on other draws.</summary>
internal static class Sweep
{
    private const string Certified = "certified";
    private const string Wrong = "WRONG";

    /// <param name="markets">How many to solve.</param>
    /// <param name="marketOf">The market with each number.</param>
    public static int Run(int markets, Func<int, (OfferGame Game, Market Market)> marketOf)
    {
        var results = Partitioner
            .Create(Enumerable.Range(0, markets), EnumerablePartitionerOptions.NoBuffering)
            .AsParallel()
            .Select(number => Solve(number, marketOf(number).Game, marketOf(number).Market))
            .ToArray();
        foreach (var group in results.GroupBy(result => result.Shoppers).OrderBy(group => group.Key))
        {
            var errors = group
                .Where(result => result.Verdict == Certified)
                .Select(result => result.Error)
                .Order()
                .ToArray();
            var counts = group.CountBy(result => result.Verdict).Select(count => $"{count.Value} {count.Key}");
            Console.WriteLine(
                $"{(group.Key ? "With" : "Without")} shoppers: {string.Join(", ", counts)}. "
                    + $"Markup error: median {errors[errors.Length / 2]:0e0}, "
                    + $"95th percentile {errors[errors.Length * 95 / 100]:0e0}, largest {errors[^1]:0e0}."
            );
        }

        return results.Any(result => result.Verdict == Wrong) ? 1 : 0;
    }

    private static (bool Shoppers, string Verdict, double Error) Solve(int number, OfferGame game, Market market)
    {
        var solved = game.Protocol.Solve(game, market, seed: 1);
        var certificate = solved.Equilibrium.Converged
            ? Certificate.Of(solved.Equilibrium, solved.MarkupError, seed: 2)
            : null;
        var verdict = certificate switch
        {
            null => "not converged",
            { Certified: false, MarkupError: <= Certificate.LargestMarkupError } => "a deviation pays",
            { Certified: false } => "too inexact",
            _ when solved.Equilibrium.BestDeviation(seed: 3).Gain > 2 * Deviation.Tolerance => Wrong,
            _ => Certified,
        };
        if (verdict != Certified || certificate?.OtherStarts.Different > 0)
        {
            var firm = game.Firms[0];
            Console.WriteLine(
                $"{number}: {verdict}. {market.Lineups[^1].Size} firms in {game.Firms.Count} groups, "
                    + $"{firm.Cost.GetType().Name}, ασ {game.Alpha * firm.Cost.Sd:G2}, λ {game.Lambda:F2}, "
                    + $"outside {game.OutsideOption}, ban {game.Ban}, α_s/α {game.AskerAlpha / game.Alpha:F2}, "
                    + $"τ {game.AskedFirmBonus:F1}, ν/σ {firm.CostNews / firm.Cost.Sd:F1}; "
                    + $"residual {solved.Equilibrium.Residual:0e0}, error {solved.MarkupError:0e0}, "
                    + $"gain {certificate?.LargestGain:0e0}, other equilibria {certificate?.OtherStarts.Different}"
            );
        }

        return (game.Shoppers is not null, verdict, solved.MarkupError);
    }
}
