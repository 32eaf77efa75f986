using Counteroffer.Model.CustomerCapital;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.CustomerCapital;

/// <summary>A key of the <c>model</c> block that is a plain number, and which a scenario may also multiply.</summary>
/// <param name="Get">Its value in an economy.</param>
/// <param name="Set">An economy with another value of it.</param>
internal sealed record EconomyNumber(NumberRange Range, Func<Economy, double> Get, Func<Economy, double, Economy> Set)
{
    public static IReadOnlyDictionary<string, EconomyNumber> ByKey { get; } =
        new Dictionary<string, EconomyNumber>
        {
            ["entryCost"] = new(
                NumberRange.Positive,
                economy => economy.EntryCost,
                (economy, value) => economy with { EntryCost = value }
            ),
            ["separationRate"] = new(
                NumberRange.Positive,
                economy => economy.SeparationRate,
                (economy, value) => economy with { SeparationRate = value }
            ),
            ["costCurvature"] = new(
                NumberRange.Between(1, 10),
                economy => economy.CostCurvature,
                (economy, value) => economy with { CostCurvature = value }
            ),
            ["costScale"] = new(
                NumberRange.Positive,
                economy => economy.CostScale,
                (economy, value) => economy with { CostScale = value }
            ),
            ["searchCost"] = new(
                NumberRange.NotNegative,
                economy => economy.SearchCost,
                (economy, value) => economy with { SearchCost = value }
            ),
            ["productivityReversion"] = new(
                NumberRange.Positive,
                economy => economy.ProductivityReversion,
                (economy, value) => economy with { ProductivityReversion = value }
            ),
            ["productivityVolatility"] = new(
                NumberRange.NotNegative,
                economy => economy.ProductivityVolatility,
                (economy, value) => economy with { ProductivityVolatility = value }
            ),
            ["discountRate"] = new(
                NumberRange.Positive,
                economy => economy.DiscountRate,
                (economy, value) => economy with { DiscountRate = value }
            ),
            ["exitRate"] = new(
                NumberRange.NotNegative,
                economy => economy.ExitRate,
                (economy, value) => economy with { ExitRate = value }
            ),
            ["matchingElasticity"] = new(
                NumberRange.Between(0.05, 0.95),
                economy => economy.MatchingElasticity,
                (economy, value) => economy with { MatchingElasticity = value }
            ),
            ["utility"] = new(
                NumberRange.Positive,
                economy => economy.Utility,
                (economy, value) => economy with { Utility = value }
            ),
            ["fixedCost"] = new(
                NumberRange.NotNegative,
                economy => economy.FixedCost,
                (economy, value) => economy with { FixedCost = value }
            ),
        };
}
