using System.Collections.Concurrent;
using Counteroffer.Model.Offers.Checks;
using Counteroffer.Model.Offers.Solver;
using Counteroffer.Model.Tests.Offers;

namespace Counteroffer.Benchmarks;

/// <summary>Solves and certifies random markets, lists the failures, and audits each success on other draws.</summary>
internal static class Sweep
{
    public static int Run(int markets)
    {
        var results = Partitioner
            .Create(Enumerable.Range(0, markets), EnumerablePartitionerOptions.NoBuffering)
            .AsParallel()
            .Select(Solve)
            .ToArray();
        foreach (var group in results.GroupBy(result => result.Shoppers).OrderBy(group => group.Key))
        {
            var errors = group
                .Where(result => result.Verdict == "certified")
                .Select(result => result.Error)
                .Order()
                .ToArray();
            Console.WriteLine(
                $"{(group.Key ? "With" : "Without")} shoppers: {string.Join(", ", group.CountBy(result => result.Verdict).Select(count => $"{count.Value} {count.Key}"))}. "
                    + $"Markup error: median {errors[errors.Length / 2]:0e0}, 95th percentile {errors[errors.Length * 95 / 100]:0e0}, largest {errors[^1]:0e0}."
            );
        }

        return results.Any(result => result.Verdict == "WRONG") ? 1 : 0;
    }

    private static (bool Shoppers, string Verdict, double Error) Solve(int number)
    {
        var (game, market) = RandomMarkets.Number(number);
        var solved = Refinement.Solve(game, market, 1);
        var certificate = solved.Equilibrium.Converged
            ? Certificate.Of(solved.Equilibrium, solved.MarkupError, 2)
            : null;
        var verdict = certificate switch
        {
            null => "not converged",
            { Certified: false } => certificate.MarkupError <= Certificate.LargestMarkupError
                ? "a deviation pays"
                : "too inexact",
            _ when DeviationSearch.Largest(solved.Equilibrium, 3).Gain > 2 * DeviationSearch.Tolerance => "WRONG",
            _ => "certified",
        };
        if (verdict != "certified" || certificate?.OtherStarts.Different > 0)
        {
            Console.WriteLine(
                $"{number}: {verdict}. {market.Lineups[0].Size} firms in {game.Firms.Count} groups, {game.Firms[0].Cost.GetType().Name}, ασ {game.Alpha * game.Firms[0].Cost.Sd:G2}, "
                    + $"λ {game.Lambda:F2}, outside {game.OutsideOption}, α_s/α {game.AskerAlpha / game.Alpha:F1}, τ {game.AskedFirmBonus:F1}; residual {solved.Equilibrium.Residual:0e0}, "
                    + $"error {solved.MarkupError:0e0}, gain {certificate?.LargestGain:0e0}, other equilibria {certificate?.OtherStarts.Different}"
            );
        }

        return (game.Shoppers is not null, verdict, solved.MarkupError);
    }
}
