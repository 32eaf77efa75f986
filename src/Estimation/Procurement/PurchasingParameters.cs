using Counteroffer.Model.Procurement;

namespace Counteroffer.Estimation.Procurement;

/// <summary>
/// Between a market and its vector of parameters. <see cref="Market"/> reads them in the order in which
/// <see cref="Of"/> lists them. The first outcome's chances are not among them, since they are what the others leave.
/// </summary>
internal static class PurchasingParameters
{
    public const string LowestMargin = "lowestMargin";

    /// <summary>A chance stays this far from 0 and 1, so that likelihood ratios and log odds are finite.</summary>
    public const double LeastChance = 1e-6;

    /// <summary>With this spread of log odds, most projects already have sellers of nearly one type only.</summary>
    public const double LargestShareSpread = 5;

    /// <summary>Each starts at the market's value.</summary>
    public static Parameter[] Of(Purchasing market)
    {
        var project = market.Project;
        var solicitationScale = Math.Max(market.SolicitationCostSd, market.SearchCost);
        List<Parameter> parameters =
        [
            Chance("lowCostShare", market.MedianShare),
            new("lowCostShareSpread", market.ShareSpread)
            {
                Lower = 0,
                Upper = LargestShareSpread,
                Scale = 1,
            },
            new("lowCost", project.LowCost) { Scale = project.CostGap },
            new("costGap", project.CostGap) { InLogs = true },
            new("liquidity", project.Liquidity) { InLogs = true },
            new("searchCost", market.SearchCost) { InLogs = true },
            new("solicitationCost", market.SolicitationCost) { Scale = solicitationScale },
            new("solicitationCostSd", market.SolicitationCostSd) { Lower = 0, Scale = solicitationScale },
        ];
        foreach (var outcome in project.Outcomes)
        {
            parameters.Add(new($"costChange[{outcome.Name}]", outcome.CostChange) { Scale = project.CostGap });
        }

        foreach (var outcome in project.Outcomes.Skip(1))
        {
            parameters.Add(Chance($"lowCostChance[{outcome.Name}]", outcome.LowCostChance));
        }

        foreach (var outcome in project.Outcomes.Skip(1))
        {
            parameters.Add(Chance($"highCostChance[{outcome.Name}]", outcome.HighCostChance));
        }

        // The lower bound is fixed, since data say nothing of one that is slack.
        if (double.IsFinite(project.LowestMargin))
        {
            parameters.Add(new(LowestMargin, project.LowestMargin) { Upper = 0, IsFixed = true });
        }

        return [.. parameters];
    }

    /// <summary>Those of a market's parameters that remain if it has only these outcomes, in the same order.</summary>
    public static Parameter[] Among(IEnumerable<Parameter> parameters, IReadOnlyList<string> outcomes)
    {
        bool Remains(string name)
        {
            var kind = Parameter.KindOf(name);
            var listed = kind == "costChange" ? outcomes : outcomes.Skip(1);
            return name == kind
                || ProjectParameters.IsSlopeOrEffect(name)
                || listed.Any(outcome => name == $"{kind}[{outcome}]");
        }

        return [.. parameters.Where(parameter => Remains(parameter.Name))];
    }

    /// <summary>Null if the chances leave nothing for the first outcome.</summary>
    public static Purchasing? Market(IReadOnlyList<string> outcomes, double[] values)
    {
        var unread = new Queue<double>(values);
        var medianShare = unread.Dequeue();
        var shareSpread = unread.Dequeue();
        var lowCost = unread.Dequeue();
        var costGap = unread.Dequeue();
        var liquidity = unread.Dequeue();
        var searchCost = unread.Dequeue();
        var solicitationCost = unread.Dequeue();
        var solicitationCostSd = unread.Dequeue();
        var costChanges = Read(unread, outcomes.Count);
        var lowCostChances = ReadChances(unread, outcomes.Count);
        var highCostChances = ReadChances(unread, outcomes.Count);
        var lowestMargin = unread.Count > 0 ? unread.Dequeue() : double.NegativeInfinity;

        var firstOutcomeOccurs = lowCostChances[0] > 0 && highCostChances[0] > 0;
        if (!firstOutcomeOccurs)
        {
            return null;
        }

        var projectOutcomes = outcomes.Select(
            (name, s) => new ProjectOutcome(name, costChanges[s], highCostChances[s], lowCostChances[s])
        );
        var project = new Project(lowCost, costGap, liquidity, [.. projectOutcomes], lowestMargin);
        return new Purchasing(project, medianShare, shareSpread, searchCost, solicitationCost, solicitationCostSd);
    }

    private static Parameter Chance(string name, double value) =>
        new(name, value)
        {
            Lower = LeastChance,
            Upper = 1 - LeastChance,
            Scale = Math.Min(value, 1 - value),
        };

    private static double[] Read(Queue<double> unread, int count)
    {
        var values = new double[count];
        for (var k = 0; k < count; k++)
        {
            values[k] = unread.Dequeue();
        }

        return values;
    }

    private static double[] ReadChances(Queue<double> unread, int outcomes)
    {
        var later = Read(unread, outcomes - 1);
        return [1 - later.Sum(), .. later];
    }
}
