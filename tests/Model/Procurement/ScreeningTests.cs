using Counteroffer.Model.Numerics;
using Counteroffer.Model.Procurement;

namespace Counteroffer.Model.Tests.Procurement;

public sealed class ScreeningTests
{
    internal static readonly Project Example = new(
        7,
        3,
        1,
        [new("a", 0, 0.3, 0.5), new("b", 1, 0.4, 0.35), new("c", 3, 0.3, 0.15)]
    );

    [Fact]
    public void TheMenuAndTheSearchMatchAWorkedExample()
    {
        var purchase = new Purchasing(Example, 0.4, 0, 0.3, 0, 0).Decide(new Screening(Example), 0.4);
        var menu = purchase.Menu;

        double[] found =
        [
            .. menu.Margins,
            menu.OtherBasePrice,
            menu.FixedBasePrice(1),
            menu.FixedBasePrice(3),
            menu.Transfer(1),
            menu.Transfer(3),
            purchase.Intensity,
            purchase.Benefit,
        ];
        double[] expected =
        [
            -0.587787,
            0.080043,
            0.287682,
            10.134231,
            9.798654,
            7.514038,
            11.065191,
            8.975469,
            3.677501,
            1.411941,
        ];
        Assert.All(expected.Zip(found), pair => Assert.Equal(pair.First, pair.Second, 5e-7));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void TheOtherWaysOfContractingCostWhatTheirFormulasSay(int bids)
    {
        var screening = new Screening(Example);
        var informed = 7.8 + (Math.Pow(0.6, bids) * (11.3 - 7.8));

        Assert.Equal(informed, screening.For(0.4, Contracting.FullInformation).Transfer(bids), 1e-12);
        Assert.Equal(
            informed + (Math.Pow(0.6, bids - 1) * 0.4 * 3),
            screening.For(0.4, Contracting.FixedPrice).Transfer(bids),
            1e-12
        );
        Assert.InRange(
            screening.For(0.4).Transfer(bids),
            informed + 1e-3,
            screening.For(0.4, Contracting.FixedPrice).Transfer(bids) - 1e-3
        );
    }

    [Fact]
    public void RandomMenusMeetEveryConstraintAndMatchADirectMinimisation()
    {
        var random = new SeededRandom(4);
        var cases = new int[2, 2];
        for (var trial = 0; trial < 80; trial++)
        {
            var project = RandomProject(random);
            var share = 0.05 + (0.9 * random.NextUniform());
            var bids = 1 + random.NextIndex(4);
            var screening = new Screening(project);
            var menu = screening.For(share);
            var (transfer, margins) = Cheapest(project, share, bids, []);

            Assert.InRange(MenuCheck.Violation(menu, bids), 0, 1e-12);
            Assert.Equal(transfer, menu.Transfer(bids), 1e-6);
            Assert.All(margins.Zip(menu.Margins), pair => Assert.Equal(pair.First, pair.Second, 5e-3));
            Assert.Equal(
                project.Outcomes.Select(outcome => outcome.LikelihoodRatio > screening.RatioThreshold(share)),
                menu.Margins.Select(margin => margin == project.LowestMargin)
            );
            var boundBinds = menu.Margins.Contains(project.LowestMargin);
            var participationBinds = menu.Rent == 0;
            cases[boundBinds ? 1 : 0, participationBinds ? 1 : 0]++;
        }

        // The bound and the low-cost seller's participation each bind alone, together and not at all.
        Assert.All(cases.Cast<int>(), count => Assert.InRange(count, 3, 80));
    }

    [Fact]
    public void TheCheckSeesEachKindOfBreach()
    {
        var menu = new Screening(Example).For(0.4);
        Menu[] broken =
        [
            menu with
            {
                Rent = menu.Rent - 0.1,
            },
            menu with
            {
                Rent = 4,
            },
            menu with
            {
                OtherBasePrice = menu.OtherBasePrice - 0.1,
            },
            menu with
            {
                Project = Example with { LowestMargin = -0.5 },
            },
        ];
        var violations = broken.Select(other => MenuCheck.Violation(other, 1));
        Assert.All(violations, violation => Assert.True(violation > 0.01, $"The violation is only {violation}."));
    }

    internal static Project RandomProject(SeededRandom random)
    {
        double[] Chances()
        {
            double[] weights = [.. Enumerable.Range(0, 3).Select(_ => 0.1 + random.NextUniform())];
            return [.. weights.Select(weight => weight / weights.Sum())];
        }

        var high = Chances();
        var low = Chances();
        return new Project(
            5,
            Math.Exp((-3 * random.NextUniform()) + 0.5),
            0.5 + random.NextUniform(),
            [.. high.Select((chance, s) => new ProjectOutcome($"{s}", 0.05 * s, chance, low[s]))],
            random.NextUniform() < 0.3 ? double.NegativeInfinity : -1.2 * random.NextUniform()
        );
    }

    // One search inside another, over each margin in turn. It uses no first-order condition and no threshold.
    private static (double Transfer, double[] Margins) Cheapest(
        Project project,
        double share,
        int bids,
        double[] chosen
    )
    {
        if (chosen.Length == project.Outcomes.Count)
        {
            return (Transfer(project, share, bids, chosen), chosen);
        }

        var (margin, _) = BracketedSearch.Maximise(
            r => -Cheapest(project, share, bids, [.. chosen, r]).Transfer,
            Math.Max(project.LowestMargin, -12),
            8,
            1e-7
        );
        return Cheapest(project, share, bids, [.. chosen, margin]);
    }

    // With the lowest base prices at which both types take part and low-cost sellers tell the truth.
    // A high-cost seller who would lie is penalised.
    private static double Transfer(Project project, double share, int bids, double[] margins)
    {
        var highWorth = 0.0;
        var lowWorth = 0.0;
        var highPaid = 0.0;
        var lowPaid = 0.0;
        for (var s = 0; s < margins.Length; s++)
        {
            var outcome = project.Outcomes[s];
            var worth = (1 - Math.Exp(-project.Liquidity * margins[s])) / project.Liquidity;
            highWorth += outcome.HighCostChance * worth;
            lowWorth += outcome.LowCostChance * worth;
            highPaid += outcome.HighCostChance * (outcome.CostChange + margins[s]);
            lowPaid += outcome.LowCostChance * outcome.CostChange;
        }

        var allHigh = Math.Pow(1 - share, bids);
        var highCost = project.LowCost + project.CostGap;
        var otherBase = highCost - highWorth;
        var fixedBase =
            project.LowCost
            + Math.Max(0, allHigh / (1 - share) * share / (1 - allHigh) * (otherBase - project.LowCost + lowWorth));
        return ((1 - allHigh) * (fixedBase + lowPaid))
            + (allHigh * (otherBase + highPaid))
            + (10 * Math.Max(0, fixedBase - highCost));
    }
}
