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
/// <param name="InverseScale">σ_ε, which multiplies money to give logit units: the larger it is, the less tastes vary.</param>
/// <param name="Nesting">σ_J, in (0, 1]: at one, products' shocks are independent.</param>
internal readonly record struct Bargain(Protocol Protocol, double InverseScale, double Nesting)
{
    /// <summary>The winner's markup, given surpluses with their shocks: its own, the best of other sellers', and the outside good's.</summary>
    public double Markup(double best, double runnerUp, double outside, double skill) =>
        Protocol switch
        {
            Protocol.OutsideOption => Math.Min(skill * (best - outside), best - runnerUp),
            Protocol.TakeItOrLeaveIt => best - Math.Max(runnerUp, outside),
            _ => skill * (best - Math.Max(runnerUp, outside)),
        };

    /// <summary>How far a product must lead its rivals, and the outside good, for each unit of markup.</summary>
    public (double OverRivals, double OverOutside) Leads(double skill) =>
        Protocol switch
        {
            Protocol.OutsideOption => (1, 1 / skill),
            Protocol.TakeItOrLeaveIt => (1, 1),
            _ => (1 / skill, 1 / skill),
        };

    /// <summary>The probability that a seller wins at a markup above <paramref name="markup"/>, and minus its slope in that markup.</summary>
    /// <param name="logOwn">ln Σ exp(σ_ε ω/σ_J) over its products, for mean surpluses ω.</param>
    /// <param name="logRivals">The same over all other sellers' products; minus infinity if there are none.</param>
    /// <param name="skill">Its relative bargaining skill b.</param>
    /// <param name="markup">Zero or more. At zero the tail is the seller's share.</param>
    public (double Tail, double Density) OfSeller(double logOwn, double logRivals, double skill, double markup)
    {
        var (overRivals, overOutside) = Leads(skill);
        var logTotal = LogSum.Of([logOwn, logRivals + (InverseScale / Nesting * overRivals * markup)]);
        var (own, inside) = (
            Math.Exp(logOwn - logTotal),
            1 / (1 + Math.Exp((InverseScale * overOutside * markup) - (Nesting * logTotal)))
        );
        var rivals = (1 - own) * overRivals;
        return (
            own * inside,
            InverseScale * own * inside * ((rivals / Nesting) + ((1 - inside) * (overOutside - rivals)))
        );
    }

    /// <summary>The same for one product. Which of its products a seller wins with is independent of the markup.</summary>
    public (double Tail, double Density) OfProduct(
        int product,
        IReadOnlyList<double> surpluses,
        IReadOnlyList<int> sellers,
        double skill,
        double markup
    )
    {
        var scale = InverseScale / Nesting;
        double Mass(bool own) =>
            LogSum.Of([
                .. surpluses.Where((_, j) => sellers[j] == sellers[product] == own).Select(surplus => scale * surplus),
            ]);
        var (tail, density) = OfSeller(Mass(own: true), Mass(own: false), skill, markup);
        var share = Math.Exp((scale * surpluses[product]) - Mass(own: true));
        return (share * tail, share * density);
    }
}
