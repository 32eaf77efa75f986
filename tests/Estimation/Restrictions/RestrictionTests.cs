using Counteroffer.Data;
using Counteroffer.Estimation.Restrictions;
using Counteroffer.Model.Numerics;
using static System.FormattableString;

namespace Counteroffer.Estimation.Tests.Restrictions;

public sealed class RestrictionTests
{
    private static readonly Parameter[] Parameters =
    [
        new("a", 1),
        new("b", 2),
        new("c", 4),
        new("share", 0.5) { Lower = 0, Upper = 1 },
        new("rate", 0.25) { Lower = 0, Upper = 1 },
        new("sd", 8) { InLogs = true },
        new("held", 3) { IsFixed = true },
    ];

    [Theory]
    [InlineData("a = 0.5", 1)]
    [InlineData("2*a - b = 1", 1)]
    [InlineData("a = b = c", 2)]
    [InlineData("a = b, b = c and c = a", 2)]
    [InlineData("a=1, b=-2e-1, and c = held", 3)]
    [InlineData("0.1*a + 0.2*b = 0.3, a + 2*b = 3", 1)]
    [InlineData("1e-20*a = 0, 1e20*b = 0", 2)]
    [InlineData("share = 1", 1)]
    public void OnlyIndependentEquationsCount(string text, int count)
    {
        RestrictionParser.CheckSyntax(text);
        Assert.Equal(count, Restriction.Of(text, Parameters).Count);
    }

    [Theory]
    [InlineData("2*a - b = 1", -1)]
    [InlineData("(a + b)/2 == -c*3", 13.5)]
    [InlineData("-(a − 2*(b - 1)) = .5 - -held", -2.5)]
    [InlineData("a - b - c = 1e1", -15)]
    public void ArithmeticFollowsTheUsualRules(string text, double leftLessRight)
    {
        var form = RestrictionParser.Parse(text, known: []).Single();
        double ValueOf(string name) => Parameters.Single(parameter => parameter.Name == name).Start;
        Assert.Equal(leftLessRight, form.Constant + form.Terms.Sum(term => term.Coefficient * ValueOf(term.Name)));
    }

    [Theory]
    [InlineData("a", "an equals sign")]
    [InlineData("a =", "a parameter or a number")]
    [InlineData("a = 1,", "a parameter or a number")]
    [InlineData("2a = 1", "has \"a = 1\" where")]
    [InlineData("a = 0,5", "comma between digits")]
    [InlineData("a >= 1", "inequality")]
    [InlineData("a*b = 1", "not linear")]
    [InlineData("1/a = 1", "not linear")]
    [InlineData("a/0 = 1", "divides by zero")]
    [InlineData("a = 1e999", "too large")]
    [InlineData("(a = 1", "closing parenthesis")]
    [InlineData("a[P = 1", "not closed")]
    [InlineData("1 = 1", "without a parameter")]
    public void BadSyntaxNeedsNoNames(string text, string fault) =>
        Assert.Contains(fault, Assert.Throws<InputException>(() => RestrictionParser.CheckSyntax(text)).Message);

    [Theory]
    [InlineData("shar = 1", "The nearest is \"share\"")]
    [InlineData("a[P] = 1", "names \"a[P]\"")]
    [InlineData("held = 3", "held is fixed at 3")]
    [InlineData("a = a", "they cancel")]
    [InlineData("a = 1, a = b, b = 2", "contradicts itself")]
    [InlineData("a = held = 4", "contradicts itself, since held is fixed at 3")]
    [InlineData("2*share = 3", "puts share at 1.5, outside its bounds, 0 to 1")]
    [InlineData("share = a = -1", "puts share at -1")]
    [InlineData("share + rate = 2.5", "within the bounds of share, rate")]
    [InlineData("sd = 0", "must be positive")]
    public void WhatCannotBeTestedIsRefused(string text, string fault) =>
        Assert.Contains(fault, Assert.Throws<InputException>(() => Restriction.Of(text, Parameters)).Message);

    [Fact]
    public void BracketsMayHoldAnyText()
    {
        string[] pieces = ["Vida", "-", " ", " and ", ",", "=", "2", "*", "[x]", "]", "(", "ñ", "+", "\""];
        var random = new SeededRandom(1);
        string Label() =>
            string.Concat(new int[1 + random.NextIndex(4)].Select(_ => pieces[random.NextIndex(pieces.Length)]));
        for (var trial = 0; trial < 500; trial++)
        {
            Parameter[] named = [new($"delta[{Label()}][{Label()}]", 0), new($"cost[{Label()}]", 0)];
            var text = Invariant($"{named[0].Name} - 2*{named[1].Name} = 3 and {named[1].Name}={trial}");

            RestrictionParser.CheckSyntax(text);
            var restriction = Restriction.Of(text, named);
            Assert.True(restriction.Gaps([3 + (2 * trial), trial]) is [0, 0], text);
        }
    }
}
