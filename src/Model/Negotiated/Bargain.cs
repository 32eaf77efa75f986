using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Negotiated;

/// <summary>How the best seller and the buyer divide the surplus.</summary>
internal enum Protocol
{
    /// <summary>Nash bargaining against the outside good, capped by what the runner-up could offer.</summary>
    OutsideOption,

    /// <summary>Sellers make the offers: bargaining with a skill of one.</summary>
    TakeItOrLeaveIt,

    /// <summary>Nash bargaining against the best alternative, rivals included.</summary>
    RivalDisagreement,
}

/// <summary>One project's negotiation (Beckert, Smith and Takahashi, Propositions 2 and 3).</summary>
/// <param name="InverseScale">
/// σ_ε, which multiplies money to give logit units: the larger it is, the less tastes vary.
/// </param>
/// <param name="Nesting">σ_J, in (0, 1]: at one, products' shocks are independent.</param>
internal readonly record struct Bargain(Protocol Protocol, double InverseScale, double Nesting)
{
    /// <summary>t = σ_ε/σ_J, which turns money into logit units within the nest of products.</summary>
    public double NestScale => InverseScale / Nesting;

    /// <summary>1/t: the money that one logit unit within the nest is worth.</summary>
    public double MoneyPerLogitUnit => Nesting / InverseScale;

    /// <summary>The winner's markup, given surpluses with their shocks: docs/negotiated-prices.md (2).</summary>
    /// <param name="best">w₁, the winner's surplus.</param>
    /// <param name="runnerUp">w₂, the best surplus among other sellers' products.</param>
    /// <param name="outside">w₀, the surplus of the outside good.</param>
    /// <param name="skill">b, the winner's relative bargaining skill.</param>
    public double Markup(double best, double runnerUp, double outside, double skill) =>
        Protocol switch
        {
            Protocol.OutsideOption => Math.Min(skill * (best - outside), best - runnerUp),
            Protocol.TakeItOrLeaveIt => best - Math.Max(runnerUp, outside),
            _ => skill * (best - Math.Max(runnerUp, outside)),
        };

    /// <summary>
    /// l_R and l₀: how far a product must lead its rivals, and the outside good, for each unit of markup.
    /// </summary>
    public (double OverRivals, double OverOutside) Leads(double skill) =>
        Protocol switch
        {
            Protocol.OutsideOption => (1, 1 / skill),
            Protocol.TakeItOrLeaveIt => (1, 1),
            _ => (1 / skill, 1 / skill),
        };

    /// <summary>The probability that a seller wins at a markup above <paramref name="markup"/>.</summary>
    /// <param name="logOwn">ln A = ln Σ exp(t u) over its products, for surpluses u before the logit shocks.</param>
    /// <param name="logRivals">ln R: the same over all other sellers' products, or minus infinity if none.</param>
    /// <param name="skill">Its relative bargaining skill b.</param>
    /// <param name="markup">Zero or more. At zero the tail is the seller's share.</param>
    public double Tail(double logOwn, double logRivals, double skill, double markup)
    {
        Span<double> tails = [0];
        Tails(logOwn, logRivals, skill, [markup], tails);
        return tails[0];
    }

    /// <summary>The <see cref="Tail"/> at each of a few markups, which takes far less time than one by one.</summary>
    public void Tails(double logOwn, double logRivals, double skill, ReadOnlySpan<double> markups, Span<double> tails)
    {
        // docs/negotiated-prices.md (6): the logit choice, with each alternative raised by the lead needed over it.
        var (overRivals, overOutside) = Leads(skill);
        Span<double> logTotals = stackalloc double[markups.Length];
        Span<double> outsideOdds = stackalloc double[markups.Length];
        Kernels.Affine(markups, NestScale * overRivals, logRivals, tails);
        logTotals.Fill(logOwn);
        LogSum.Add(tails, logTotals);

        Kernels.Affine(markups, InverseScale * overOutside, 0, outsideOdds);
        Kernels.AddScaled(logTotals, -Nesting, outsideOdds);
        Kernels.Exp(outsideOdds, outsideOdds);

        // The seller's share of the nest, times the chance of buying.
        Kernels.Affine(logTotals, -1, logOwn, tails);
        Kernels.Exp(tails, tails);
        for (var k = 0; k < tails.Length; k++)
        {
            tails[k] /= 1 + outsideOdds[k];
        }
    }
}
