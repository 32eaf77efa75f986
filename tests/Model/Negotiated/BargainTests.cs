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
        var found = new Bargain(Protocol.OutsideOption, 4, 0.6).OfProduct(0, [0.5, 0.3, 0.4], [0, 0, 1], 0.55, markup);
        Assert.Equal(tail, found.Tail, 5e-7);
        Assert.Equal(density, found.Density, 5e-7);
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
        var (surpluses, random) = (new double[3], new SeededRandom(2));
        primitives.Means(industry, 0, new double[3], new double[3], surpluses);
        Purchase[] plays =
        [
            .. Enumerable.Range(0, 60_000).Select(_ => Negotiation.Play(industry, primitives, 0, random)),
        ];
        foreach (var (j, markup) in Enumerable.Range(0, 3).SelectMany(j => new[] { (j, 0), (j, 0.03), (j, 0.15) }))
        {
            var tail = primitives
                .Bargain.OfProduct(
                    j,
                    surpluses,
                    [0, 1, 0],
                    primitives.Skill(j % 2, industry.Projects[0].BuyerSize),
                    markup
                )
                .Tail;
            var seen = plays.Average(play => play.Product == j && play.Price - play.Cost > markup ? 1.0 : 0);
            Assert.Equal(tail, seen, (4 * Math.Sqrt(tail * (1 - tail) / plays.Length)) + (1.0 / plays.Length));
        }
    }

    [Fact]
    public void ExpectedMarkupIsTheIntegralOfTheTail()
    {
        var random = new SeededRandom(3);
        for (var n = 0; n < 150; n++)
        {
            var bargain = new Bargain((Protocol)Math.Max(0, (n % 6) - 3), 1, 0.05 + (0.95 * random.NextUniform()));
            double Mass() => ((12 * random.NextUniform()) - 3) / bargain.Nesting;
            var (own, rivals, skill) = (
                Mass(),
                n % 7 == 0 ? double.NegativeInfinity : Mass(),
                0.03 + (0.97 * random.NextUniform())
            );
            var integral = SimpsonRule.IntegrateComposite(
                markup => bargain.OfSeller(own, rivals, skill, markup).Tail,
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
        var (protocol, random) = ((Protocol)number, new SeededRandom(4));
        for (var n = 0; n < 40; n++)
        {
            double[] surpluses = [.. Enumerable.Range(0, 3).Select(_ => random.NextUniform()).OrderDescending()];
            double[] skills =
            [
                .. surpluses.Select(_ => protocol == Protocol.TakeItOrLeaveIt ? 1 : 0.1 + (0.8 * random.NextUniform())),
            ];
            var (outside, markups) = (surpluses[0] * random.NextUniform(), new double[] { 0.5, 0.5, 0.5 });
            for (var (round, moved) = (0, 1.0); round < 2000 && moved > 1e-7; round++)
            {
                moved = 0;
                for (var f = 0; f < 3; f++)
                {
                    var elsewhere = Math.Max(
                        outside,
                        Enumerable.Range(0, 3).Where(g => g != f).Max(g => surpluses[g] - markups[g])
                    );
                    var disagreement = protocol == Protocol.RivalDisagreement ? elsewhere : outside;

                    // Ties go to the best product, so the others must undercut it.
                    var (low, high) = (0.0, Math.Max(0, surpluses[f] - elsewhere - (f == 0 ? 0 : 0.002)));
                    double Nash(double markup) =>
                        Math.Pow(surpluses[f] - markup - disagreement, 1 - skills[f]) * Math.Pow(markup, skills[f]);
                    while (high - low > 1e-9)
                    {
                        var (left, right) = (((2 * low) + high) / 3, (low + (2 * high)) / 3);
                        (low, high) = Nash(left) < Nash(right) ? (left, high) : (low, right);
                    }

                    (moved, markups[f]) = (Math.Max(moved, Math.Abs(low - markups[f])), low);
                }
            }

            Assert.Equal(
                new Bargain(protocol, 1, 1).Markup(surpluses[0], surpluses[1], outside, skills[0]),
                markups[0],
                1e-6
            );
            Assert.Equal(0, markups[1] + markups[2]);
        }
    }
}
