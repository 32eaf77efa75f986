using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers.Checks;
using Counteroffer.Model.Offers.SecondRound.Solver;
using MathNet.Numerics.Distributions;

namespace Counteroffer.Model.Offers.SecondRound.Checks;

/// <summary>Looks, at costs across each type's range, for prices that beat the equilibrium's.</summary>
internal static class DeviationSearch
{
    private const int EvenScores = 25;
    private const int CostsOnRamp = 8;
    private const int TableCells = 2048;

    // Sampling error makes every price look a little improvable. A gain that is real survives more draws.
    private static readonly int[] Draws = [1 << 13, 1 << 16, 1 << 19];

    public static Deviation Largest(OfferGame game, PoolSolution solved, ulong seed, CancellationToken cancellation)
    {
        var tables = new StrategyTable?[game.Firms.Count];
        foreach (var type in solved.Pool.Types)
        {
            tables[type] = new StrategyTable(solved.Of(type), game.Firms[type].CostNews, TableCells);
        }

        Deviation ForType(int type)
        {
            Deviation? found = null;
            foreach (var draws in Draws)
            {
                cancellation.ThrowIfCancellationRequested();
                var play = new DirectPlay(game, solved, type, tables, draws, SeededRandom.Derive(seed, -draws));
                found = Largest(game.Firms[type], solved.Of(type).Initial, play);
                if (found.Gain <= Deviation.Tolerance && found.JumpLoss <= Deviation.JumpTolerance)
                {
                    break;
                }
            }

            return found!;
        }

        return Deviation.Worst([.. solved.Pool.Types.Select(ForType)]);
    }

    private static Deviation Largest(FirmType firm, PriceCurve initial, DirectPlay play)
    {
        var lowest = firm.Cost.AtScore(-Solution.ComparedScores);
        var highest = firm.Cost.AtScore(Solution.ComparedScores);
        double[] scores =
        [
            .. Enumerable
                .Range(0, EvenScores)
                .Select(i => Solution.ComparedScores * ((2.0 * i / (EvenScores - 1)) - 1)),
        ];
        var even = scores.Select(firm.Cost.AtScore).Select(cost => (Cost: cost, Earnings: play.At(cost))).ToArray();
        double[] weights = [.. scores.Select(score => Math.Exp(-score * score / 2))];
        var meanProfit = even.Zip(weights, (tried, weight) => weight * tried.Earnings.Own).Sum() / weights.Sum();

        // Costs on a ramp are judged together, by what they lose. A misplaced jump shows at the ramp's ends.
        var ramps = initial.Jumps().Where(ramp => ramp.High > lowest && ramp.Low < highest).ToArray();
        var ends = ramps
            .SelectMany(ramp => new[] { ramp.Low, ramp.High })
            .Where(cost => cost > lowest && cost < highest);
        var judged = even.Where(tried => !ramps.Any(ramp => tried.Cost > ramp.Low && tried.Cost < ramp.High))
            .Concat(ends.Select(cost => (Cost: cost, Earnings: play.At(cost))))
            .ToArray();

        double Share(Earnings earnings) => earnings.Gain / Math.Max(earnings.Own, meanProfit);
        var worst = (judged.Length > 0 ? judged : even).MaxBy(tried => Share(tried.Earnings));
        var gain = double.IsNaN(Share(worst.Earnings)) ? double.PositiveInfinity : Share(worst.Earnings);
        return new Deviation(gain, firm.Name, worst.Cost, worst.Earnings.Markup, worst.Earnings.BestMarkup)
        {
            JumpLoss = ramps.Sum(ramp => LossOn(ramp, firm, play)) / meanProfit,
        };
    }

    // The gain at equally likely costs on the ramp, times their probability.
    private static double LossOn((double Low, double High) ramp, FirmType firm, DirectPlay play)
    {
        double ShareBelow(double cost) =>
            NormalTail.Above(-Math.Clamp(firm.Cost.ScoreOf(cost), -Strategy.Reach, Strategy.Reach));
        var from = ShareBelow(ramp.Low);
        var each = (ShareBelow(ramp.High) - from) / CostsOnRamp;
        return Enumerable
            .Range(0, CostsOnRamp)
            .Select(i => Normal.InvCDF(0, 1, from + ((i + 0.5) * each)))
            .Sum(score => each * play.At(firm.Cost.AtScore(score)).Gain);
    }
}
