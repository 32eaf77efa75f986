using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;
using MathNet.Numerics.Integration;

namespace Counteroffer.Model.Tests.Negotiated;

public sealed class BargainTests
{
    [Theory]
    [InlineData(0, 0.513520, 1.263867)]
    [InlineData(0.1, 0.377087, 1.414581)]
    [InlineData(0.3, 0.136037, 0.861655)]
    public void TailAndDensityMatchAWorkedExample(double markup, double tail, double density)
    {
        const double Step = 1e-6;
        var bargain = new Bargain(Protocol.OutsideOption, 4, 0.6);
        double Tail(double at) => TailOfProduct(bargain, 0, [0.5, 0.3, 0.4], [0, 0, 1], skill: 0.55, at);

        Assert.Equal(tail, Tail(markup), 5e-7);
        Assert.Equal(density, (Tail(markup - Step) - Tail(markup + Step)) / (2 * Step), 5e-7);
    }

    [Theory]
    [InlineData(0, 0.6)]
    [InlineData(0, 1)]
    [InlineData(0, 0.15)]
    [InlineData(1, 0.6)]
    [InlineData(2, 0.6)]
    public void TailsMatchPlay(int protocol, double nesting)
    {
        var (industry, primitives, _) = Industries.Random(
            (Protocol)protocol,
            products: 3,
            sellers: 2,
            nesting: nesting
        );
        primitives = primitives with { TraitSds = [0], CostSd = 0 };
        var surpluses = new double[3];
        var random = new SeededRandom(2);
        primitives.Means(industry, 0, new double[3], new double[3], surpluses);
        Purchase[] plays =
        [
            .. Enumerable.Range(0, 60_000).Select(_ => Negotiation.Play(industry, primitives, 0, random)),
        ];
        int[] sellers = [0, 1, 0];
        for (var j = 0; j < 3; j++)
        {
            var skill = primitives.Skill(industry.SellerOf(j).Size, industry.Projects[0].BuyerSize);
            foreach (var markup in new[] { 0, 0.03, 0.15 })
            {
                var tail = TailOfProduct(primitives.Bargain, j, surpluses, sellers, skill, markup);
                var seen = plays.Average(play => play.Product == j && play.Price - play.Cost > markup ? 1.0 : 0);
                var standardError = Math.Sqrt(tail * (1 - tail) / plays.Length);
                Assert.Equal(tail, seen, (4 * standardError) + (1.0 / plays.Length));
            }
        }
    }

    [Fact]
    public void ExpectedMarkupIsTheIntegralOfTheTail()
    {
        var random = new SeededRandom(3);
        for (var n = 0; n < 150; n++)
        {
            // Four cases in six have the protocol that needs quadrature, and one in seven has no rivals.
            var protocol = (Protocol)Math.Max(0, (n % 6) - 3);
            var bargain = new Bargain(protocol, 1, 0.05 + (0.95 * random.NextUniform()));
            double LogAppeal() => ((12 * random.NextUniform()) - 3) / bargain.Nesting;
            var own = LogAppeal();
            var rivals = n % 7 == 0 ? double.NegativeInfinity : LogAppeal();
            var skill = 0.03 + (0.97 * random.NextUniform());
            var integral = SimpsonRule.IntegrateComposite(
                markup => bargain.Tail(own, rivals, skill, markup),
                0,
                30,
                12_000
            );
            Assert.Equal(integral, ExpectedMarkup.OfSeller(bargain, own, rivals, skill), 1e-6 + (1e-5 * integral));
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void MarkupIsWhereBilateralNashBargainsSettle(int number)
    {
        var protocol = (Protocol)number;
        var random = new SeededRandom(4);
        for (var n = 0; n < 40; n++)
        {
            double[] surpluses = [.. Enumerable.Range(0, 3).Select(_ => random.NextUniform()).OrderDescending()];
            double[] skills =
            [
                .. surpluses.Select(_ => protocol == Protocol.TakeItOrLeaveIt ? 1 : 0.1 + (0.8 * random.NextUniform())),
            ];
            var outside = surpluses[0] * random.NextUniform();

            var markups = SettleBargains(protocol, surpluses, skills, outside);

            var expected = new Bargain(protocol, 1, 1).Markup(surpluses[0], surpluses[1], outside, skills[0]);
            Assert.Equal(expected, markups[0], 1e-6);
            Assert.Equal(0, markups[1] + markups[2]);
        }
    }

    /// <summary>The chance of winning with one product at more than a markup: its part of its seller's tail.</summary>
    private static double TailOfProduct(
        Bargain bargain,
        int product,
        double[] surpluses,
        int[] sellers,
        double skill,
        double markup
    )
    {
        var indices = Array.ConvertAll(surpluses, surplus => bargain.NestScale * surplus);
        var logOwn = LogSum.Of([.. indices.Where((_, j) => sellers[j] == sellers[product])]);
        var logRivals = LogSum.Of([.. indices.Where((_, j) => sellers[j] != sellers[product])]);
        return Math.Exp(indices[product] - logOwn) * bargain.Tail(logOwn, logRivals, skill, markup);
    }

    /// <summary>Three sellers bargain in turn, each given the others' markups, until no markup moves.</summary>
    private static double[] SettleBargains(Protocol protocol, double[] surpluses, double[] skills, double outside)
    {
        double[] markups = [0.5, 0.5, 0.5];
        var moved = 1.0;
        for (var round = 0; round < 2000 && moved > 1e-7; round++)
        {
            moved = 0;
            for (var f = 0; f < 3; f++)
            {
                var bestRival = Enumerable.Range(0, 3).Where(g => g != f).Max(g => surpluses[g] - markups[g]);
                var elsewhere = Math.Max(outside, bestRival);
                var disagreement = protocol == Protocol.RivalDisagreement ? elsewhere : outside;
                double NashProduct(double markup) =>
                    Math.Pow(surpluses[f] - markup - disagreement, 1 - skills[f]) * Math.Pow(markup, skills[f]);

                // Ties go to the best product, so the others must undercut it.
                var undercut = f == 0 ? 0 : 0.002;
                var agreed = Maximise(NashProduct, 0, Math.Max(0, surpluses[f] - elsewhere - undercut));
                moved = Math.Max(moved, Math.Abs(agreed - markups[f]));
                markups[f] = agreed;
            }
        }

        return markups;
    }

    /// <summary>Ternary search for the peak of a function that has one.</summary>
    private static double Maximise(Func<double, double> function, double low, double high)
    {
        while (high - low > 1e-9)
        {
            var left = ((2 * low) + high) / 3;
            var right = (low + (2 * high)) / 3;
            if (function(left) < function(right))
            {
                low = left;
            }
            else
            {
                high = right;
            }
        }

        return low;
    }
}
