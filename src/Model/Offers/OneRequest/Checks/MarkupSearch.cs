using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Checks;

/// <summary>
/// A firm's best markup at one cost. Profit can have several peaks, so it is scanned on a wide geometric grid, and then
/// each peak that could be the highest is located more exactly.
/// </summary>
internal static class MarkupSearch
{
    private const int GridSteps = 20;
    private const int MostPoints = 3 * GridSteps;

    // Below a markup of 1/α profit only rises, so the grid starts just under that.
    private const double LowestAlphaMarkup = 0.9;

    // A relative rise in profit below this is rounding.
    private const double LeastRise = 1e-9;

    // A peak on the grid below this share of the best profit cannot turn out to be the highest.
    private const double LeastPeakShare = 0.5;

    // A peak is located to this share of its markup. Profit is flat there, so its error is about the square of this.
    private const double PeakTolerance = 2e-3;

    /// <param name="play">The firm's profit, with its cost already set.</param>
    /// <param name="game">The game that is played.</param>
    /// <param name="markup">The firm's markup in the equilibrium.</param>
    public static (double Markup, double Profit) Best(DirectPlay play, OfferGame game, double markup)
    {
        var grid = Scan(play, game, markup);
        var best = grid.MaxBy(point => point.Profit);
        for (var i = 1; i + 1 < grid.Count; i++)
        {
            var below = grid[i - 1];
            var here = grid[i];
            var above = grid[i + 1];
            var isPeak = here.Profit >= below.Profit && here.Profit > above.Profit;
            if (isPeak && here.Profit > LeastPeakShare * best.Profit)
            {
                var tolerance = PeakTolerance * here.Markup;
                var peak = BracketedSearch.Maximise(play.Profit, below.Markup, above.Markup, tolerance);
                if (peak.Value > best.Profit)
                {
                    best = (peak.At, peak.Value);
                }
            }
        }

        return best;
    }

    private static List<(double Markup, double Profit)> Scan(DirectPlay play, OfferGame game, double markup)
    {
        // The top is generous on all three scales of price: the markup, the least sensitive buyer's 1/α, and costs.
        var lowestAlpha = Math.Min(game.Alpha, game.AskerAlpha);
        var widestSd = game.Firms.Max(firm => firm.Cost.Sd);
        var lowest = LowestAlphaMarkup / game.HighestAlpha;
        var highest = (3 * markup) + (3 / lowestAlpha) + (4 * widestSd);
        var ratio = Math.Pow(highest / lowest, 1.0 / GridSteps);

        var markups = Enumerable.Range(0, GridSteps + 1).Select(i => lowest * Math.Pow(ratio, i)).Append(markup);
        List<(double Markup, double Profit)> grid = [.. markups.Order().Select(trial => (trial, play.Profit(trial)))];

        // The grid is extended for as long as profit still rises at its end.
        while (grid[^1].Profit > grid[^2].Profit * (1 + LeastRise) && grid.Count < MostPoints)
        {
            var next = grid[^1].Markup * ratio;
            grid.Add((next, play.Profit(next)));
        }

        return grid;
    }
}
